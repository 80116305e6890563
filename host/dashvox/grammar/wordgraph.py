"""A grammar's language as a finite automaton over words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Word(NamedTuple):
    text: str
    language: str  # ISO 639 code, such as "en"


class Mark(NamedTuple):
    """An event between two words: the intent is settled, or a slot's span begins or ends."""

    kind: Literal["intent", "begin", "end"]
    name: str
    value: str | None = None  # of `{slot=value}`; the same on the span's begin and end


class WordArc(NamedTuple):
    marks: tuple[Mark, ...]  # take effect before the word
    word: Word
    cost: float  # nats, never negative
    target: int


class Ending(NamedTuple):
    marks: tuple[Mark, ...]  # take effect after the last word
    cost: float


@dataclass(frozen=True)
class WordGraph:
    """Free of empty arcs. State 0 starts every sentence, and every state lies on the way to an ending."""

    arcs: Sequence[Sequence[WordArc]]  # by source state
    endings: dict[int, Ending]
    origins: dict[Word, str]  # "file:line:column" of each word's first use

    @classmethod
    def of_sentence(cls, words: Sequence[Word]) -> "WordGraph":
        """The graph of one sentence, with no intent."""
        arcs = [[WordArc((), word, 0.0, i + 1)] for i, word in enumerate(words)]
        return cls([*arcs, []], {len(words): Ending((), 0.0)}, {})
