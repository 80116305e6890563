"""Opens and checks what a stage of training is given: the checkpoint to go on from, the aligners and the teacher."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.modelfile import load_model
from dashvox.acoustics.transform import NetTransform
from dashvox.errors import DashvoxError
from dashvox.training.common.hybrid import AcousticModel
from dashvox.training.net.checkpoint import Checkpoint, load_checkpoint
from dashvox.training.net.network import TIMING
from dashvox.training.net.options import CHECKPOINT_SUFFIX, NetOptions
from dashvox.training.net.trainable import TrainableModel


def resume(
    path: Path | None, languages: Sequence[str], given: Mapping[str, Any], until: int | None
) -> tuple[Checkpoint | None, NetOptions]:
    """The checkpoint with only `languages`, and its options as `given` changes them."""
    start = load_checkpoint(path) if path else None
    options, done = (start.options if start else NetOptions()).changed(given), start.update if start else 0
    if until is not None and not done < until <= options.updates:
        raise DashvoxError(
            f"--until {until}: is not among the updates left; choose from {done + 1} to {options.updates}"
        )
    if not start:
        return None, options
    model = start.model
    if options.updates < done or (options.updates == done and not model.mixtures):
        raise DashvoxError(f"{path}: has had {done} updates already; give more --updates")
    fixed = {"states": "--states", "channels": "--channels"}
    fixed |= {"gaussians": "--gaussians"} if model.mixtures else {}
    fixed |= {"kept_weights": "--compact"} if model.mixtures and model.mixtures.dropped else {}
    for name, flag in fixed.items():
        if getattr(options, name) != getattr(start.options, name):
            raise DashvoxError(f"{path}: has settled {flag} already; leave that out, or go on from an earlier one")
    if unknown := [name for name in languages if name not in model.languages]:
        raise DashvoxError(f"{path}: does not know '{unknown[0]}'; give speech of {', '.join(model.languages)} only")
    if model.mixtures and (missing := [name for name in model.languages if name not in languages]):
        raise DashvoxError(f"{path}: has a codebook for '{missing[0]}' too; add --data {missing[0]}=DIR")
    return replace(start, model=model.only(languages), options=options), options


def load_aligner(name: str) -> AcousticModel:
    return load_checkpoint(Path(name)).model.hybrid() if name.endswith(CHECKPOINT_SUFFIX) else load_model(name)


def load_teacher(name: str | None, language: str, student: TrainableModel | None) -> TrainableModel | None:
    """It teaches its first language. A `student` that exists already must have the same states."""
    if name is None:
        return None
    teacher = None
    if name.endswith(CHECKPOINT_SUFFIX):
        teacher = load_checkpoint(Path(name)).model
    elif isinstance((model := load_model(name)).transform, NetTransform):
        teacher = TrainableModel.of(model)
    if not teacher or not _can_teach(teacher, language, student):
        raise DashvoxError(
            f"{name}: the teacher has other states than the model that is trained; "
            f"choose a net model with the same trees, whose first language is '{language}'"
        )
    return teacher


def _can_teach(teacher: TrainableModel, language: str, student: TrainableModel | None) -> bool:
    if next(iter(teacher.languages)) != language:
        return False
    if not student:
        return teacher.network.timing == TIMING
    pairs = (
        (teacher.mean_prior, student.mean_prior),
        (teacher.languages[language].tying, student.languages[language].tying),
    )
    return teacher.network.timing == student.network.timing and all(np.array_equal(*pair) for pair in pairs)
