"""The two files of the firmware's replay application. firmware/apps/replay.c describes them."""

import struct
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.reference.stages import RawRow
from dashvox.results import Listening, Result

TRACE_STAGES, TRACE_TABLES = 1, 2
_RESULT_START, _RESULT_TEXT, _REFUSAL = 100, 101, 102
_NO_ROOM = struct.pack("<i", -2)
_RECORD = struct.Struct("<3i")


class Replayed(NamedTuple):
    results: list[Result]
    rows: list[RawRow]


def replay_input(samples: Array, listening: Listening, trace: int, grammar: int = 0) -> bytes:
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
    return request + samples.astype("<i2").tobytes()


def read_replay_output(output: bytes) -> Replayed:
    """Raises ValueError if it is garbled."""
    texts: list[bytes] = []
    rows, place = [], 0
    while place + _RECORD.size <= len(output):
        kind, width, count = _RECORD.unpack_from(output, place)
        start = place + _RECORD.size
        place = start + abs(width * count)
        if kind == _REFUSAL and output[start:place] == _NO_ROOM:
            raise DashvoxError("the firmware has no memory for so many results; build it with a larger --nbest")
        if kind == _REFUSAL:
            raise ValueError("the decoder did not start")
        if kind == _RESULT_START:
            texts.append(b"")
        elif kind == _RESULT_TEXT and texts:
            texts[-1] += output[start:place]
        else:
            rows.append((kind, width, output[start:place]))
    if place != len(output):
        raise ValueError("a record is cut short")
    return Replayed([Result.from_decoder(text.splitlines()) for text in texts], rows)
