"""Adapts a `net` model to a group of speakers or a microphone, and moves its confidence model with it."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from rich.console import Console

from dashvox.acoustics.model import Model
from dashvox.adaptation.check.backoff import Attempt
from dashvox.adaptation.check.speech import trials_of
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.corpora import hold_out
from dashvox.adaptation.models import Experiment
from dashvox.adaptation.synthetic import spoken_sentences
from dashvox.adaptation.takes import Aligned
from dashvox.corpus import Utterance
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.words import Word
from dashvox.training.calibration.recipe import recalibrated_from, with_calibration
from dashvox.training.common.shards import Shard, make_shards
from dashvox.training.common.workspace import Workspace
from dashvox.training.net.finetuning import fine_tune

_SHARES = {0.5: "the former confidence model", 0.3: "a smaller change", 0.15: "a much smaller change"}
_CALIBRATION_SHARE = 0.15
_LEAST_SPEAKERS = 10  # with fewer, none can be spared for the confidence model
_FRAMES_PER_UPDATE, _LEAST_UPDATES, _MOST_UPDATES = 250, 150, 1000


def fine_tuning(
    experiment: Experiment, speech: Sequence[Aligned], updates: int | None = None, jobs: int | None = None
) -> Iterator[Attempt]:
    """The network is averaged with the start, which keeps most of what either knows."""
    with Workspace(experiment.inputs.scratch, jobs or os.cpu_count() or 1, Console(stderr=True)) as workspace:
        yield from _attempts(experiment, workspace, updates, speech)


def _attempts(
    experiment: Experiment, workspace: Workspace, updates: int | None, speech: Sequence[Aligned]
) -> Iterator[Attempt]:
    inputs, model = experiment.inputs, experiment.inputs.model
    language, noises = inputs.data.language, inputs.request.noises
    by_name = {utterance.name: utterance for utterance in inputs.utterances}

    def shards_of(utterances: Sequence[Utterance], spoken: str) -> list[Shard]:
        words = (Word(text, spoken) for utterance in utterances for text in utterance.words)
        lexicon, ordered = (
            look_up(words, read_lexicons(inputs.request.lexicons)),
            sorted(utterances, key=lambda own: own.recording),
        )
        return make_shards(ordered, spoken, lexicon, model.languages[spoken].phones, workspace.folder)

    can_spare = (
        len({own.speaker for own in speech}) >= _LEAST_SPEAKERS
        and model.for_languages([language]).calibration.format > 2
    )
    training, calibration = hold_out(speech, _CALIBRATION_SHARE) if can_spare else (list(speech), [])
    rehearsed = [shards_of(own.utterances, own.language) for own in experiment.rehearsed]
    rehearsed = rehearsed or [
        shards_of(spoken_sentences(language, workspace.folder / f"synthetic-{language}"), language)
    ]
    frames = sum(len(own.take.log_mel) for own in training)
    updates = updates or int(np.clip(frames // _FRAMES_PER_UPDATE, _LEAST_UPDATES, _MOST_UPDATES))
    shards = shards_of([by_name[own.name] for own in training], language)
    tuned = fine_tune(workspace, model, shards, list(filter(None, rehearsed)), noises, updates)

    for number, (share, description) in enumerate(_SHARES.items()):
        averaged = tuned.averaged(share)
        if not number and calibration:
            held = shards_of([by_name[own.name] for own in calibration], language)
            moved = recalibrated_from(workspace, averaged, model, held, noises)
            yield "", Candidate(_as_strict_as(model, moved, calibration, experiment))
        yield description if number or calibration else "", Candidate(averaged)


def _as_strict_as(start: Model, model: Model, speech: Sequence[Aligned], experiment: Experiment) -> Model:
    """Lowers the log odds of every word, until no more of this speech's near misses pass than at the start."""
    language = experiment.inputs.data.language
    trials = trials_of(speech, language, experiment.inputs.request.lexicons, None)
    allowed = int((trials.stray_confidences(Candidate(start)) >= 0.5).sum())
    ranked = np.append(np.sort(trials.stray_confidences(Candidate(model)))[::-1], 0)
    threshold = float(np.clip(ranked[allowed], 0.5, 0.95))
    own = model.for_languages([language]).calibration
    word_mlp = (*own.word_mlp[:-1], round(own.word_mlp[-1] - math.log(threshold / (1 - threshold)), 4))
    return with_calibration(model, language, replace(own, word_mlp=word_mlp))
