"""The float front end: samples to log-mel frames, with online mean normalisation (CMN). Logs are to base 2."""

from functools import cache

import numpy as np
import scipy  # loads scipy.fft when it is first used
from numpy.lib.stride_tricks import sliding_window_view

from dashvox import _loops
from dashvox.aliases import Array
from dashvox.files.audio import SAMPLE_RATE

FRAME_SAMPLES = 400
HOP_SAMPLES = 160
FFT_SIZE = 512
BANDS = 32
LOWEST_HZ, HIGHEST_HZ = 80.0, 7600.0
PRE_EMPHASIS = 31 / 32
ENERGY_FLOOR = 128.0  # a little above the rounding noise of 16-bit samples

# CMN's mean moves only on frames that stand out from the background, so pauses leave it alone.
PRIOR_FRAMES = 60  # the trained prior weighs as much as this many frames of speech
MEMORY_FRAMES = 400
VOICE_MARGIN = 1.5
BACKGROUND_RISE_SHIFT, BACKGROUND_FALL_SHIFT = 7, 2
SILENCE_LEVEL = 7.0625  # just above the floor; such a frame is digital silence, and says nothing of the background

# The foreground's level jumps to the loudest voice, and sinks by 1 dB a second. Frames far below it leave the mean
# alone too, so a normalised frame tells the network how far it lies below the foreground.
FOREGROUND_SPAN = 6.0
FOREGROUND_RISE_SHIFT, FOREGROUND_SINK = 2, 7 / 2048

# VTLN warp factors, the neutral one first: 13 within 12%, and up to 30% for children.
ADULT_WARPS = (1.0, *(percent / 100 for percent in range(88, 113, 2) if percent != 100))
CHILD_WARPS = (*ADULT_WARPS, *(percent / 100 for percent in range(115, 131, 3)))


def frame_count(samples: int) -> int:
    return max(0, (samples - FRAME_SAMPLES) // HOP_SAMPLES + 1)


@cache
def hann_window() -> Array:
    return np.sin(np.pi * (np.arange(FRAME_SAMPLES) + 0.5) / FRAME_SAMPLES) ** 2


@cache
def dct_matrix() -> Array:
    """(BANDS, BANDS), orthonormal: log-mel frames to cepstra."""
    return scipy.fft.dct(np.eye(BANDS), norm="ortho", axis=0)


def band_edges_hz(warp: float = 1.0) -> Array:
    """BANDS + 2 corners. A warp above 1 suits a higher voice; the top corner stays in place."""
    mels = np.linspace(np.log1p(LOWEST_HZ / 700), np.log1p(HIGHEST_HZ / 700), BANDS + 2)
    knee = 0.8 * HIGHEST_HZ / max(warp, 1.0)
    return np.interp(700 * np.expm1(mels), [0, knee, HIGHEST_HZ], [0, knee * warp, HIGHEST_HZ])


def warp_places(warp: float) -> Array:
    """Where the centres of the warped bands lie among the plain ones. Reading a frame there warps it."""
    plain, warped = (np.log1p(band_edges_hz(factor)[1:-1] / 700) for factor in (1.0, warp))
    return np.interp(warped, plain, np.arange(BANDS))


def mel_filters(warp: float = 1.0) -> Array:
    """(BANDS, FFT_SIZE / 2) triangles of unit area."""
    edges = band_edges_hz(warp)
    hz = np.arange(FFT_SIZE // 2) * SAMPLE_RATE / FFT_SIZE
    filters = np.array([np.interp(hz, edges[band : band + 3], [0, 1, 0]) for band in range(BANDS)])
    return filters / filters.sum(axis=1, keepdims=True)


def mel_energies(samples: Array, warp: float = 1.0) -> Array:
    """(frames, BANDS), from samples on the 16-bit scale."""
    if len(samples) < FRAME_SAMPLES:
        return np.zeros((0, BANDS), np.float32)
    emphasised = samples.astype(np.float32)
    emphasised[1:] -= PRE_EMPHASIS * emphasised[:-1]
    frames = sliding_window_view(emphasised, FRAME_SAMPLES)[::HOP_SAMPLES] * hann_window().astype(np.float32)
    spectrum = scipy.fft.rfft(frames, FFT_SIZE)[:, :-1]
    return (spectrum.real**2 + spectrum.imag**2) @ mel_filters(warp).T.astype(np.float32)


def loudness_weights() -> Array:
    """Turn band energies into the power of the samples, by undoing the pre-emphasis and the filters' unit area."""
    centres_hz = band_edges_hz()[1:-1]
    return (np.gradient(centres_hz) / np.sin(np.pi * centres_hz / SAMPLE_RATE) ** 2).astype(np.float32)


def log_mel(energies: Array) -> Array:
    return np.log2(energies + np.float32(ENERGY_FLOOR), dtype=np.float32)


def voiced(frames: Array) -> Array:
    """Which log-mel frames stand out from the tracked background level."""
    levels = frames.mean(axis=1, dtype=np.float32)
    rise, fall = 2.0**-BACKGROUND_RISE_SHIFT, 2.0**-BACKGROUND_FALL_SHIFT
    return _loops.above_background(levels, VOICE_MARGIN, rise, fall, SILENCE_LEVEL)


def in_foreground(frames: Array, span: float) -> Array:
    """The voiced frames within `span` of the foreground's level; all voiced ones if it is 0."""
    if not span:
        return voiced(frames)
    levels = frames.mean(axis=1, dtype=np.float32)
    return voiced(frames) & (levels > _loops.follow_peaks(levels, 2.0**-FOREGROUND_RISE_SHIFT, FOREGROUND_SINK) - span)


def subtract_mean(frames: Array, prior: Array, span: float, prior_frames: int = PRIOR_FRAMES) -> Array:
    """Causal mean normalisation that starts from `prior`, and follows the frames that are `in_foreground`."""
    frames = np.ascontiguousarray(frames, np.float32)
    moves = in_foreground(frames, span)
    return _loops.subtract_mean(frames, moves, prior.astype(np.float32), prior_frames, MEMORY_FRAMES)
