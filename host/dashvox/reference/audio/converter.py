"""Frames as hardware gives them, to 16 bits at 16 kHz."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashvox.aliases import Array
from dashvox.files.audio import SAMPLE_RATE
from dashvox.files.channels import places
from dashvox.reference.base.arithmetic import mul_q31, shift_round, sine_q30, to_samples
from dashvox.reference.base.signals import Signal
from dashvox_codegen.audio import AudioFormat

_MOST_PHASES = 32
_CUTOFF_Q16 = 63_488  # of half the lower rate
_BLOCK = 4096


def convert(audio: AudioFormat, data: bytes) -> Array:
    """Rows of the microphones' mean and the playback."""
    return np.concatenate(list(converted_blocks(audio, np.frombuffer(data, np.uint8))))


def converted_count(audio: AudioFormat, size: int) -> int:
    """The rows that so many bytes give."""
    frames = size // audio.frame_bytes
    if audio.rate == SAMPLE_RATE:
        return frames
    return -(-max(frames - _half_taps(audio.rate), 0) * SAMPLE_RATE // audio.rate)


def converted_blocks(audio: AudioFormat, octets: Signal) -> Iterator[Array]:
    """The same rows, in one block at least."""

    def frames(first: int, end: int) -> Array:
        """Those before the first are silent."""
        wide = _wide(audio, octets[max(first, 0) * audio.frame_bytes : end * audio.frame_bytes])
        microphones = wide[:, places(audio.channels, "m")]
        mean = _divided(microphones.sum(axis=1), microphones.shape[1])
        rows = to_samples(shift_round(np.column_stack([mean, wide[:, places(audio.channels, "p")]]), 8))
        return np.pad(rows, ((max(-first, 0), 0), (0, 0)))

    count = converted_count(audio, len(octets))
    if audio.rate == SAMPLE_RATE or not count:
        return (frames(first, min(first + _BLOCK, count)) for first in range(0, max(count, 1), _BLOCK))
    return _resampled(frames, count, audio.rate)


def _wide(audio: AudioFormat, octets: Array) -> Array:
    """On a scale of 24 bits."""
    parts = octets.reshape(-1, len(audio.channels), audio.sample_bytes).astype(np.int64)
    parts = np.pad(parts, ((0, 0), (0, 0), (1, 0))) if audio.samples == "s16" else parts
    unsigned = (parts[..., 1:] if audio.samples == "s32" else parts[..., :3]) @ np.array([1, 1 << 8, 1 << 16])
    return unsigned - (unsigned >> 23 << 24)


def _divided(values: Array, divisors: Array | int) -> Array:
    """Toward zero."""
    return np.sign(values) * (np.abs(values) // divisors)


def _half_taps(rate: int) -> int:
    return 8 * max(-(-rate // 8000), 2)


def _taps_q14(rate: int, phases: int) -> Array:
    """A row for each phase, and one for a whole sample later."""
    half = _half_taps(rate)
    apart = np.abs(np.arange(1 - half, half + 1) * phases - np.arange(phases + 1)[:, None])
    half_turns_q16 = apart * (_CUTOFF_Q16 * min(rate, SAMPLE_RATE) // rate) // phases
    window_q15 = 32768 - ((apart * 32768 // (half * phases)) ** 2 >> 15)
    raw = np.where(apart, _divided(sine_q30(half_turns_q16), np.maximum(half_turns_q16, 1)), round(math.pi * 2**14))
    for _ in range(3):
        raw = shift_round(raw * window_q15, 15)
    taps = shift_round(_divided(raw * 32768, raw.sum(axis=1, keepdims=True)), 1)
    taps[:, half] += 16384 - taps.sum(axis=1)
    return taps


def _resampled(frames: Callable[[int, int], Array], count: int, rate: int) -> Iterator[Array]:
    phases, half = min(SAMPLE_RATE // math.gcd(rate, SAMPLE_RATE), _MOST_PHASES), _half_taps(rate)
    taps = _taps_q14(rate, phases)
    for start in range(0, count, _BLOCK):
        centres, rests = np.divmod(rate * np.arange(start, min(start + _BLOCK, count)), SAMPLE_RATE)
        around = frames(int(centres[0]) + 1 - half, int(centres[-1]) + 1 + half)
        windows = sliding_window_view(around, 2 * half, axis=0)[centres - centres[0]]
        rows, between = np.divmod(rests * phases, SAMPLE_RATE)
        early, late = (np.einsum("nck,nk->nc", windows, taps[rows + more]) for more in (0, 1))
        yield to_samples(shift_round(early + mul_q31(late - early, between[:, None] * (2**31 // SAMPLE_RATE)), 14))
