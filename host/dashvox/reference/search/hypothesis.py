"""A hypothesis: the words of a path through the search, with their alignment."""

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
    margin: int  # the smallest score margin that is charged to it, if it is a relevant word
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
    margin: int  # the smallest score margin to a competing hypothesis
    fits: bool


def trace_back(tables: Tables, path: Path) -> Hypothesis:
    """If the path has too many words, the last ones are kept.

    Paths merge some time after they differed, so each margin is charged to the last relevant word before the merge.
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
