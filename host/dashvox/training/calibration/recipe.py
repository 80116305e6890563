"""The last steps of training: the confidence model is fitted on held-out speakers, and state means are estimated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.model import AdditionalLanguages, Model, RejectionCosts, Templates
from dashvox.training.augmentation.aligned import align_corpus
from dashvox.training.augmentation.effects import make_noise_bank
from dashvox.training.augmentation.examples import Augmentation, Material
from dashvox.training.calibration.mlp import ConfidenceModel, fit_confidence_model
from dashvox.training.calibration.templates import estimate_templates
from dashvox.training.calibration.trials import Outcomes, run_trials
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.split import Part
from dashvox.training.common.workspace import Workspace, cached, fingerprint, store

MOST_SHARDS = 16
_COPIES = 2
# A word or skip cost below these floors lets other speech pass for short or hurried words.
_FLOORS = RejectionCosts(least_word_cost=3.0, least_skip_cost=1.0)
_TDNN_COSTS = replace(
    _FLOORS,
    switch_cost=2.7,
    filler_margin=3.375,
    lead_margin=1.8,
    wake_margin=2.025,
    faint_cost=0.675,
    short_word_cost=0.405,
)
_LDA_COSTS = replace(
    _FLOORS, switch_cost=12.0, filler_margin=7.5, lead_margin=7.0, wake_margin=4.5, faint_cost=1.5, short_word_cost=0.9
)
_MOST_GRAMMARS, _ADDITIONAL_GRAMMARS, _MOST_TRIALS = 200, 45, 120
_ADDITIONAL_LOG_ODDS_OFFSET = 1.0  # their trials have few voices and words, and so are too optimistic
# Additional languages mostly serve long lists, in which a long name said fast must not pass for a short one.
_FOR_NAMES: dict[str, Any] = {"max_active": 4000, "skip_cost": 3.0}
_AUGMENTATION = Augmentation(
    noisy=0.7, least_snr_db=3.0, tempo=0.08, drawn_out=0.04, narrow=0.05, trailing_off=0.1, events=0.1
)  # as in use; training is harsher


def calibrate(
    workspace: Workspace,
    model: Model,
    aligners: Mapping[str, Model],
    speech: Mapping[str, Sequence[Shard]],
    noises: Sequence[Path],
) -> Model:
    """Fits the confidence model. It sets the model's calibration, and leaves its tuning as it is.

    `speech` is of speakers whom the model has not heard. The aligners find the words that trials are cut from. The
    first language has its own confidence model, and the additional languages share another.
    """
    first = next(iter(model.languages))
    if others := [language for language in speech if language != first]:
        tuning, costs = replace(model.tuning, **_FOR_NAMES), _rejection_costs(model, loose=True)
        tried, outcomes = replace(model, tuning=tuning, calibration=ConfidenceModel().calibration(costs)), Outcomes()
        for language in others:
            seeds = range(min(sum(len(shard.utterances) for shard in speech[language]) + 15, _ADDITIONAL_GRAMMARS))
            outcomes += hold_trials(workspace, tried, aligners[language], speech[language], noises, seeds)
        calibration = fit_confidence_model(outcomes, _ADDITIONAL_LOG_ODDS_OFFSET).calibration(costs)
        model = replace(model, additional=AdditionalLanguages(tuning, calibration))
    if first in speech:
        costs = _rejection_costs(model, loose=len(model.languages) > 1 and not model.additional)
        model = replace(model, calibration=ConfidenceModel().calibration(costs))
        outcomes = hold_trials(workspace, model, aligners[first], speech[first], noises)
        model = replace(model, calibration=fit_confidence_model(outcomes).calibration(costs))
    return model


def _rejection_costs(model: Model, loose: bool) -> RejectionCosts:
    """If words are a `loose` fit, as in additional languages, a cheap first pause would take their first syllables."""
    costs = _TDNN_COSTS if model.transform.timing.stride > 1 else _LDA_COSTS
    return replace(costs, lead_margin=costs.filler_margin) if loose else costs


def hold_trials(
    workspace: Workspace,
    model: Model,
    aligner: Model,
    shards: Sequence[Shard],
    noises: Sequence[Path],
    seeds: range | None = None,
) -> Outcomes:
    """Runs a set of trials for each seed. By default there are more seeds the more speech there is."""
    language = shards[0].language
    key = [shard.folder.name for shard in shards], noises, aligner.identity(), model.identity(), _AUGMENTATION
    folder, phone_set = workspace.folder / f"trials-{fingerprint(key)}", model.languages[language]

    def gather() -> Material:
        extract_features(workspace, shards, _COPIES)
        aligned = align_corpus(workspace, shards, aligner, phone_set, _COPIES, folder)
        noise_bank = make_noise_bank(noises, shards, min(8, 2 * len(shards)), Part.CALIBRATION)
        return Material(aligned, noise_bank, model.mean_prior, model.foreground_span, phone_set, _AUGMENTATION)

    utterances = len(cached(folder / "material", gather).aligned.utterances)
    store(folder / "model", model)
    count = min(_MOST_TRIALS, 30 + utterances // 4)
    work = partial(run_trials, model_file=folder / "model", material_file=folder / "material", count=count)
    outcomes = workspace.sum("Calibrating", work, seeds or range(min(_MOST_GRAMMARS, 15 + utterances**2 // 1500)))
    right, commands = outcomes.commands_right()
    workspace.log(
        f"held out, {language}: {right:,} of {commands:,} augmented commands right, from {utterances} utterances"
    )
    return outcomes


def with_templates(
    workspace: Workspace, model: Model, aligners: Mapping[str, Model], speech: Mapping[str, Sequence[Shard]]
) -> Model:
    """Estimates each language's state means from some of its speech. The first language gives those of silence."""
    templates: Templates | None = None
    for language, phone_set in model.languages.items():
        shards = speech[language][:: -(-len(speech[language]) // MOST_SHARDS)]
        aligned = align_corpus(workspace, shards, aligners[language], phone_set, 1, workspace.folder / "templates")
        estimated = estimate_templates(model, phone_set, aligned)
        if templates:
            later = slice(len(templates.means), None)
            means, variances = (
                np.vstack([templates.means, estimated.means[later]]),
                np.vstack([templates.variances, estimated.variances[later]]),
            )
            estimated = Templates(means, variances, templates.within)
        templates = estimated
    return replace(model, templates=templates)
