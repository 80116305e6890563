"""The C stages before the decoder, and recordings in the form that a build's hardware would give."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import soxr

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, channel_count, to_pcm
from dashvox.files.channels import check_layout, places
from dashvox.reference.base.stages import RawRow, Stage
from dashvox.reference.search.labels import marked_names
from dashvox.results import Listening
from dashvox_codegen.audio import ENCODINGS, HIGHEST_RATE, LOWEST_RATE, AudioFormat
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import Tables

MOST_INTENTS = 128  # that the head unit and the replay application can be told to enable


class Intake:
    """A converter, and a canceller if there is playback."""

    def __init__(self, image: _bridge.Image, audio: AudioFormat, rows: list[RawRow] | None = None) -> None:
        self.converter, self._audio, self._rows = _bridge.Converter(audio), audio, rows
        self.canceller = _bridge.Canceller(image, audio.played) if audio.played else None

    def take(self, data: bytes) -> Iterator[Array]:
        """Half a second at a time, as the canceller must not run far ahead of the decoder."""
        size = self._audio.rate // 2 * self._audio.frame_bytes
        for start in range(0, max(len(data), 1), size):
            frames = self._shown(Stage.INPUT, self.converter.convert(data[start : start + size]))
            yield self._shown(Stage.ECHO, self.canceller.cancel(frames)) if self.canceller else frames.ravel()

    def finish(self) -> Array:
        return self._shown(Stage.ECHO, self.canceller.finish()) if self.canceller else np.zeros(0, np.int16)

    def _shown(self, stage: Stage, samples: Array) -> Array:
        if self._rows is not None:
            self._rows.append((stage, -2, samples.tobytes()))
        return samples


def audio_format(channels: str | None, rate: int | None, samples: str | None) -> AudioFormat | None:
    """The hardware's audio format, or None if no option asks for one."""
    if rate is not None and not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise DashvoxError(f"rate {rate}: the device takes {LOWEST_RATE} to {HIGHEST_RATE} Hz; choose from those")
    if samples is not None and samples not in ENCODINGS:
        raise DashvoxError(f"samples '{samples}': no such kind; choose one of: {', '.join(ENCODINGS)}")
    if channels is None and not (rate or samples):
        return None
    return AudioFormat(rate or SAMPLE_RATE, samples or "s16", "m" if channels is None else check_layout(channels))


def check_listening(build: Build, listening: Listening) -> None:
    if listening.option_bits and build.manifest["version"] < 3:
        raise DashvoxError(
            f"{build.folder}: was built before --confirm and --meanings existed, and --intents; build it again"
        )
    if listening.intents is not None:
        check_intents([build.tables(number) for number in range(len(build.grammars))], listening)
        if len(listening.intents) > MOST_INTENTS:
            raise DashvoxError(f"--intents: the firmware's applications take {MOST_INTENTS} at most; enable fewer")


def check_intents(grammars: Sequence[Tables], listening: Listening) -> None:
    """Each enabled intent must be in one of the grammars."""
    known = (
        sorted({name for tables in grammars for name in marked_names(tables, "intent")}) if listening.intents else []
    )
    if unknown := [name for name in listening.intents or () if name not in known]:
        raise DashvoxError(
            f"--intents {unknown[0]}: the grammar has no such public rule; choose from: {', '.join(known)}"
        )


def check_playback(build: Build, layout: str | None) -> None:
    played = 0 if layout is None else check_layout(layout).count("p")
    if played > (build.audio.played if build.audio else 0):
        lacks = "takes mono playback" if build.audio and build.audio.played else "has no echo canceller"
        raise DashvoxError(f"{build.folder}: {lacks}; build it with --channels m{'p' * played}")


def layout_for(build: Build, path: Path, layout: str | None) -> str | None:
    """The layout in which to read a recording: the build's own, if none is named and the recording has as many."""
    if layout is None and build.audio and path.is_file():
        with suppress(DashvoxError):  # it may have no header; else reading it will say what is wrong
            return build.audio.channels if channel_count(path) == len(build.audio.channels) else None
    return layout


def as_given(audio: AudioFormat | None, samples: Array, rate: int = SAMPLE_RATE) -> bytes:
    """From the microphone, or rows of it and the playback. What playback they lack is silent; mono serves as stereo."""
    if audio is None:
        return samples.astype("<i2").tobytes()
    if rate != audio.rate and len(samples):
        samples = to_pcm(soxr.resample(samples.astype(np.float32), rate, audio.rate))
    rows, frames = np.column_stack([samples]), np.zeros((len(samples), len(audio.channels)), "<i4")
    frames[:, places(audio.channels, "m")] = rows[:, :1]
    if rows.shape[1] > 1:
        frames[:, places(audio.channels, "p")] = rows[:, 1:]
    frames <<= {"s16": 0, "s32": 16}.get(audio.samples, 8)
    return frames.view(np.uint8).reshape(-1, 4)[:, : audio.sample_bytes].tobytes()
