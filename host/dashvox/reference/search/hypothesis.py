"""A path of the search, taken apart into its words."""

from itertools import pairwise
from typing import NamedTuple

from dashvox.reference.search.labels import Traits
from dashvox.reference.search.search import NO_COMPETITOR, NO_RECORD, Path, Record
from dashvox_codegen.schema import Tables


class AlignedWord(NamedTuple):
    label: int
    traits: Traits
    first_step: int
    steps: int
    acoustic_q3: int
    speech: int
    mismatch: int
    margin: int  # the least that a deciding word answers for
    phone_sum_q2: int
    worst_phone_q3: int

    @property
    def end_step(self) -> int:
        return self.first_step + self.steps


class Hypothesis(NamedTuple):
    words: list[AlignedWord]
    pause_speech: list[int]  # in the pause before each word, and in the last pause
    score: int
    steps: int
    ending: int | None  # the label after the last word; None if the sentence is unfinished
    margin: int  # the least of all
    fits: bool


def trace_back(tables: Tables, path: Path) -> Hypothesis:
    """Of a path with too many words, the last ones are kept.

    Paths meet after they differed, so a margin is charged to the deciding word before.
    """
    spans = list(pairwise([Record(NO_RECORD, 0, 0, 0, 0), *path.records]))
    places = [place for place, (_, record) in enumerate(spans) if record.label]
    if not (fits := len(places) <= tables.max_words):
        spans = spans[places[-tables.max_words - 1] + 1 :]
    words, pauses, pending_margin = list[AlignedWord](), [0], path.margin
    for before, record in reversed(spans):
        traits, pending_margin, speech = (
            Traits.of(tables, record.label),
            min(pending_margin, record.margin),
            record.speech - before.speech,
        )
        if record.label:
            extent = before.step, record.step - before.step, record.acoustic_q3 - before.acoustic_q3, speech
            stats = (
                record.mismatch,
                pending_margin if traits.homophone_id else NO_COMPETITOR,
                record.phone_sum_q2,
                record.worst_phone_q3,
            )
            words.insert(0, AlignedWord(record.label, traits, *extent, *stats))
            pauses.insert(0, 0)
        else:
            pauses[0] += speech
        pending_margin = record.early_margin if traits.homophone_id else min(pending_margin, record.early_margin)
    margin = min(path.margin, *(min(record.margin, record.early_margin) for _, record in spans))
    return Hypothesis(words, pauses, path.score, path.records[-1].step, path.ending, margin, fits)
