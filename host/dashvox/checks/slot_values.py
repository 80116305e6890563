"""Whether a grammar can give a slot a certain value."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from dashvox.grammar.graphs.wordgraph import Mark
from dashvox.grammar.loader import Grammar
from dashvox.language.forms import readings
from dashvox.language.words import Word


class _Progress(NamedTuple):
    rest: str  # of the value
    is_open: bool = False  # the slot
    is_replaced: bool = False  # a tag's value stands for the words


class SlotValues:
    """A value counts as held if the slot's words or its tags can spell it, however it is spaced or read aloud."""

    def __init__(self, grammar: Grammar) -> None:
        self._graph, self._language = grammar.words, grammar.language
        self.holds, self._spellings, self._starts = cache(self._holds), cache(_spellings), cache(self._find_starts)

    def _holds(self, slot: str, value: str) -> bool:
        wanted = {_letters(value), *(_letters("".join(way)) for way in readings(value, self._language))}
        return any(self._spells(slot, text, by_tags) for text in wanted for by_tags in (True, False))

    def _find_starts(self, slot: str) -> list[tuple[Sequence[Mark], Word | None, int]]:
        """The steps that open the slot, with the marks from there on."""
        return [
            (marks[place:], word, target)
            for state in range(len(self._graph.arcs))
            for marks, word, target in self._steps(state)
            for place, mark in enumerate(marks)
            if (mark.kind, mark.name) == ("begin", slot)
        ]

    def _steps(self, state: int) -> Iterator[tuple[Sequence[Mark], Word | None, int]]:
        yield from ((arc.marks, arc.word, arc.target) for arc in self._graph.arcs[state])
        if state in self._graph.endings:
            yield self._graph.endings[state].marks, None, state

    def _spells(self, slot: str, text: str, by_tags: bool) -> bool:
        """A search over the graph, with what is left of the text. A slot may be filled in several parts."""
        pending = [(step, _Progress(text)) for step in self._starts(slot)]
        seen: set[tuple[int, _Progress]] = set()
        while pending:
            (marks, word, target), progress = pending.pop()
            if not (marked := _after_marks(progress, marks, slot, by_tags)):
                continue
            if not marked.rest and not marked.is_open:
                return True
            is_silent = not marked.is_open or marked.is_replaced or (by_tags and any(m.kind == "value" for m in marks))
            for spelling in () if word is None else ("",) if is_silent else self._spellings(word):
                after = marked._replace(rest=marked.rest.removeprefix(spelling))
                if marked.rest.startswith(spelling) and (target, after) not in seen:
                    seen.add((target, after))
                    pending += [(step, after) for step in self._steps(target)]
        return False


def _after_marks(progress: _Progress, marks: Sequence[Mark], slot: str, by_tags: bool) -> _Progress | None:
    """None if a tag's value does not fit. A name that the device added has a mark of the kind "value"."""
    rest, is_open, is_replaced = progress
    for mark in (mark for mark in marks if mark.name in ("", slot) and mark.kind in ("begin", "end", "value")):
        if mark.name:
            is_open = mark.kind == "begin"
        if mark.kind == "end":
            is_replaced = False
        elif is_open and by_tags and mark.value is not None:
            values = map(_letters, [mark.value] if isinstance(mark.value, str) else mark.value)
            if (value := max(filter(rest.startswith, values), key=len, default=None)) is None:
                return None
            rest, is_replaced = rest.removeprefix(value), mark.kind == "begin"
    return _Progress(rest, is_open, is_replaced)


def _spellings(word: Word) -> set[str]:
    ways = () if word.text.replace(" ", "").isalpha() else readings(word.text, word.language)
    return {_letters(word.text), *(_letters("".join(way)) for way in ways)}


def _letters(text: str) -> str:
    """The sign and the point of a number stay."""
    return re.sub(r"[^\w.-]|(?<=[^\W\d])[.-]", "", text.casefold())
