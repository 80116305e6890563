"""The stages before the decoder."""

from dashvox.aliases import Array
from dashvox.reference.converter import convert
from dashvox.reference.echo import cancel
from dashvox.reference.stages import Stage, Tracer
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.schema import Tables


def take_in(tables: Tables, audio: AudioFormat, data: bytes, tracer: Tracer | None = None) -> Array:
    """The samples that the decoder gets from all these frames."""
    frames = convert(audio, data)
    samples = cancel(tables, frames) if audio.played else frames[:, 0]
    if tracer:
        tracer(Stage.INPUT, frames.ravel())
    if tracer and audio.played:
        tracer(Stage.ECHO, samples)
    return samples
