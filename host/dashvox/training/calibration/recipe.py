"""The last steps of training: the confidence model is fitted on held-out speakers, and state means are estimated."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.model import (
    FEW_COMPETITORS,
    Calibration,
    CompetitorSettings,
    LanguageSettings,
    Model,
    RejectionCosts,
    Templates,
)
from dashvox.training.augmentation.aligned import align_corpus
from dashvox.training.augmentation.effects import make_noise_bank
from dashvox.training.augmentation.examples import Augmentation, Material
from dashvox.training.calibration.confidence import fitted, untrained
from dashvox.training.calibration.templates import estimate_templates
from dashvox.training.calibration.trials import Outcomes, run_trials
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.split import Part
from dashvox.training.common.workspace import Workspace, cached, fingerprint, store

MOST_SHARDS = 16
_COPIES = 4  # the later ones reach children's voices
# The floors under the word and skip costs keep faint sounds from becoming optional words.
_FLOORS = RejectionCosts(least_word_cost=2.0, least_skip_cost=1.0)
_TDNN_COSTS = replace(
    _FLOORS,
    switch_cost=2.75,
    filler_margin=3.375,
    lead_margin=2.25,
    wake_margin=2.0,
    faint_cost=0.625,
    short_word_cost=0.25,
)
_LDA_COSTS = replace(
    _FLOORS, switch_cost=12.0, filler_margin=7.5, lead_margin=7.0, wake_margin=4.5, faint_cost=1.5, short_word_cost=0.9
)
_COMPETITORS = CompetitorSettings(common_words=700, near_words=8, kept_steps=224, kept_gaussians=32)
_MOST_GAUSSIANS_FOR_FEW = 512  # so small a model is for a microcontroller
_MOST_GRAMMARS, _ADDITIONAL_GRAMMARS, _MOST_TRIALS = 150, 30, 120
# Additional languages mostly serve long lists, in which a long name said fast must not pass for a short one.
_FOR_NAMES: dict[str, Any] = {"max_active": 2048, "skip_cost": 3.0}
_AUGMENTATION = Augmentation(
    noisy=0.7, tempo=0.08, drawn_out=0.04, high_pitch=0.1, narrow=0.2, trailing_off=0.1, events=0.1
)  # as in use; training is harsher


def calibrate(
    workspace: Workspace,
    model: Model,
    aligners: Mapping[str, Model],
    speech: Mapping[str, Sequence[Shard]],
    noises: Sequence[Path],
) -> Model:
    """Fits the confidence model. It sets the model's calibration, and leaves its tuning as it is.

    `speech` is of speakers whom the model has not heard. The aligners find the words that trials are cut from. An
    additional language has little speech, so its confidence model starts from the first language's.
    """
    first = next(iter(model.languages))
    for language in sorted(speech, key=lambda name: name != first):
        start = untrained(
            Calibration(costs=_rejection_costs(model, language != first), competitors=_competitors(model))
        )
        if language == first:
            outcomes = hold_trials(workspace, replace(model, calibration=start), aligners[first], speech[first], noises)
            model = replace(model, calibration=fitted(start, outcomes))
            continue
        tried = _with_language(model, language, start)
        seeds = range(min(sum(len(shard.utterances) for shard in speech[language]) + 15, _ADDITIONAL_GRAMMARS))
        outcomes = hold_trials(workspace, tried, aligners[language], speech[language], noises, seeds)
        prior = model.calibration if model.calibration.format > 2 else None
        model = _with_language(model, language, fitted(start, outcomes, prior))
    return replace(model, additional=None) if {first, *model.by_language} == model.languages.keys() else model


def recalibrated_from(
    workspace: Workspace, model: Model, aligner: Model, shards: Sequence[Shard], noises: Sequence[Path]
) -> Model:
    """Moves the confidence model only as far as a few trials on this speech insist. That of wake phrases stays."""
    language = shards[0].language
    own = model.for_languages([language]).calibration
    outcomes = hold_trials(workspace, model, aligner, shards, noises, range(_ADDITIONAL_GRAMMARS))
    if not any(trial.right for trial in outcomes.sentences):
        return model
    return with_calibration(model, language, replace(fitted(own, outcomes, own), wake_mlp=own.wake_mlp))


def with_calibration(model: Model, language: str, calibration: Calibration) -> Model:
    """In place of the one that grammars of this language have."""
    if language not in model.by_language:
        return replace(model, calibration=calibration)
    settings = replace(model.by_language[language], calibration=calibration)
    return replace(model, by_language=model.by_language | {language: settings})


def _with_language(model: Model, language: str, calibration: Calibration) -> Model:
    settings = LanguageSettings(replace(model.tuning, **_FOR_NAMES), calibration)
    return replace(model, by_language=model.by_language | {language: settings})


def _competitors(model: Model) -> CompetitorSettings:
    """They need phones of two states, and steps of a TDNN. An LDA's would take three times the memory."""
    if model.transform.timing.stride == 1 or any(own.positions != 2 for own in model.languages.values()):
        return CompetitorSettings()
    return FEW_COMPETITORS if len(model.codebook) <= _MOST_GAUSSIANS_FOR_FEW else _COMPETITORS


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
    seeds = seeds or range(min(_MOST_GRAMMARS, 15 + utterances**2 // 1500))
    settings = model.for_languages([language])
    inputs = key, settings.tuning, settings.calibration, zlib.crc32(model.weights.tobytes()), seeds
    outcomes = workspace.step("trials", inputs, partial(workspace.sum, "Calibrating", work, seeds))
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
