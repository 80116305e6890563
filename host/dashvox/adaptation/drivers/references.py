"""Reference speech for canonical correlation: the paper's three choices, paired with enrolment words by DTW."""

from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum

import numpy as np
from scipy.spatial.distance import cdist

from dashvox import _loops
from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model, Templates
from dashvox.adaptation.drivers.correlation import compensate
from dashvox.adaptation.posteriors import mean_surprise
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.errors import DashvoxError

_MOST_EXAMPLES = 24  # of a word, among which its centroid is sought


class Choice(StrEnum):
    BEST = "best"  # the speaker whom the model knows best
    NEAREST = "nearest"  # the speaker least far from the driver
    CENTROID = "centroid"  # for each word, the example least far from all others


def pair_frames(a: Array, b: Array) -> tuple[Array, float]:
    """(pairs, 2) frame numbers, and the mean Euclidean distance of their cepstra."""
    dct = frontend.dct_matrix()[: Templates.CEPSTRA]
    distances = cdist(a @ dct.T, b @ dct.T)
    path = _loops.dtw_path(distances)
    return path, float(distances[path[:, 0], path[:, 1]].mean())


class References:
    def __init__(self, model: Model, takes: Sequence[Aligned], choice: Choice) -> None:
        self.choice, self._centroids = choice, dict[str, Array]()
        self.words: dict[str, dict[str, Array]] = defaultdict(dict)  # by speaker
        plain, by_speaker = Voice(model.mean_prior), defaultdict(list)
        for aligned in takes:
            by_speaker[aligned.take.speaker].append(aligned)
            frames = plain.frames(model, aligned.take.log_mel)
            for word, span in aligned.word_spans():
                self.words[aligned.take.speaker].setdefault(word, frames[span])
        self.surprises = {speaker: mean_surprise(model, plain, own) for speaker, own in by_speaker.items()}

    def adapt(self, model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
        said = [(word, voice.frames(model, a.take.log_mel)[span]) for a in takes for word, span in a.word_spans()]
        examples = self._choose(said)
        pairs = [(examples[w], frames, pair_frames(examples[w], frames)[0]) for w, frames in said if w in examples]
        if not pairs:
            raise DashvoxError("the reference speech has none of the enrolment's words; leave out --reference")
        reference = np.vstack([example[path[:, 0]] for example, _, path in pairs])
        return compensate(voice, reference, np.vstack([frames[path[:, 1]] for _, frames, path in pairs]))

    def _choose(self, said: Sequence[tuple[str, Array]]) -> dict[str, Array]:
        wanted = dict(said)
        if self.choice == Choice.CENTROID:
            return {word: self._centroid(word) for word in wanted if any(word in own for own in self.words.values())}
        coverage = {speaker: len(wanted.keys() & own.keys()) for speaker, own in self.words.items()}
        candidates = [speaker for speaker, count in coverage.items() if count == max(coverage.values()) > 0]

        def distance(speaker: str) -> float:
            return sum(pair_frames(frames, wanted[w])[1] for w, frames in self.words[speaker].items() if w in wanted)

        measure = self.surprises.__getitem__ if self.choice == Choice.BEST else distance
        return self.words[min(candidates, key=measure)] if candidates else {}

    def _centroid(self, word: str) -> Array:
        if word not in self._centroids:
            examples = [own[word] for own in self.words.values() if word in own][:_MOST_EXAMPLES]
            self._centroids[word] = min(examples, key=lambda a: sum(pair_frames(a, b)[1] for b in examples))
        return self._centroids[word]
