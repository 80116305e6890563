"""The search for the wake phrases. It has a graph of its own, and runs beside the search for a command."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.aliases import Array
from dashvox.reference.foreground import Heard
from dashvox.reference.reading import read_path, wake_mark
from dashvox.reference.search import Search, Terms
from dashvox.reference.stages import Stage, Tracer
from dashvox.reference.verdict import judge_wake
from dashvox.results import Event
from dashvox_codegen.schema import Tables

LATE_FRAMES = 15  # a phrase's end is judged for so long
INNER_PAUSE_Q3 = 1  # a frame; so that half a phrase is soon forgotten


class Waking(NamedTuple):
    event: Event
    level: int
    late: int  # steps since the phrase ended, as far as they can be searched again


class Waker:
    def __init__(self, tables: Tables, sensitivity: int, tracer: Tracer | None) -> None:
        self.tables, self.threshold, self.tracer = tables, 1000 - sensitivity, tracer
        records = 3 * tables.wake_active + 2 * tables.max_words
        self.search = Search(tables, tables.wake_active, records, first_node=tables.wake_start)
        self.first_sample = 0

    def restart(self, first_sample: int) -> None:
        self.search.restart()
        self.first_sample = first_sample

    def step(self, costs: Array, heard: Sequence[Heard]) -> Waking | None:
        search, tables = self.search, self.tables
        next_sample, most_late = self._sample_of(search.steps + 1), LATE_FRAMES // tables.stride
        search.step(costs, self._terms(heard[-1]))
        if self.tracer:
            self.tracer(Stage.WAKE, search.row())
        waking, late = None, 0
        if not search.full and search.tokens.node[search.leader()] == tables.wake_start + 1:
            reading = read_path(tables, search.path_so_far(search.leader()))
            verdict, first, last = judge_wake(tables, heard, reading, self.tracer), reading.words[0], reading.words[-1]
            late = min(search.steps - last.end_step, most_late)
            if verdict.confidence >= self.threshold and (mark := wake_mark(tables, first.label)):
                span = self._sample_of(first.first_step), self._sample_of(last.end_step)
                waking = Waking(Event("wake", mark.name, *span, verdict.confidence / 1000), verdict.level, late)
        if waking or late == most_late or search.full:
            self.restart(next_sample)
        return waking

    def _terms(self, heard: Heard) -> Terms:
        tables = self.tables
        lead = min(
            heard.pause_q3, heard.loop_q3 + tables.wake_margin_q3 if tables.has_judges else tables.lead_filler_q3
        )
        return Terms(lead, min(lead + INNER_PAUSE_Q3 * tables.stride, 255), heard.speech(tables), heard.loop_q3)

    def _sample_of(self, step: int) -> int:
        return self.first_sample + step * self.tables.stride * HOP_SAMPLES
