"""Word and sentence accuracy on a transcribed corpus."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from dashvox.aliases import Array
from dashvox.corpus import Utterance
from dashvox.errors import DashvoxError
from dashvox.files.audio import read_audio, to_pcm
from dashvox.language.spoken import spoken_words
from dashvox.results import Result

_BLOCK_SAMPLES = 2048


@dataclass(frozen=True)
class Tally:
    sentences: int = 0
    right: int = 0  # the best hypothesis has exactly the transcript's words
    accepted: int = 0  # right, and not rejected
    misled: int = 0  # wrong, and not rejected
    words: int = 0
    word_errors: int = 0

    @classmethod
    def of(cls, utterance: Utterance, result: Result) -> "Tally":
        errors = Levenshtein.distance(list(utterance.words), spoken_words(result.text))
        right = errors == 0
        return cls(1, right, right and result.accepted, not right and result.accepted, len(utterance.words), errors)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def as_json(self) -> dict[str, float]:
        """The counts, and the accuracies in per cent."""
        return {name: int(count) for name, count in vars(self).items()} | {
            "word_accuracy": round(100 * (1 - self.word_errors / max(self.words, 1)), 2),
            "sentence_accuracy": round(100 * self.right / max(self.sentences, 1), 2),
        }


def tally_speakers(speech: Iterable[tuple[Utterance, Array]], recognise: Callable[[Array], Result]) -> dict[str, Tally]:
    tallies: dict[str, Tally] = defaultdict(Tally)
    for utterance, samples in speech:
        tallies[utterance.speaker] += Tally.of(utterance, recognise(samples))
    return dict(sorted(tallies.items()))


def read_noise(path: Path) -> Array:
    if not (noise := read_audio(path)).any():
        raise DashvoxError(f"{path}: is silent; give a recording of noise")
    return noise


def add_noise(speech: Array, noise: Array, snr_db: float, key: str) -> Array:
    """The ratio compares the loudest blocks of the two. `key` chooses the stretch of noise. Nothing clips."""
    cut = noise.take(zlib.crc32(key.encode()) % len(noise) + np.arange(len(speech)), mode="wrap").astype(np.float64)
    mixed = speech + cut * np.sqrt(_loudest(speech) / max(_loudest(cut), 1e-9)) * 10 ** (-snr_db / 20)
    return to_pcm(mixed * min(1.0, 32767 / np.abs(mixed).max(initial=1)))


def _loudest(samples: Array) -> float:
    padded = np.pad(samples.astype(np.float64), (0, _BLOCK_SAMPLES - len(samples) % _BLOCK_SAMPLES))
    return float(np.square(padded).reshape(-1, _BLOCK_SAMPLES).sum(axis=1).max())
