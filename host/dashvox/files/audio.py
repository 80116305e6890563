"""Recordings in, 16-bit samples out: the microphone's alone, or frames of it and of what the car plays."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import soundfile
import soxr

from dashvox.aliases import Array, PathLike
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.files.audio_headers import Plain
from dashvox.files.channels import check_layout, sorted_out
from dashvox.files.containers import Note, Sound, opened
from dashvox.notes import note as log_note

SAMPLE_RATE = 16_000
LOWEST_RATE, HIGHEST_RATE = 8_000, 384_000
LONGEST_HOURS = 4  # of a recording that is held in memory
STANDARD_INPUT = Path("-")
_LOUDEST_FLOAT = 16.0  # float files may overshoot full scale, but not by this much
_CANCELLED_SHARE = 0.1  # of the channels' power, if no more is left in their mean


def read_audio(path: PathLike, raw_rate: int | None = None, channels: str | None = None) -> Array:
    """A whole recording as int16 samples. `raw_rate` is the rate of a file without a header.

    If the layout `channels` has playback, each row holds the microphone and then that.
    """
    return joined_blocks(str(path), audio_blocks(Path(path), raw_rate, channels))


def joined_blocks(name: str, blocks: Iterable[Array], rate: int = SAMPLE_RATE) -> Array:
    held, count = [], 0
    for block in blocks:
        held.append(block)
        if (count := count + len(block)) > LONGEST_HOURS * 3600 * rate:
            raise DashvoxError(f"{name}: lasts over {LONGEST_HOURS} hours; cut it, or use 'recognize --stream'")
    return np.concatenate(held)


def channel_count(path: PathLike) -> int:
    with _open(Path(path), None, 1, _unheard) as sound:
        return sound.channels


def audio_blocks(
    path: Path,
    raw_rate: int | None = None,
    channels: str | None = None,
    note: Note | None = None,
    rate: int = SAMPLE_RATE,
) -> Iterator[Array]:
    """A recording as it is read, at `rate`, in one block at least. With no layout, all channels are microphones.

    With `raw_rate`, a file without a header is 16-bit little-endian. Standard input is that at 16 kHz by default.
    Without `note`, a file that was cut short is logged, and nothing is said of its channels.
    """
    name = "standard input" if path == STANDARD_INPUT else str(path)
    with _open(path, raw_rate, 1 if channels is None else len(check_layout(channels)), note or log_note) as sound:
        yield from sound_blocks(name, sound, channels, note or _unheard, rate)


def sound_blocks(name: str, sound: Sound, channels: str | None, note: Note, rate: int) -> Iterator[Array]:
    if not LOWEST_RATE <= sound.rate <= HIGHEST_RATE:
        raise DashvoxError(
            f"{name}: is sampled at {sound.rate} Hz; record speech at {LOWEST_RATE} to {HIGHEST_RATE} Hz"
        )
    if channels and len(channels) != sound.channels:
        count = f"{sound.channels} channel{'s' * (sound.channels != 1)}"
        raise DashvoxError(f"{name}: has {count}, and '{channels}' names {len(channels)}; give a letter for each")
    layout = channels or "m" * sound.channels
    if not channels and sound.channels > 2:
        note(f"{name}: its {sound.channels} channels are averaged; say which is the microphone with --channels")
    blocks, columns = _sorted_blocks(name, sound.blocks, layout, note), 1 + layout.count("p")
    for block in _resampled(blocks, columns, sound.rate, rate):
        yield to_pcm(32768 * (block if columns > 1 else block[:, 0]))


def check_samples(samples: Array, columns: int = 1) -> Array:
    shape = () if columns == 1 else (columns,)
    if (
        not isinstance(samples, np.ndarray)
        or samples.dtype != np.int16
        or not samples.ndim
        or samples.shape[1:] != shape
    ):
        found = f"{samples.dtype} of shape {samples.shape}" if isinstance(samples, np.ndarray) else type(samples)
        wanted = f"{columns} columns" if shape else "one row"
        raise DashvoxError(f"the samples are {found}; give a NumPy array with {wanted} of int16, at 16 kHz")
    return np.ascontiguousarray(samples)


def to_pcm(samples: Array) -> Array:
    """Round and clip samples that are already on the 16-bit scale."""
    return np.clip(np.rint(samples), -32768, 32767).astype(np.int16)


def write_wav(path: Path, samples: Array) -> None:
    with atomic_file(path) as file:
        soundfile.write(file, samples, SAMPLE_RATE, "PCM_16", format="WAV")


def _unheard(text: str) -> None:
    pass


@contextmanager
def _open(path: Path, raw_rate: int | None, raw_channels: int, note: Note) -> Iterator[Sound]:
    piped = path == STANDARD_INPUT
    name, raw_rate = ("standard input", raw_rate or SAMPLE_RATE) if piped else (str(path), raw_rate)
    raw = None if raw_rate is None else Plain(raw_rate, raw_channels)
    try:
        with (
            nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file,
            opened(name, file, raw, note) as sound,  # type: ignore[arg-type]
        ):
            yield sound
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except soundfile.LibsndfileError as error:
        is_raw = path.suffix.lower() in (".raw", ".pcm")
        remedy = "give the rate of raw samples with --rate" if is_raw else "convert it to WAV or FLAC"
        raise DashvoxError(
            f"{name}: is not audio that can be read ({error.error_string.strip('. ')}); {remedy}"
        ) from error


def _sorted_blocks(name: str, blocks: Iterator[Array], layout: str, note: Note) -> Iterator[Array]:
    microphones = np.array([letter == "m" for letter in layout])
    apart = together = 0.0
    for block in blocks:
        if not (np.abs(block) <= _LOUDEST_FLOAT).all():
            raise DashvoxError(f"{name}: has samples far beyond full scale, or no numbers; export it again")
        yield (frames := block if layout == "m" else sorted_out(block, layout))
        if microphones.sum() > 1:
            apart += np.square(block[:, microphones]).sum() / microphones.sum()
            together += np.square(frames[:, 0]).sum()
    if together < _CANCELLED_SHARE * apart:
        note(f"{name}: its channels nearly cancel when they are averaged; choose one, as with --channels m-")


def _resampled(blocks: Iterator[Array], columns: int, own_rate: int, rate: int) -> Iterator[Array]:
    nothing = np.zeros((0, columns), np.float32)
    if own_rate == rate:
        yield from blocks
        yield nothing
        return
    resampler = soxr.ResampleStream(own_rate, rate, columns)
    yield from map(resampler.resample_chunk, blocks)
    yield resampler.resample_chunk(nothing, last=True)
