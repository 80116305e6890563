"""A grammar's language as a finite automaton over words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashvox.grammar.jsgf.syntax import Value
from dashvox.language.words import Word
from dashvox_codegen.schema import CONTACT_NAME_BYTES, MarkKind

# The word in a reserved slot is this and the slot's name. Results then have room for any name that takes its place.
PLACEHOLDER = "_" * CONTACT_NAME_BYTES


def is_placeholder(text: str) -> bool:
    return text.startswith(PLACEHOLDER)


class Mark(NamedTuple):
    """An event between two words: the intent is settled, a slot's span begins or ends, or a wake phrase begins."""

    kind: MarkKind
    name: str  # empty on the span of `{=value}`, which stands for its value inside other slots
    value: Value | None = None  # on both ends of a span, but not on the end of `{=value}`, so that those can merge

    @property
    def text(self) -> str | None:
        """The value, unless it lists candidates."""
        return self.value if isinstance(self.value, str) else None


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
    wake_start: int = 0  # wake phrases lead from this state to the next, apart from the sentences; 0 for none

    @classmethod
    def of_sentence(cls, words: Sequence[Word]) -> "WordGraph":
        """The graph of one sentence, with no intent."""
        arcs = [[WordArc((), word, 0.0, i + 1)] for i, word in enumerate(words)]
        return cls([*arcs, []], {len(words): Ending((), 0.0)}, {})

    def with_wake_phrases(self, phrases: Mapping[tuple[Word, ...], str]) -> "WordGraph":
        """Each phrase's first word is marked with its name."""
        start = len(self.arcs)
        arcs: list[list[WordArc]] = [[], []]
        for words, name in phrases.items():
            leaving = arcs[0]
            for place, word in enumerate(words, 1):
                marks = (Mark("wake", name),) if place == 1 else ()
                leaving.append(WordArc(marks, word, 0.0, start + (1 if place == len(words) else len(arcs))))
                if place < len(words):
                    arcs.append(leaving := [])
        origins = {word: f"the wake phrase '{name}'" for words, name in phrases.items() for word in words}
        return WordGraph([*self.arcs, *arcs], self.endings, origins | self.origins, start)
