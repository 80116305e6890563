"""Frames as hardware gives them, to 16 bits at 16 kHz."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashvox.aliases import Array
from dashvox.files.audio import SAMPLE_RATE
from dashvox.files.channels import places
from dashvox.reference.base.arithmetic import mul_q31, shift_round, sine_q30, to_samples
from dashvox_codegen.audio import AudioFormat

_MOST_PHASES = 32
_CUTOFF_Q16 = 63_488  # of half the lower rate
_BLOCK = 4096


def convert(audio: AudioFormat, data: bytes) -> Array:
    """Rows of the microphones' mean and the playback."""
    wide = _wide(audio, data)
    microphones = wide[:, places(audio.channels, "m")]
    mean = _divided(microphones.sum(axis=1), microphones.shape[1])
    frames = to_samples(shift_round(np.column_stack([mean, wide[:, places(audio.channels, "p")]]), 8))
    return frames if audio.rate == SAMPLE_RATE else _resampled(frames, audio.rate)


def _wide(audio: AudioFormat, data: bytes) -> Array:
    """On a scale of 24 bits."""
    whole = np.frombuffer(data, np.uint8, len(data) // audio.frame_bytes * audio.frame_bytes)
    parts = whole.reshape(-1, len(audio.channels), audio.sample_bytes).astype(np.int64)
    parts = np.pad(parts, ((0, 0), (0, 0), (1, 0))) if audio.samples == "s16" else parts
    unsigned = (parts[..., 1:] if audio.samples == "s32" else parts[..., :3]) @ np.array([1, 1 << 8, 1 << 16])
    return unsigned - (unsigned >> 23 << 24)


def _divided(values: Array, divisors: Array | int) -> Array:
    """Toward zero."""
    return np.sign(values) * (np.abs(values) // divisors)


def _taps_q14(rate: int, phases: int) -> Array:
    """A row for each phase, and one for a whole sample later."""
    half = 8 * max(-(-rate // 8000), 2)
    apart = np.abs(np.arange(1 - half, half + 1) * phases - np.arange(phases + 1)[:, None])
    half_turns_q16 = apart * (_CUTOFF_Q16 * min(rate, SAMPLE_RATE) // rate) // phases
    window_q15 = 32768 - ((apart * 32768 // (half * phases)) ** 2 >> 15)
    raw = np.where(apart, _divided(sine_q30(half_turns_q16), np.maximum(half_turns_q16, 1)), round(math.pi * 2**14))
    for _ in range(3):
        raw = shift_round(raw * window_q15, 15)
    taps = shift_round(_divided(raw * 32768, raw.sum(axis=1, keepdims=True)), 1)
    taps[:, half] += 16384 - taps.sum(axis=1)
    return taps


def _resampled(frames: Array, rate: int) -> Array:
    phases = min(SAMPLE_RATE // math.gcd(rate, SAMPLE_RATE), _MOST_PHASES)
    length = (taps := _taps_q14(rate, phases)).shape[1]
    if len(frames) <= length // 2:
        return frames[:0]
    windows = sliding_window_view(np.pad(frames, ((length // 2 - 1, 0), (0, 0))), length, axis=0)
    times, blocks = np.arange(0, len(windows) * SAMPLE_RATE, rate), []
    for start in range(0, len(times), _BLOCK):
        firsts, rests = np.divmod(times[start : start + _BLOCK], SAMPLE_RATE)
        rows, between = np.divmod(rests * phases, SAMPLE_RATE)
        early, late = (np.einsum("nck,nk->nc", windows[firsts], taps[rows + more]) for more in (0, 1))
        blocks.append(early + mul_q31(late - early, between[:, None] * (2**31 // SAMPLE_RATE)))
    return to_samples(shift_round(np.concatenate(blocks), 14))
