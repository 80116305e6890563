"""The two files of the firmware's replay application. firmware/apps/replay.c describes them."""

import io
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox.engines.intake import as_given
from dashvox.errors import DashvoxError
from dashvox.reference.base.stages import RawRow
from dashvox.results import Event, Listening, Result
from dashvox_codegen.names import id_of

TRACE_STAGES, TRACE_TABLES = 1, 2
_RESULT_START, _RESULT_TEXT, _REFUSAL, _EVENT_START = 100, 101, 102, 103
_LISTS = 8  # among the options
_NO_ROOM = struct.pack("<i", -2)
_RECORD = struct.Struct("<3i")
_LONGEST_RECORD = 1 << 28

Shown = RawRow | Result | Event  # what an engine gives, in the order in which it does


class Replayed(NamedTuple):
    results: list[Result]
    rows: list[RawRow]
    events: list[Event]

    @classmethod
    def of(cls, shown: Iterable[Shown]) -> "Replayed":
        items = list(shown)
        results, events = [x for x in items if isinstance(x, Result)], [x for x in items if isinstance(x, Event)]
        return cls(results, [x for x in items if isinstance(x, tuple)], events)

    def in_order(self) -> list[Result | Event]:
        """A timeout follows the rejection of an utterance that outlasted it."""
        timed: list[tuple[int, Result | Event]] = [(event.end_sample, event) for event in self.events]
        timed += [
            (result.words[0].start_sample if result.words else result.decided_sample, result) for result in self.results
        ]
        return [item for _, item in sorted(timed, key=lambda pair: pair[0])]


def replay_input(
    audio: Array | bytes,
    listening: Listening,
    trace: int,
    grammar: int = 0,
    version_1: bool = False,
    lists: Mapping[str, bytes] | None = None,
) -> bytes:
    request = struct.pack(
        "<7i4xQ",
        trace,
        listening.always_on,
        listening.sensitivity_thousandths,
        listening.nbest,
        listening.trailing_silence_ms,
        listening.max_utterance_ms,
        grammar,
        listening.first_sample,
    )
    if not version_1:
        wake = listening.wake_sensitivity_thousandths, listening.wake_wait_ms, listening.follow_up_ms
        request += struct.pack("<4i", *wake, listening.option_bits + _LISTS * bool(lists))
    if (intents := listening.intents) is not None:
        request += struct.pack(f"<{1 + len(intents)}I", len(intents), *map(id_of, intents))
    if lists:
        request += struct.pack("<I", len(lists))
        request += b"".join(struct.pack("<2I", id_of(slot), len(data)) + data for slot, data in lists.items())
    return request + (audio if isinstance(audio, bytes) else as_given(None, audio))


def read_replay_output(output: bytes) -> Replayed:
    return Replayed.of(replay_records(io.BytesIO(output).read))


def replay_records(read: Callable[[int], bytes]) -> Iterator[Shown]:
    """Raises ValueError if the output is garbled."""
    text_kind, text = 0, b""
    for kind, width, data in _records(read):
        if kind == _RESULT_TEXT and text_kind:
            text += data
            continue
        if text_kind:
            yield _report(text_kind, text)
        text_kind, text = kind if kind in (_RESULT_START, _EVENT_START) else 0, b""
        if kind == _REFUSAL and data == _NO_ROOM:
            raise DashvoxError("the firmware has no memory for so many results; build it with a larger --nbest")
        if kind == _REFUSAL:
            raise ValueError("the decoder did not start")
        if not text_kind:
            yield kind, width, data
    if text_kind:
        yield _report(text_kind, text)


def _records(read: Callable[[int], bytes]) -> Iterator[RawRow]:
    while header := read(_RECORD.size):
        if len(header) < _RECORD.size:
            raise ValueError("a record is cut short")
        kind, width, count = _RECORD.unpack(header)
        if abs(width) not in (1, 2, 4) or not 0 <= (size := abs(width) * count) <= _LONGEST_RECORD:
            raise ValueError("a record's header is garbled")
        if len(data := read(size)) < size:
            raise ValueError("a record is cut short")
        yield kind, width, data


def _report(kind: int, text: bytes) -> Result | Event:
    try:
        return Result.from_decoder(text.splitlines()) if kind == _RESULT_START else Event.from_decoder(text)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError("a result is garbled") from error
