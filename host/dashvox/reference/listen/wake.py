"""Keyword spotting for the wake phrases. They have a graph of their own, which is searched beside the commands'."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.aliases import Array
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.compat.rules import wake_filler_q3
from dashvox.reference.confidence.confidence import estimate_wake_phrase
from dashvox.reference.search.labels import wake_mark
from dashvox.reference.search.search import Filler, Search
from dashvox.reference.search.step_log import Step
from dashvox.results import Event
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import WAKE_PAUSE_Q3, WAKE_WINDOW_FRAMES


class Detection(NamedTuple):
    event: Event
    level: int
    late: int  # steps since the phrase ended, as far as they can be searched again


class Spotter:
    def __init__(self, tables: Tables, sensitivity: int, tracer: Tracer | None) -> None:
        self.tables, self.threshold, self.tracer = tables, 1000 - sensitivity, tracer
        records = 3 * tables.wake_active + 2 * tables.max_words
        self.search = Search(tables, tables.wake_active, records, first_node=tables.wake_start)
        self.first_sample = 0

    def restart(self, first_sample: int) -> None:
        self.search.restart()
        self.first_sample = first_sample

    def step(self, costs: Array, log: Sequence[Step]) -> Detection | None:
        search, tables = self.search, self.tables
        next_sample, most_late = self._sample_of(search.steps + 1), WAKE_WINDOW_FRAMES // tables.stride
        search.step(costs, self._filler(log[-1]))
        if self.tracer:
            self.tracer(Stage.WAKE, search.row())
        detection, late = None, 0
        if not search.full and search.tokens.node[search.leader()] == tables.wake_start + 1:
            phrase, confidence = estimate_wake_phrase(tables, log, search.path_so_far(search.leader()), self.tracer)
            first, last = phrase.words[0], phrase.words[-1]
            late = min(search.steps - last.end_step, most_late)
            if confidence.sentence >= self.threshold and (mark := wake_mark(tables, first.label)):
                span = self._sample_of(first.first_step), self._sample_of(last.end_step)
                detection = Detection(
                    Event("wake", mark.name, *span, confidence.sentence / 1000), confidence.level, late
                )
        if detection or late == most_late or search.full:
            self.restart(next_sample)
        return detection

    def _filler(self, step: Step) -> Filler:
        tables = self.tables
        lead = min(step.pause_q3, wake_filler_q3(tables, step))
        return Filler(lead, min(lead + WAKE_PAUSE_Q3 * tables.stride, 255), step.speech(tables), step.loop_q3)

    def _sample_of(self, step: int) -> int:
        return self.first_sample + step * self.tables.stride * HOP_SAMPLES
