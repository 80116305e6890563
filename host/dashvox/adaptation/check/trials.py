"""Decodes one set of held-out speech, and counts what is understood, wrong and accepted though it is no command."""

import os
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox import _bridge
from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.adaptation.check.commands import Command, Words, decoys_of, grammar_of, intent_of
from dashvox.adaptation.takes import Take
from dashvox.aliases import Array
from dashvox.compiler.pipeline import Compiled, compile_grammars, personalise
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import Grammar
from dashvox.results import Listening, Result
from dashvox.training.augmentation import effects, noises

_SENTENCES_PER_GRAMMAR = 75
_SNR_DB = 3, 15
_ENOUGH_TRIALS, _MOST_NOISY_COPIES = 240, 3
_LEAST_SPEAKERS = 8  # with fewer, chance is judged over recordings


class Measure(StrEnum):
    UNDERSTOOD = "understood"
    WRONG = "wrong"
    STRAY = "stray speech accepted"


@dataclass(frozen=True)
class Candidate:
    """A model, or a model with a profile."""

    model: Model
    profile: bytes = b""
    # Under cross-validation, each recording is heard with the profile that was fitted without it.
    profiles_by_recording: Mapping[Take, bytes] = field(default_factory=dict)
    lexicons: tuple[Path, ...] = ()
    second_pass: bool = False

    def compile(self, grammars: Sequence[Grammar], lexicons: Sequence[Path]) -> list[Compiled]:
        """Without the profile. Such tables are used once, so the cache does not keep them."""
        compiled = compile_grammars(self.model, grammars, [*self.lexicons, *lexicons], cached=False)
        return [personalise(own, None, self.second_pass) for own in compiled]


class Counts(NamedTuple):
    hits: Array  # of each trial
    groups: Array  # trials of one speaker or recording are not independent


class _Trial(NamedTuple):
    command: Command
    frames_q8: Array
    grammar: int
    intent: str | None  # None if it must be refused


class Trials:
    """Each command is heard as it was recorded and in road noise, by a grammar that has it and by one that lacks it.

    `others` are words from elsewhere. They are said to a grammar of the commands, and must be refused too.
    """

    def __init__(
        self,
        commands: Sequence[Command],
        language: str,
        lexicons: Sequence[Path] = (),
        others: Sequence[Command] = (),
        spoken: Collection[str] = (),
    ) -> None:
        sentences = list(dict.fromkeys(command.words for command in commands))
        said = {*spoken, *chain(*sentences)}
        others = [other for other in others if said.isdisjoint(other.words)]
        said |= {word for other in others for word in other.words}
        count, intents = -(-len(sentences) // _SENTENCES_PER_GRAMMAR), dict[Words, tuple[int, str]]()
        self._grammars, self._lexicons = list[Grammar](), lexicons
        for own in (sentences[first::count] for first in range(count)):
            intents |= {words: (len(self._grammars), intent_of(place)) for place, words in enumerate(own)}
            decoys = decoys_of(own, language, said)
            self._grammars += [grammar_of([*own, *decoys[::3]], language), grammar_of(decoys, language)]

        rng, self._trials = np.random.default_rng(0), list[_Trial]()
        copies = int(np.clip(_ENOUGH_TRIALS // len(commands) - 1, 1, _MOST_NOISY_COPIES))
        for command in commands:
            grammar, intent = intents[command.words]
            for frames in map(_fixed, [command.log_mel, *(_in_noise(command.log_mel, rng) for _ in range(copies))]):
                self._trials += [_Trial(command, frames, grammar, intent), _Trial(command, frames, grammar + 1, None)]
        self._trials += [_Trial(other, _fixed(other.log_mel), 2 * (n % count), None) for n, other in enumerate(others)]

        self.takes = list(dict.fromkeys(command.take for command in commands))
        by_speaker = len({take.speaker for take in self.takes}) >= _LEAST_SPEAKERS
        takes = (trial.command.take for trial in self._trials)
        self._groups = np.unique([take.speaker if by_speaker else take.name for take in takes], return_inverse=True)[1]
        self._compiled: tuple[Candidate, list[_bridge.Image]] | None = None

    def run(self, candidate: Candidate) -> dict[Measure, Counts]:
        heard = [result.intent if result.accepted else None for result in self._hear(candidate, self._trials)]
        accepted = np.array([intent is not None for intent in heard])
        right = np.array([intent == trial.intent for intent, trial in zip(heard, self._trials, strict=True)])
        listed = np.array([trial.intent is not None for trial in self._trials])
        return {
            Measure.UNDERSTOOD: Counts(right[listed], self._groups[listed]),
            Measure.WRONG: Counts((accepted & ~right)[listed], self._groups[listed]),
            Measure.STRAY: Counts(accepted[~listed], self._groups[~listed]),
        }

    def stray_confidences(self, candidate: Candidate) -> Array:
        stray = [trial for trial in self._trials if trial.intent is None]
        return np.array([result.confidence for result in self._hear(candidate, stray)])

    def _hear(self, candidate: Candidate, trials: Sequence[_Trial]) -> list[Result]:
        if not self._compiled or not _have_same_tables(self._compiled[0], candidate):
            self._compiled = (
                candidate,
                [open_tables(own.tables) for own in candidate.compile(self._grammars, self._lexicons)],
            )
        images = self._compiled[1]

        def hear(trial: _Trial) -> Result:
            decoder = _bridge.Decoder(images[trial.grammar], Listening())
            take = trial.command.take
            if profile := candidate.profiles_by_recording.get(take, candidate.profile):
                decoder.load_profile(profile)
            decoder.feed_frames(trial.frames_q8)
            return Result.from_decoder(decoder.finish())

        with ThreadPoolExecutor(os.cpu_count()) as threads:
            return list(threads.map(hear, trials))


def _have_same_tables(a: Candidate, b: Candidate) -> bool:
    return a.model is b.model and (a.lexicons, a.second_pass) == (b.lexicons, b.second_pass)


def _fixed(log_mel: Array) -> Array:
    return np.clip(np.rint(256 * log_mel), 0, 16383).astype(np.int16)


def _in_noise(log_mel: Array, rng: np.random.Generator) -> Array:
    energies = effects.to_energies(log_mel)
    noise, snr_db = _road_noise().draw(len(energies), rng), rng.uniform(*_SNR_DB)
    return frontend.log_mel(effects.add_noise(energies, noise, snr_db, rng, effects.peak_power(energies)))


@cache
def _road_noise() -> effects.NoiseBank:
    """No method is fitted on these clips."""
    rng = np.random.default_rng(24)
    return effects.NoiseBank([[frontend.mel_energies(noises.road(48_000, rng)) for _ in range(6)]])
