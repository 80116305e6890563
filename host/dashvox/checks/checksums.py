"""Compares a head unit with the reference, by the checksums that it sends. docs/head-unit.md defines them."""

import math
import struct
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, NamedTuple, Self

import numpy as np

from dashvox.aliases import Array
from dashvox.checks.lockstep import precedence
from dashvox.checks.traces import (
    SEARCHES,
    TOKEN_FIELDS,
    Difference,
    Trace,
    first_difference,
    place_of,
    row_difference,
    row_values,
)
from dashvox.engines.head_unit import HeadUnit, ResultLost
from dashvox.engines.serial_link import Kind, Message
from dashvox.engines.spool import Spool
from dashvox.files.audio import SAMPLE_RATE
from dashvox.reference.base.stages import Stage
from dashvox.results import Event, Listening, Result

_ENTRY = struct.Struct("<BII")  # as it is sent: the stage, the row and the running checksum
_STORED = struct.Struct("<IIQ")  # the row, the running checksum, and its place among all entries
_TOKEN_BYTES = 4 * len(TOKEN_FIELDS)
_ATTEMPTS = 4


def running_checksum(stage: Stage, earlier: int, row: Array) -> int:
    data = row.astype("<u4").tobytes()
    if stage in SEARCHES:
        checksum = sum(zlib.crc32(data[at : at + _TOKEN_BYTES]) for at in range(0, len(data), _TOKEN_BYTES)) % 2**32
    else:
        checksum = zlib.crc32(data)
    return zlib.crc32(checksum.to_bytes(4, "little"), earlier)


class _Mismatch(NamedTuple):
    moment: float
    number: int
    row: Array  # the reference's; empty if it has none
    earlier: int  # the reference's running checksum before it
    found: int | None  # the unit's after it; None if it has no such row


class ChecksumComparison:
    """The unit hears the recording first, up to the byte `end`. Its checksums wait in temporary files.

    Each checksum covers its stage's earlier rows too, so one that is lost on the line leaves no gap in the proof.
    """

    def __init__(self, unit: HeadUnit, audio: Spool, listening: Listening, grammar: int, end: int) -> None:
        self._unit, self._audio, self._listening, self._grammar, self._end = unit, audio, listening, grammar, end
        self._is_whole, self._files = end >= audio.size, ExitStack()
        self._results, self._events = list[Result](), list[Event]()
        self._stored: dict[int, IO[bytes]] = {}
        self._entries: dict[Stage, Iterator[tuple[int, ...]]] = {}
        self._next: dict[Stage, tuple[int, ...] | None] = {}
        self._running, self._moment = defaultdict[Stage, int](int), 0
        self._found: dict[Stage, _Mismatch] = {}

    def __enter__(self) -> Self:
        with self._files:
            for attempt in range(1, _ATTEMPTS + 1):
                try:
                    self._record()
                    break
                except ResultLost:
                    if attempt == _ATTEMPTS:
                        raise
            self._files = self._files.pop_all()
        for stage in Stage:
            self._entries[stage] = self._read(stage)
            self._next[stage] = next(self._entries[stage], None)
        return self

    def __exit__(self, *exception: object) -> None:
        self._files.close()

    def expect(self, stage: Stage, number: int, row: Array) -> None:
        entry = self._next[stage]
        if stage in self._found or not self._unit.can_trace or not (entry or self._is_whole):
            return
        earlier = self._running[stage]
        self._running[stage] = running_checksum(stage, earlier, row)
        if not entry:
            self._found[stage] = _Mismatch(math.inf, number, row, earlier, None)
        elif entry[0] == number:
            if entry[1] != self._running[stage]:
                self._found[stage] = _Mismatch(entry[2], number, row, earlier, entry[1])
            self._next[stage] = next((later for later in self._entries[stage] if later[0] > number), None)

    def finish(self, outcome: Trace) -> Difference | None:
        for stage, entry in self._next.items():
            if entry and stage not in self._found:
                self._found[stage] = _Mismatch(entry[2], entry[0], np.zeros(0, int), self._running[stage], entry[1])
        if self._found:
            return self._located(min(self._found, key=lambda stage: precedence(stage, self._found[stage].moment)))
        version, found = self._unit.build.manifest["version"], Trace(results=self._results, events=self._events)
        return first_difference(self._due(outcome).as_of_version(version), found.as_of_version(version))

    def _due(self, outcome: Trace) -> Trace:
        """If the unit heard only the start: what it gave, and at least what was decided a second before that ended."""
        if self._is_whole:
            return outcome
        heard = SAMPLE_RATE * self._end // self._unit.build.hardware.bytes_per_second
        due = sum(own.decided_sample < self._listening.first_sample + heard - SAMPLE_RATE for own in outcome.results)
        results, events = outcome.results[: max(due, len(self._results))], outcome.events[: len(self._events)]
        return Trace(results=results, events=events)

    def _record(self) -> None:
        self._results, self._events = [], []
        for file in self._stored.values():
            file.truncate(file.seek(0))
        self._play(b"", self._store)
        if self._unit.can_trace:
            self._store(Message(Kind.CHECKSUMS, 0, self._unit.totals()))

    def _play(self, request: bytes, on_trace: Callable[[Message], None], may_stop: Callable[[], bool] = bool) -> None:
        unit = self._unit
        unit.on_result, unit.on_event, unit.on_trace = self._results.append, self._events.append, on_trace
        unit.ask(Kind.GRAMMAR, bytes([self._grammar]))
        unit.listen(self._listening)
        unit.ask(Kind.SET_PROFILE)
        if unit.can_trace:
            unit.ask(Kind.TRACE, request)
        for piece in self._audio.pieces(self._end):
            unit.feed_frames(piece)
            if may_stop():
                return
        if self._is_whole:
            unit.ask(Kind.FINISH)

    def _store(self, message: Message) -> None:
        for stage, row, checksum in _ENTRY.iter_unpack(message.contents[: len(message.contents) // 9 * 9]):
            if stage not in self._stored:
                self._stored[stage] = self._files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self._moment += 1
            self._stored[stage].write(_STORED.pack(row, checksum, self._moment))

    def _read(self, stage: Stage) -> Iterator[tuple[int, ...]]:
        if file := self._stored.get(stage):
            file.seek(0)
            while data := file.read(_STORED.size):
                yield _STORED.unpack(data)

    def _located(self, stage: Stage) -> Difference:
        """Plays the recording again, for the values of the row whose checksum differs."""
        _, number, expected, earlier, checksum = self._found[stage]
        if checksum is None:
            return row_difference(stage, number, expected, np.zeros(0, int))
        values = bytearray()

        def is_complete() -> bool:
            return running_checksum(stage, earlier, np.frombuffer(values[: len(values) // 4 * 4], "<u4")) == checksum

        self._play(struct.pack("<BI", stage, number), lambda message: values.extend(message.contents), is_complete)
        if is_complete():
            return row_difference(
                stage, number, expected, row_values(stage, 4 if stage in SEARCHES else -4, bytes(values))
            )
        checksums = (f"{own:#010x}" for own in (running_checksum(stage, earlier, expected), checksum))
        return Difference(stage.name.lower(), place_of(stage, number, 0)[0], "the checksum up to there", *checksums)
