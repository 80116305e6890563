"""Transcribed speech, aligned with a model's states."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.stategraph import StateGraph, expand
from dashvox.corpus import Utterance, load_samples
from dashvox.grammar.graphs.wordgraph import WordGraph
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import phone_numbers
from dashvox.language.words import Word
from dashvox.training.common.alignment import LONGEST_FRAMES, Alignment, align


@dataclass(frozen=True, eq=False)
class Take:
    name: str
    speaker: str
    words: tuple[str, ...]
    log_mel: Array


@dataclass(frozen=True, eq=False)
class Aligned:
    take: Take
    graph: StateGraph  # of its words
    phone_set: PhoneSet
    alignment: Alignment
    stride: int

    @classmethod
    def of(cls, model: Model, take: Take, features: Array, graph: StateGraph, phone_set: PhoneSet) -> "Aligned | None":
        alignment = align(graph, phone_set, features, model.codebook, model.weights, model.tuning.best_gaussians)
        return cls(take, graph, phone_set, alignment, model.transform.timing.stride) if alignment else None

    def again(self, model: Model, features: Array) -> "Aligned":
        """Aligned by its features under another voice."""
        return self.of(model, self.take, features, self.graph, self.phone_set) or self

    @property
    def name(self) -> str:
        return self.take.name

    @property
    def speaker(self) -> str:
        return self.take.speaker

    @cached_property
    def states(self) -> Array:
        """Per step."""
        return self.alignment.states(self.phone_set)

    @property
    def cost_per_step(self) -> float:
        return self.alignment.cost / len(self.states)

    def frame_states(self) -> Array:
        return np.repeat(self.states, self.stride)[: len(self.take.log_mel)]

    def word_spans(self) -> Iterator[tuple[str, slice]]:
        """In frames."""
        spans = pairwise([*self.alignment.boundaries.tolist(), len(self.states)])
        spoken = [slice(a * self.stride, b * self.stride) for a, b in spans if self.states[a] != PAUSE_STATE]
        return zip(self.take.words, spoken, strict=False)


def make_take(utterance: Utterance, samples: Array) -> Take:
    return Take(utterance.name, utterance.speaker, utterance.words, frontend.log_mel(frontend.mel_energies(samples)))


def load_takes(utterances: Sequence[Utterance]) -> list[Take]:
    return list(map(make_take, utterances, load_samples(utterances)))


def speech_frames(model: Model, voice: Voice, takes: Iterable[Aligned]) -> tuple[Array, Array]:
    """The frames that are not in a pause, and their states."""
    pairs = [(voice.frames(model, aligned.take.log_mel), aligned.frame_states()) for aligned in takes]
    frames, states = map(np.concatenate, zip(*pairs, strict=True))
    return frames[states != PAUSE_STATE], states[states != PAUSE_STATE]


class Aligner:
    def __init__(self, model: Model, words: Iterable[str], language: str, lexicons: Sequence[Path] = ()) -> None:
        self.model, self.language, self.phone_set = model, language, model.phone_set(language)
        lexicon = look_up((Word(text, language) for text in words), read_lexicons(lexicons))
        self.pronunciations = {
            word: [phone_numbers(phones, self.phone_set.phones) for phones in variants]
            for word, variants in lexicon.pronunciations.items()
        }
        self._graphs: dict[tuple[tuple[str, ...], bool], StateGraph] = {}

    def spoken(self, words: Iterable[str]) -> tuple[str, ...]:
        return tuple(text for text in words if Word(text, self.language) in self.pronunciations)

    def align_all(self, voice: Voice, takes: Iterable[Take]) -> list[Aligned]:
        """Those that fit their words."""
        usable = (take for take in takes if 0 < len(take.log_mel) <= LONGEST_FRAMES)
        return [aligned for take in usable if (aligned := self.align(take, voice.features(self.model, take.log_mel)))]

    def align(self, take: Take, features: Array, backward: bool = False) -> Aligned | None:
        """With `backward`, the phones come in reverse: a transcript of the same length that is certainly wrong."""
        if not (words := self.spoken(take.words)) or not len(features):
            return None
        return Aligned.of(
            self.model, replace(take, words=words), features, self._graph(words, backward), self.phone_set
        )

    def _graph(self, words: tuple[str, ...], backward: bool) -> StateGraph:
        if (words, backward) not in self._graphs:
            order = -1 if backward else 1
            sentence = [Word(text, self.language) for text in words[::order]]
            spelled = {word: [phones[::order] for phones in self.pronunciations[word]] for word in sentence}
            tuning = replace(self.model.tuning, word_cost=0.0, skip_cost=None)
            self._graphs[words, backward] = expand(
                spell(WordGraph.of_sentence(sentence), spelled), self.phone_set, tuning
            )
        return self._graphs[words, backward]
