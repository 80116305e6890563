"""Model files: a NumPy archive of plain arrays with a JSON header. docs/formats.md describes it."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import LanguageSettings, Model, PhoneSet, Templates
from dashvox.acoustics.packing import Packing
from dashvox.acoustics.provenance import Provenance
from dashvox.acoustics.settings import fields_of, pack_search, pack_thresholds, stored, unpack_search, unpack_thresholds
from dashvox.acoustics.transform import LdaTransform, NetLayer, NetTransform, Timing, Transform
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file

FORMAT = "dashvox-model"
VERSION = 3
SUFFIX = ".dvm"
BUILT_IN = Path(__file__).parents[1] / "models"
SMALLER = {"en": "en-small"}  # where a default model cannot shrink enough


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob(f"*{SUFFIX}"))


def covering_model(languages: set[str]) -> str:
    """The built-in model for a grammar."""
    return "en" if languages <= {"en"} else "europe"


def save_model(model: Model, path: Path) -> None:
    transform, arrays = _pack_transform(model.transform)
    header = {
        "format": FORMAT,
        "version": VERSION,
        "transform": transform,
        "sharpness": model.codebook.sharpness,
        "languages": {language: phone_set.phones for language, phone_set in model.languages.items()},
        **pack_search(model.tuning, model.calibration),
        **pack_thresholds(model.step_thresholds(), model.tuning),
        "foreground_span": model.foreground_span,
        "former_identities": model.former_identities,
        "packing": stored(model.packing),
        "further": model.additional and pack_search(model.additional.tuning, model.additional.calibration),
        "by_language": {name: pack_search(own.tuning, own.calibration) for name, own in model.by_language.items()},
    }
    header |= {"provenance": model.provenance.stored()} if model.provenance.steps else {}
    header |= {"takes_ipa_as_written": True} if model.takes_ipa_as_written else {}
    arrays |= {
        "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
        "mean_prior": model.mean_prior.astype(np.float32),
        "means": model.codebook.means.astype(np.float32),
        "covariances": model.codebook.covariances.astype(np.float32),
        "gaussian_counts": model.codebook.counts.astype(np.float32),
        "weight_costs_q3": np.clip(np.rint(-8 * np.log(model.weights)), 0, 255).astype(np.uint8),
        "state_counts": model.state_counts.astype(np.float32),
    }
    arrays |= {f"tying_{language}": phone_set.tying for language, phone_set in model.languages.items()}
    if model.templates:
        arrays |= {f"template_{name}": array.astype(np.float16) for name, array in vars(model.templates).items()}
    with atomic_file(path) as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def model_file(name: str | Path) -> Path:
    path = BUILT_IN / f"{name}{SUFFIX}" if name in built_in_names() else Path(name)
    if not path.is_file():
        raise DashvoxError(f"{name}: no such model; give a model file or one of: {', '.join(built_in_names())}")
    return path


def load_model(name: str | Path) -> Model:
    """Open a built-in model by its name, or a model file."""
    return read_model(model_file(name))[0]


def read_model(path: Path) -> tuple[Model, int]:
    """With its file's format version."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            arrays = dict(archive)
        header = json.loads(arrays["header"].tobytes())
        if header["format"] != FORMAT:
            raise ValueError(header["format"])
        if header["version"] > VERSION:
            raise DashvoxError(
                f"{path}: has model format {header['version']}, and this Dashvox reads up to {VERSION}; upgrade Dashvox"
            )
        as_written = header.get("takes_ipa_as_written", header["version"] < 3 and path.parent != BUILT_IN)
        return replace(_unpack(header, arrays), takes_ipa_as_written=bool(as_written)), header["version"]
    except PermissionError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check its permissions") from error
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, KeyError, TypeError, ValueError) as error:
        raise DashvoxError(f"{path}: is damaged or is not a Dashvox model; copy or train it again") from error


def _unpack(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> Model:
    if not all(np.isfinite(array).all() for array in arrays.values()):
        raise ValueError("not finite")
    templates = {name[9:]: array.astype(np.float32) for name, array in arrays.items() if name.startswith("template_")}
    tuning, calibration = unpack_search(header)
    model = Model(
        arrays["mean_prior"],
        _unpack_transform(header["transform"], arrays),
        Codebook(arrays["means"], arrays["covariances"], arrays["gaussian_counts"], header["sharpness"]),
        np.exp(arrays["weight_costs_q3"] / np.float32(-8)),
        arrays["state_counts"],
        {name: PhoneSet(tuple(phones), arrays[f"tying_{name}"]) for name, phones in header["languages"].items()},
        tuning,
        calibration,
        Templates(**templates) if templates else None,
        float(header.get("foreground_span", 0)),
        tuple(map(int, header.get("former_identities", ()))),
        Packing(**fields_of(Packing, header.get("packing", {}))),
        LanguageSettings(*unpack_search(header["further"])) if header.get("further") else None,
        unpack_thresholds(header, tuning),
        {name: LanguageSettings(*unpack_search(own)) for name, own in header.get("by_language", {}).items()},
        provenance=Provenance.of_stored(header["provenance"]) if "provenance" in header else Provenance(),
    )
    states = max(phone_set.state_count for phone_set in model.languages.values())
    if model.weights.shape != (states, len(model.codebook)) or model.state_counts.shape != (states,):
        raise ValueError("the parts do not fit each other")
    return model


def _pack_transform(transform: Transform) -> tuple[dict[str, Any], dict[str, Array]]:
    if isinstance(transform, LdaTransform):
        return {"kind": "lda"}, {"dct": transform.dct, "lda": transform.lda, "lda_offset": transform.offset}
    layers = []
    arrays: dict[str, Array] = {}
    for number, layer in enumerate(transform.layers):
        arrays[f"net_weights_{number}"] = layer.weights.astype(np.float32)
        arrays[f"net_bias_{number}"] = layer.bias.astype(np.float32)
        layers.append(stored(layer))
    timing = stored(transform.timing)
    return {"kind": "net", "timing": timing, "input_limit": transform.input_limit, "layers": layers}, arrays


def _unpack_transform(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> Transform:
    if header["kind"] == "lda":
        return LdaTransform(arrays["dct"], arrays["lda"], arrays["lda_offset"])
    layers = tuple(
        NetLayer(arrays[f"net_weights_{number}"], arrays[f"net_bias_{number}"], **fields_of(NetLayer, fields))
        for number, fields in enumerate(header["layers"])
    )
    return NetTransform(Timing(**fields_of(Timing, header["timing"])), header["input_limit"], layers)
