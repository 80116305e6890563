"""How a decoder listens, and what it reports. Every engine uses these."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.files.channels import check_layout, reduced

MOST_RESULTS = 16


@dataclass(frozen=True, kw_only=True)
class Listening:
    always_on: bool = False  # else the whole input is one utterance
    sensitivity: float = 0.5  # a result is accepted from a confidence of 1 - sensitivity
    nbest: int = 1
    trailing_silence_ms: int = 570
    max_utterance_ms: int = 20_000
    first_sample: int = 0
    wake_sensitivity: float | None = None  # for the wake phrase; None for the same as `sensitivity`
    wake_wait_ms: int = 5000  # always on, the command must begin this soon after the phrase
    follow_up_ms: int = 0  # always on, for so long after an accepted command the next needs no phrase
    channels: str | None = None  # a letter each: m a microphone, p what the car plays, - unused
    confirm: bool = False  # mark the results that are worth asking about
    meanings: bool = False  # of `nbest` results, no two have the same intent and slots
    intents: Sequence[str] | None = None  # the enabled ones; None for all

    def __post_init__(self) -> None:
        if self.intents is not None:
            object.__setattr__(
                self, "intents", (self.intents,) if isinstance(self.intents, str) else tuple(self.intents)
            )
        if self.channels is not None:
            check_layout(self.channels)
        for name, low, high in (
            ("sensitivity", 0, 1),
            ("nbest", 1, MOST_RESULTS),
            ("trailing_silence_ms", 100, 10_000),
            ("max_utterance_ms", 1000, 600_000),
            ("first_sample", 0, 2**62),
            ("wake_sensitivity", 0, 1),
            ("wake_wait_ms", 500, 60_000),
            ("follow_up_ms", 0, 60_000),
        ):
            if getattr(self, name) is not None and not low <= getattr(self, name) <= high:
                raise DashvoxError(f"{name.replace('_', ' ')} is {getattr(self, name)}; choose from {low} to {high}")

    def as_read(self) -> "Listening":
        """For the samples that `read_audio` makes of a recording with these channels."""
        return replace(self, channels=self.channels and reduced(self.channels))

    @property
    def option_bits(self) -> int:
        """As the firmware's applications take them."""
        return self.confirm + 2 * self.meanings + 4 * (self.intents is not None)

    @property
    def sensitivity_thousandths(self) -> int:
        return round(1000 * self.sensitivity)

    @property
    def wake_sensitivity_thousandths(self) -> int:
        return round(1000 * (self.sensitivity if self.wake_sensitivity is None else self.wake_sensitivity))


class Reason(StrEnum):
    """Why a result is not accepted."""

    NO_COMMAND = "no_command"
    DOUBTFUL_SLOT = "doubtful_slot"
    WORDS_LEFT_OVER = "words_left_over"
    CUT_OFF = "cut_off"
    AMBIGUOUS = "ambiguous"
    DISABLED = "disabled"


_REASONS = {reason.value: reason for reason in Reason}


def _known(kind: Any, fields: dict[str, Any]) -> dict[str, Any]:
    """Without the fields that the firmware of a later release adds."""
    return {name: value for name, value in fields.items() if name in kind.__dataclass_fields__}


@dataclass(frozen=True)
class Event:
    event: str  # "wake", or "timeout" when no command was accepted in time
    phrase: str | None  # as it was given; None in a timeout
    start_sample: int  # of the phrase, or of the wait
    end_sample: int
    confidence: float

    @classmethod
    def from_decoder(cls, text: bytes) -> "Event":
        """Read the JSON that `dvx_event_json` writes."""
        return cls(**_known(cls, json.loads(text)))

    def as_json(self) -> dict[str, Any]:
        return dict(vars(self))


Listener = Callable[[Event], None]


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
    reason: Reason | None = None  # None if it is accepted
    doubtful_slot: str | None = None  # its name, if it is doubtful or ambiguous
    slot_confidences: dict[str, float] = field(default_factory=dict)
    candidates: tuple[str, ...] = ()  # the values that the doubtful slot may have, such as namesakes
    confirm: bool | None = None  # not accepted, but worth a question; None unless `Listening.confirm` asks for it

    @classmethod
    def from_decoder(cls, ranks: Sequence[bytes]) -> "Result":
        """Read the JSON that `dvx_result_json` writes, best first."""
        best, *others = (cls._from_fields(json.loads(rank)) for rank in ranks)
        return replace(best, alternatives=tuple(others))

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> "Result":
        fields["words"] = tuple(HeardWord(**_known(HeardWord, word)) for word in fields["words"])
        fields["reason"] = _REASONS.get(fields["reason"], Reason.NO_COMMAND) if fields.get("reason") else None
        fields["candidates"] = tuple(fields.get("candidates", ()))
        return cls(**_known(cls, fields))

    def as_json(self) -> dict[str, Any]:
        """The fields of `--json`. Times are given in seconds beside samples."""
        words = [
            vars(word) | {"start": word.start_sample / SAMPLE_RATE, "end": word.end_sample / SAMPLE_RATE}
            for word in self.words
        ]
        others = [other.as_json() for other in self.alternatives]
        fields = {name: value for name, value in vars(self).items() if name != "confirm" or value is not None}
        return fields | {"words": words, "alternatives": others, "candidates": list(self.candidates)}
