"""The stages before the decoder."""

from dashvox.aliases import Array
from dashvox.reference.audio.converter import convert
from dashvox.reference.audio.echo import Cancelled, cancel
from dashvox.reference.base.stages import Stage, Tracer
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.schema import Tables


def take_in(
    tables: Tables, audio: AudioFormat, data: bytes, tracer: Tracer | None = None
) -> tuple[Array, Cancelled | None]:
    """The samples that the decoder gets from all these frames."""
    frames = convert(audio, data)
    if tracer:
        tracer(Stage.INPUT, frames.ravel())
    if not audio.played:
        return frames[:, 0], None
    cancelled = cancel(tables, frames)
    if tracer:
        tracer(Stage.ECHO, cancelled.samples)
    return cancelled.samples, cancelled
