"""The two files of the firmware's replay application. firmware/apps/replay.c describes them."""

import struct
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox.engines.intake import as_given
from dashvox.errors import DashvoxError
from dashvox.reference.base.stages import RawRow
from dashvox.results import Event, Listening, Result

TRACE_STAGES, TRACE_TABLES = 1, 2
_RESULT_START, _RESULT_TEXT, _REFUSAL, _EVENT_START = 100, 101, 102, 103
_NO_ROOM = struct.pack("<i", -2)
_RECORD = struct.Struct("<3i")


class Replayed(NamedTuple):
    results: list[Result]
    rows: list[RawRow]
    events: list[Event]

    def in_order(self) -> list[Result | Event]:
        """A timeout follows the rejection of an utterance that outlasted it."""
        timed: list[tuple[int, Result | Event]] = [(event.end_sample, event) for event in self.events]
        timed += [
            (result.words[0].start_sample if result.words else result.decided_sample, result) for result in self.results
        ]
        return [item for _, item in sorted(timed, key=lambda pair: pair[0])]


def replay_input(
    audio: Array | bytes, listening: Listening, trace: int, grammar: int = 0, version_1: bool = False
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
        request += struct.pack("<4i", *wake, listening.option_bits)
    return request + (audio if isinstance(audio, bytes) else as_given(None, audio))


def read_replay_output(output: bytes) -> Replayed:
    """Raises ValueError if it is garbled."""
    texts: dict[int, list[bytearray]] = {_RESULT_START: [], _EVENT_START: []}
    text = None
    rows, place = [], 0
    while place + _RECORD.size <= len(output):
        kind, width, count = _RECORD.unpack_from(output, place)
        start = place + _RECORD.size
        place = start + abs(width * count)
        if kind == _REFUSAL and output[start:place] == _NO_ROOM:
            raise DashvoxError("the firmware has no memory for so many results; build it with a larger --nbest")
        if kind == _REFUSAL:
            raise ValueError("the decoder did not start")
        if kind in texts:
            texts[kind].append(text := bytearray())
        elif kind == _RESULT_TEXT and text is not None:
            text += output[start:place]
        else:
            rows.append((kind, width, output[start:place]))
    if place != len(output):
        raise ValueError("a record is cut short")
    results = [Result.from_decoder(bytes(text).splitlines()) for text in texts[_RESULT_START]]
    return Replayed(results, rows, [Event.from_decoder(bytes(text)) for text in texts[_EVENT_START]])
