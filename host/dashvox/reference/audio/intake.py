"""The stages before the decoder."""

from collections.abc import Iterator

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.audio.converter import converted_blocks, converted_count
from dashvox.reference.audio.echo import Cancelled
from dashvox.reference.base.signals import LazySignal, Signal
from dashvox.reference.base.stages import Stage, Tracer
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.schema import Tables

_HISTORY_SAMPLES = 1024


def take_in(
    tables: Tables, audio: AudioFormat, data: bytes | Signal, tracer: Tracer | None = None
) -> tuple[LazySignal, Cancelled | None]:
    """The samples that the decoder gets from the bytes of these frames. They can be read once, in order."""
    octets = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else data

    def blocks() -> Iterator[Array]:
        for frames in converted_blocks(audio, octets):
            if tracer:
                tracer(Stage.INPUT, frames.ravel())
            yield frames if audio.played else frames[:, 0]

    converted = LazySignal(blocks(), converted_count(audio, len(octets)), _HISTORY_SAMPLES)
    if not audio.played:
        return converted, None
    cancelled = Cancelled(tables, converted, tracer)
    return cancelled.samples, cancelled
