"""A grammar's language as a finite automaton over words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashvox.language.words import Word
from dashvox_codegen.schema import CONTACT_NAME_BYTES, MarkKind

# The word in a reserved slot. It is as long as any name that takes its place, so results have room for those.
ANY_CONTACT = "_" * CONTACT_NAME_BYTES


class Mark(NamedTuple):
    """An event between two words: the intent is settled, a slot's span begins or ends, or the wake phrase is over."""

    kind: MarkKind
    name: str  # empty on the span of `{=value}`, which stands for its value inside other slots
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

    def after_wake_phrase(self, phrase: Sequence[Word], origin: str) -> "WordGraph":
        """The graph in which every sentence follows `phrase`."""
        shift = len(phrase) + 1

        def moved(arcs: Sequence[WordArc], *marks: Mark) -> list[WordArc]:
            return [WordArc((*marks, *arc.marks), arc.word, arc.cost, arc.target + shift) for arc in arcs]

        arcs = [*WordGraph.of_sentence(phrase).arcs[:-1], moved(self.arcs[0], Mark("wake", ""))]
        endings = {state + shift: ending for state, ending in self.endings.items()}
        return WordGraph([*arcs, *map(moved, self.arcs)], endings, dict.fromkeys(phrase, origin) | self.origins)
