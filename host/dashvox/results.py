"""How a decoder listens, and what it reports. Every engine uses these."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE

MOST_RESULTS = 16


@dataclass(frozen=True, kw_only=True)
class Listening:
    always_on: bool = False  # else the whole input is one utterance
    sensitivity: float = 0.5  # a result is accepted from a confidence of 1 - sensitivity
    nbest: int = 1
    trailing_silence_ms: int = 570
    max_utterance_ms: int = 20_000
    first_sample: int = 0

    def __post_init__(self) -> None:
        for name, low, high in (
            ("sensitivity", 0, 1),
            ("nbest", 1, MOST_RESULTS),
            ("trailing_silence_ms", 100, 10_000),
            ("max_utterance_ms", 1000, 600_000),
            ("first_sample", 0, 2**62),
        ):
            if not low <= getattr(self, name) <= high:
                raise DashvoxError(f"{name.replace('_', ' ')} is {getattr(self, name)}; choose from {low} to {high}")

    @property
    def sensitivity_thousandths(self) -> int:
        return round(1000 * self.sensitivity)


@dataclass(frozen=True)
class HeardWord:
    word: str
    language: str
    start_sample: int
    end_sample: int
    confidence: float


@dataclass(frozen=True)
class Result:
    text: str  # the best hypothesis, also when it is rejected
    accepted: bool
    confidence: float
    intent: str | None
    slots: dict[str, str]
    words: tuple[HeardWord, ...]
    complete: bool  # a whole sentence of the grammar, within the decoder's limits
    cost: float  # nats behind the garbage model; lower is better
    decided_sample: int  # how far the input had come
    alternatives: tuple["Result", ...] = ()  # the next best, if more than one result was asked for

    @classmethod
    def from_decoder(cls, ranks: Sequence[bytes]) -> "Result":
        """Read the JSON that `dvx_result_json` writes, best first."""
        best, *others = (
            cls(**fields | {"words": tuple(HeardWord(**word) for word in fields["words"])})
            for fields in map(json.loads, ranks)
        )
        return replace(best, alternatives=tuple(others))

    def as_json(self) -> dict[str, Any]:
        """The fields of `--json`. Times are given in seconds beside samples."""
        words = [
            vars(word) | {"start": word.start_sample / SAMPLE_RATE, "end": word.end_sample / SAMPLE_RATE}
            for word in self.words
        ]
        return vars(self) | {"words": words, "alternatives": [other.as_json() for other in self.alternatives]}
