"""What an engine showed at every stage, and the first place where two such traces differ."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.stages import RawRow, Stage
from dashvox.results import Event, Result
from dashvox_codegen.schema import ARRAYS, SCALARS, Tables

TOKEN_FIELDS = "node", "score", "sentence", "label", "acoustic cost"
SEARCHES = Stage.SEARCH, Stage.WAKE
STREAMS = Stage.INPUT, Stage.ECHO
STREAM_ROW_VALUES = 256  # for comparing streams a row at a time
_FIELDS_BY_VERSION = {1: (32, 52), 2: (48, 72)}  # how many scalars and arrays earlier builds have


class Difference(NamedTuple):
    stage: str
    row: str  # such as "frame 12"
    column: str  # such as "index 3"
    expected: object  # None where one side has no such value
    found: object

    @property
    def place(self) -> str:
        return f"stage {self.stage}, {self.row}, {self.column}"


@dataclass
class Trace:
    rows: dict[int, list[Array]] = field(default_factory=lambda: defaultdict(list))
    results: Sequence[Result] = ()
    events: Sequence[Event] = ()

    @classmethod
    def of_tables(cls, tables: Tables) -> "Trace":
        trace = cls()
        trace.add(Stage.TABLES, np.array([getattr(tables, spec.name) for spec in SCALARS]))
        trace.rows[Stage.TABLES] += [getattr(tables, spec.name) for spec in ARRAYS]
        return trace

    @classmethod
    def of_c(cls, results: Sequence[Result], rows: Sequence[RawRow], events: Sequence[Event] = ()) -> "Trace":
        trace = cls(results=results, events=events)
        for stage, width, data in rows:
            trace.rows[stage].append(row_values(stage, width, data))
        for stream in trace.rows.keys() & STREAMS:
            trace.add(Stage(stream), np.concatenate(trace.rows.pop(stream)))
        return trace

    def add(self, stage: Stage, rows: Array) -> None:
        if stage not in STREAMS:
            self.rows[stage].extend(np.atleast_2d(rows))
        elif rows.size:
            self.rows[stage] = [np.concatenate([*self.rows[stage], rows])]

    def as_of_version(self, version: int) -> "Trace":
        """Without the tables and the fields of results that a build of an earlier version lacks."""
        if version not in _FIELDS_BY_VERSION:
            return self

        def plain(result: Result) -> Result:
            others = tuple(map(plain, result.alternatives))
            return replace(result, alternatives=others, reason=None, doubtful_slot=None, slot_confidences={})

        rows, (scalars, arrays) = dict(self.rows), _FIELDS_BY_VERSION[version]
        if tables := rows.get(Stage.TABLES):
            rows[Stage.TABLES] = [tables[0][:scalars], *tables[1 : 1 + arrays]]
        return Trace(rows, self.results, self.events) if version > 1 else Trace(rows, list(map(plain, self.results)))

    def value_counts(self) -> dict[str, int]:
        return {Stage(stage).name.lower(): sum(map(len, rows)) for stage, rows in sorted(self.rows.items())}


def row_values(stage: int, width: int, data: bytes) -> Array:
    """Of a row as C gives it. C keeps the tokens of a search in no order, so they are sorted."""
    values = np.frombuffer(data, f"<i{-width}" if width < 0 else f"<u{width}")
    if stage not in SEARCHES:
        return values
    tokens = values.reshape(-1, len(TOKEN_FIELDS))
    return tokens[np.lexsort(tokens.T[2::-1])].ravel()


def row_difference(stage: Stage, number: int, expected: Array, found: Array) -> Difference:
    """Of two rows that differ. An empty one stands for a row that is missing."""
    pairs = enumerate(zip_longest(expected.tolist(), found.tolist()))
    index, pair = next(((index, pair) for index, pair in pairs if pair[0] != pair[1]), (0, (None, None)))
    return Difference(stage.name.lower(), *place_of(stage, number, index), *pair)


def first_difference(expected: Trace, found: Trace) -> Difference | None:
    """In the earliest stage that differs, since all after it follow from that."""
    for stage in Stage:
        ours, theirs = expected.rows.get(stage, []), found.rows.get(stage, [])
        if list(map(len, ours)) == list(map(len, theirs)) and (
            not ours or np.array_equal(np.concatenate(ours), np.concatenate(theirs))
        ):
            continue
        for number, (a, b) in enumerate(zip_longest(ours, theirs, fillvalue=np.zeros(0))):
            if not np.array_equal(a, b):
                return row_difference(stage, number, a, b)
    for number, results in enumerate(zip_longest(expected.results, found.results)):
        for path, a_value, b_value in _differing_fields("", *(result and result.as_json() for result in results)):
            return Difference("result", f"utterance {number}", f"field {path.lstrip('.') or 'all'}", a_value, b_value)
    for number, events in enumerate(zip_longest(expected.events, found.events)):
        if events[0] != events[1]:
            return Difference("event", f"event {number}", "all fields", *events)
    return None


def place_of(stage: Stage, row: int, index: int) -> tuple[str, str]:
    if stage == Stage.TABLES:
        spec = (ARRAYS[row - 1 : row] if row else SCALARS[index : index + 1]) or None
        return f"table {spec[0].name if spec else row}", f"index {index if row else 0}"
    if stage in STREAMS:
        return "its output", f"index {row * STREAM_ROW_VALUES + index}"
    if stage in SEARCHES:
        token, part = divmod(index, len(TOKEN_FIELDS))
        return f"frame {row} of the search", f"index {token} ({TOKEN_FIELDS[part]} of that token)"
    if stage == Stage.VERDICT:
        return f"row {row} of the confidence features", f"index {index}"
    if stage == Stage.COMPETITORS:
        return f"word {row} of the results", f"index {index}"
    if stage == Stage.WARPING:
        return f"second pass {row}", f"index {index}"
    return f"frame {row}" if stage <= Stage.SPEAKER else f"frame {row} of the search", f"index {index}"


def _differing_fields(path: str, a: Any, b: Any) -> Iterator[tuple[str, object, object]]:
    if isinstance(a, list) and isinstance(b, list):
        a, b = dict(enumerate(a)), dict(enumerate(b))
    if isinstance(a, dict) and isinstance(b, dict):
        for key in a | b:
            yield from _differing_fields(f"{path}.{key}", a.get(key), b.get(key))
    elif a != b:
        yield path, a, b
