"""The last step of training: the confidence is fitted to trials with held-out speakers, and templates are taken."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import scipy.optimize

from dashvox.acoustics.model import Calibration, Model
from dashvox.training.calibration.templates import estimate_templates
from dashvox.training.calibration.trials import Outcome, run_trials
from dashvox.training.common.shards import Shard
from dashvox.training.common.workspace import Workspace, store
from dashvox.training.staging.augment import make_noise_bank
from dashvox.training.staging.examples import Material, Staging
from dashvox.training.staging.phonebank import is_held_out, make_phone_bank

_MOST_GRAMMARS = 112
_MOST_SHARDS = 16
# The direction in which each measure may push the confidence, so that the fit stays sane outside the trials.
_SIGNS = 0, -1, -1, 1, -1, -1
_LARGEST_WEIGHT = 100.0


def calibrate(
    workspace: Workspace, model: Model, aligner: Model, shards: Sequence[Shard], noises: Sequence[Path]
) -> Model:
    """`aligner` finds the words that the trials are cut from."""
    chosen = sorted(shards, key=lambda shard: -sum(is_held_out(u.speaker) for u in shard.utterances))[:_MOST_SHARDS]
    folder, phone_set = workspace.folder / "calibration", aligner.languages[chosen[0].language]
    bank = make_phone_bank(workspace, chosen, aligner, phone_set, 2, folder)
    noise_bank = make_noise_bank(noises, shards, clips=min(4, len(shards)))
    store(folder / "material", Material(bank, noise_bank, model.mean_prior, phone_set, Staging(masked=0.0)))
    store(folder / "model", model)
    work = partial(run_trials, model_file=folder / "model", material_file=folder / "material")
    outcomes = workspace.sum("Calibrating", work, range(min(_MOST_GRAMMARS, 7 * len(shards))))
    word, sentence = _fit(outcomes.words, len(Calibration.word)), _fit(outcomes.sentences, len(Calibration.sentence))
    templates = estimate_templates(model, model.languages[chosen[0].language], bank)
    return replace(model, calibration=Calibration(word, sentence), templates=templates)


def _fit(outcomes: Sequence[Outcome], size: int) -> tuple[float, ...]:
    """Logistic regression."""
    signed = (
        np.array([np.multiply(measures, 1 if right else -1) for measures, right in outcomes]).reshape(-1, size) / 256
    )
    bounds = [(0 if sign > 0 else -_LARGEST_WEIGHT, 0 if sign < 0 else _LARGEST_WEIGHT) for sign in _SIGNS[:size]]
    fit = scipy.optimize.minimize(
        lambda weights: np.logaddexp(0, -signed @ weights).sum() + 0.01 * weights @ weights,
        np.zeros(size),
        bounds=bounds,
    )
    return tuple(np.round(fit.x, 3).tolist())
