"""The reference and the Cython bridge, run over a recording of any length with every stage shown."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dashvox._bridge import Image
from dashvox.engines.native import Stream
from dashvox.engines.replay import Shown
from dashvox.reference.audio.intake import take_in
from dashvox.reference.base.signals import LazySignal, Signal
from dashvox.reference.base.stages import Tracer
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder
from dashvox.results import Event, Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.schema import Tables


def run_reference(
    tables: Tables, audio: AudioFormat | None, heard: Signal, listening: Listening, tracer: Tracer | None = None
) -> tuple[list[Result], list[Event]]:
    """With `audio`, what is heard is the bytes of frames in that format; else it is samples."""
    events: list[Event] = []
    samples, echo = take_in(tables, audio, heard, tracer) if audio else (heard, None)
    decoder = Decoder(tables, IntegerAcoustics(tables, tracer), listening, tracer, events.append, echo)
    results = list(decoder.decode(samples))
    if isinstance(samples, LazySignal):
        samples.compute(len(samples))  # those after the last frame
    return results, events


def run_bridge(
    image: Image, audio: AudioFormat | None, pieces: Iterable[bytes], listening: Listening
) -> Iterator[Shown]:
    shown: list[Any] = []
    stream = Stream(image, listening, shown, shown.append, audio)
    for piece in pieces:
        for result in stream.hear_frames(piece) if audio else stream.hear(np.frombuffer(piece, "<i2")):
            shown.append(result)
        yield from shown
        shown.clear()
    results = stream.finish()
    yield from shown
    yield from results
