"""Checkpoint files, from which a later stage of training goes on. docs/formats.md describes them."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import PhoneSet
from dashvox.acoustics.transform import Timing
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.training.net.network import Network, Shape
from dashvox.training.net.options import NetOptions
from dashvox.training.net.scorers import Mixtures, OutputLayer
from dashvox.training.net.trainable import TrainableModel, speech_states

FORMAT = "dashvox-checkpoint"
VERSION = 1


@dataclass(frozen=True)
class Checkpoint:
    model: TrainableModel
    update: int  # how many are done
    options: NetOptions


def save_checkpoint(checkpoint: Checkpoint, path: Path) -> None:
    model, mixtures = checkpoint.model, checkpoint.model.mixtures
    header = {
        "format": FORMAT,
        "version": VERSION,
        "update": checkpoint.update,
        "options": asdict(checkpoint.options),
        "languages": {name: own.phones for name, own in model.languages.items()},
        "timing": model.network.timing._asdict(),
        "layers": [shape._asdict() for shape in model.network.shapes],
        "best_gaussians": mixtures.best_count if mixtures else 0,
    }
    arrays = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8), "mean_prior": model.mean_prior}
    arrays |= {f"tying_{name}": own.tying for name, own in model.languages.items()}
    arrays |= {name: tensor.numpy() for name, tensor in model.modules().state_dict().items()}
    arrays |= {f"dropped_{n}": mask.bool().numpy() for n, mask in enumerate(mixtures.dropped if mixtures else [])}
    with atomic_file(path) as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def load_checkpoint(path: Path) -> Checkpoint:
    if not path.is_file():
        raise DashvoxError(f"{path}: no such checkpoint; give a file that 'dashvox train --until' wrote")
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            arrays = dict(archive)
        header = json.loads(arrays["header"].tobytes())
        if header["format"] != FORMAT:
            raise ValueError(header["format"])
        if header["version"] > VERSION:
            raise DashvoxError(
                f"{path}: has checkpoint format {header['version']}, and this Dashvox reads up to {VERSION}; upgrade it"
            )
        return Checkpoint(_unpack(header, arrays), int(header["update"]), NetOptions().changed(header["options"]))
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, KeyError, TypeError, ValueError) as error:
        raise DashvoxError(
            f"{path}: is damaged or is not a checkpoint; give a file that 'dashvox train --until' wrote"
        ) from error


def _unpack(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> TrainableModel:
    languages = {name: PhoneSet(tuple(phones), arrays[f"tying_{name}"]) for name, phones in header["languages"].items()}
    network = Network([Shape(**layer) for layer in header["layers"]], Timing(**header["timing"]))
    layers = [OutputLayer(own.state_count) for own in languages.values()]
    model = TrainableModel(arrays["mean_prior"], languages, network, layers)
    if header["best_gaussians"]:
        means, sizes = arrays["mixtures.means"], speech_states(languages)
        blank = Codebook(means, np.ones_like(means), np.ones(len(means))), np.ones((1 + sum(sizes), len(means)))
        model.mixtures = Mixtures(*blank, sizes, header["best_gaussians"])
        if "dropped_0" in arrays:
            model.mixtures.dropped = [torch.from_numpy(arrays[f"dropped_{n}"]).float() for n in range(1 + len(sizes))]
    modules = model.modules()
    modules.load_state_dict({name: torch.from_numpy(arrays[name]) for name in modules.state_dict()})
    return model
