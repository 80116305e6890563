"""A path of the search, taken apart into its words."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from dashvox.grammar.wordgraph import Mark
from dashvox.reference.search import NO_RECORD, UNRIVALLED, Path, Record
from dashvox.reference.traits import Traits
from dashvox_codegen.schema import MARK_KINDS, Tables


class Spoken(NamedTuple):
    label: int
    traits: Traits
    first_step: int
    steps: int
    deficit: int
    speech: int
    misfit: int
    margin: int  # the least that a deciding word answers for
    absences: int
    worst_absence: int

    @property
    def end_step(self) -> int:
        return self.first_step + self.steps


class Reading(NamedTuple):
    wake_words: list[Spoken]  # only with tables of version 1
    words: list[Spoken]
    stray_speech: list[int]  # in the pause before each word, and in the last pause
    steps: int
    ending: int  # the label after the last word
    margin: int  # the least of all
    fits: bool


def read_path(tables: Tables, path: Path) -> Reading:
    """Of a path with too many words, the last ones are kept.

    Paths meet after they differed, so a margin is charged to the deciding word before.
    """
    spans = list(pairwise([Record(NO_RECORD, 0, 0, 0, 0), *path.records]))
    places = [place for place, (_, record) in enumerate(spans) if record.label]
    if not (fits := len(places) <= tables.max_words):
        spans = spans[places[-tables.max_words - 1] + 1 :]
    words, stray, owed = list[Spoken](), [0], path.margin
    for before, own in reversed(spans):
        traits, owed, speech = Traits.of(tables, own.label), min(owed, own.margin), own.speech - before.speech
        if own.label:
            extent = before.step, own.step - before.step, own.deficit - before.deficit, speech
            doubts = own.misfit, owed if traits.sound else UNRIVALLED, own.absences, own.worst_absence
            words.insert(0, Spoken(own.label, traits, *extent, *doubts))
            stray.insert(0, 0)
        else:
            stray[0] += speech
        owed = own.early_margin if traits.sound else min(owed, own.early_margin)
    margin = min(path.margin, *(min(own.margin, own.early_margin) for _, own in spans))
    start = 0
    if tables.has_wake_phrase:
        start = next((i for i, word in enumerate(words) if wake_mark(tables, word.label)), len(words))
        stray[start] = 0
    return Reading(words[:start], words[start:], stray[start:], path.records[-1].step, path.ending or 0, margin, fits)


def wake_mark(tables: Tables, label: int) -> Mark | None:
    return next((mark for mark in marks_of(tables, label) if mark.kind == "wake"), None)


def role_of(tables: Tables, label: int) -> int:
    return int(tables.label_roles[label]) if len(tables.label_roles) else label


def marks_of(tables: Tables, label: int) -> Iterator[Mark]:
    role = role_of(tables, label)
    for mark in range(tables.first_marks[role], tables.first_marks[role + 1]):
        value = string_at(tables, tables.mark_values[mark]) if tables.mark_values[mark] else None
        yield Mark(MARK_KINDS[tables.mark_kinds[mark]], string_at(tables, tables.mark_names[mark]), value)


def string_at(tables: Tables, offset: int) -> str:
    rest = tables.strings[offset:]
    return rest[: rest.argmin()].tobytes().decode()
