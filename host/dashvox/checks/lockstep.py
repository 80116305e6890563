"""Compares an engine with the reference as both run, so that no trace is ever held whole."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from dashvox.aliases import Array
from dashvox.checks.traces import (
    STREAM_ROW_VALUES,
    STREAMS,
    Difference,
    Trace,
    first_difference,
    row_difference,
    row_values,
)
from dashvox.engines.replay import Shown
from dashvox.reference.base.stages import Stage
from dashvox.results import Event, Result

_MOST_WAITING_ROWS = 8192  # of one stage; several times what a second pass or the reference's look-ahead needs
_ORDER = list(Stage)
_FRONT_END = _ORDER[: _ORDER.index(Stage.SPEAKER) + 1]
_NO_ROW = np.zeros(0, int)


class Comparison(Protocol):
    def expect(self, stage: Stage, number: int, row: Array) -> None:
        """Takes the reference's next row of a stage."""

    def finish(self, outcome: Trace) -> Difference | None:
        """Takes the reference's results and events."""


def precedence(stage: Stage, moment: float) -> tuple[float, int]:
    """Causes come first: the front end by its stages, and the rest, which feeds back, by when the engine showed it."""
    return -1 if stage in _FRONT_END else moment, _ORDER.index(stage)


class Rows:
    """A tracer that numbers each stage's rows, and cuts the streams into rows of one length."""

    def __init__(self, take: Callable[[Stage, int, Array], None]) -> None:
        self._take, self._counts = take, defaultdict[Stage, int](int)
        self._partial: dict[Stage, Array] = dict.fromkeys(STREAMS, _NO_ROW)

    def add(self, stage: Stage, rows: Array) -> None:
        if stage in STREAMS:
            values = np.concatenate([self._partial[stage], rows])
            whole, self._partial[stage] = np.split(values, [len(values) // STREAM_ROW_VALUES * STREAM_ROW_VALUES])
            rows = whole.reshape(-1, STREAM_ROW_VALUES)
        for row in rows if rows.ndim == 2 else [rows]:
            self._take(stage, self._counts[stage], row)
            self._counts[stage] += 1

    def finish(self) -> None:
        for stage, rest in self._partial.items():
            if len(rest):
                self._take(stage, self._counts[stage], rest)
        self._partial.update(dict.fromkeys(STREAMS, _NO_ROW))


class ValueComparison:
    """The engine runs only as far as the reference's rows call for. `version` is that of its build."""

    def __init__(self, shown: Iterator[Shown], version: int) -> None:
        self.results, self.events = list[Result](), list[Event]()
        self._shown, self._version, self._rows = shown, version, Rows(self._hold)
        self._waiting: dict[Stage, deque[tuple[int, int, Array]]] = defaultdict(deque)  # moment, number and values
        self._found: dict[Stage, tuple[float, Difference]] = {}
        self._moment, self._overfull, self._comparing = 0, list[Stage](), True

    def expect(self, stage: Stage, number: int, row: Array) -> None:
        if stage in self._found or not self._comparing:
            return
        waiting = self._waiting[stage]
        while not waiting and not self._overfull and self._advance():
            pass
        if waiting:
            moment, _, found = waiting.popleft()
            if len(found) != len(row) or (found != row).any():
                self._differs(stage, moment, row_difference(stage, number, row, found))
        elif not self._overfull:
            self._differs(stage, math.inf, row_difference(stage, number, row, _NO_ROW))
        else:
            self._give_up(stage, number, row)

    def finish(self, outcome: Trace) -> Difference | None:
        while self._advance():
            self._take_surplus()
        self._take_surplus()
        if self._found:
            return self._found[min(self._found, key=lambda stage: precedence(stage, self._found[stage][0]))][1]
        return self.outcome_difference(outcome)

    def outcome_difference(self, outcome: Trace) -> Difference | None:
        found = Trace(results=self.results, events=self.events)
        return first_difference(outcome.as_of_version(self._version), found.as_of_version(self._version))

    def _advance(self) -> bool:
        shown = next(self._shown, None)
        if shown is None:
            self._rows.finish()
        elif isinstance(shown, Result):
            self.results.append(shown)
        elif isinstance(shown, Event):
            self.events.append(shown)
        elif self._comparing:
            self._rows.add(Stage(shown[0]), row_values(*shown))
        return shown is not None

    def _hold(self, stage: Stage, number: int, row: Array) -> None:
        self._moment += 1
        if stage not in self._found and self._comparing:
            self._waiting[stage].append((self._moment, number, row))
            if len(self._waiting[stage]) > _MOST_WAITING_ROWS:
                self._overfull.append(stage)

    def _differs(self, stage: Stage, moment: float, difference: Difference) -> None:
        self._found[stage] = moment, difference
        self._waiting[stage].clear()

    def _take_surplus(self, *stages: Stage) -> None:
        """Rows that the reference does not have."""
        for stage in stages or list(self._waiting):
            if self._waiting[stage]:
                moment, number, row = self._waiting[stage][0]
                self._differs(stage, moment, row_difference(stage, number, _NO_ROW, row))

    def _give_up(self, stage: Stage, number: int, row: Array) -> None:
        """The two have drifted apart: the engine lacks this row, or has many of another stage in excess."""
        if not self._found and self._overfull[0] in _FRONT_END:
            self._differs(stage, math.inf, row_difference(stage, number, row, _NO_ROW))
        elif not self._found:
            self._take_surplus(self._overfull[0])
        self._comparing = False
        self._waiting.clear()
