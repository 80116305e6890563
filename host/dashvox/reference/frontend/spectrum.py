"""Samples to spectra: pre-emphasis, window, and a real FFT by way of a complex one of half the size."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashvox.acoustics.frontend import FFT_SIZE, FRAME_SAMPLES, HOP_SAMPLES
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import mul_q31
from dashvox_codegen.schema import Tables

_POINTS = FFT_SIZE // 2


def window(tables: Tables, samples: Array, previous: int) -> Array:
    """(frames, FFT_SIZE) in Q4: the even samples, then the odd ones. `previous` is the sample before the first."""
    wide = samples.astype(np.int64)
    emphasised_q5 = 32 * wide - 31 * np.append(previous, wide[:-1])
    frames = mul_q31(sliding_window_view(emphasised_q5, FRAME_SAMPLES)[::HOP_SAMPLES], tables.window_q31)
    frames = np.pad(frames, ((0, 0), (0, FFT_SIZE - FRAME_SAMPLES)))
    return np.hstack([frames[:, ::2], frames[:, 1::2]])


def spectrum(tables: Tables, windowed: Array) -> Array:
    """(frames, FFT_SIZE) in Q5: the real parts of bins 0 to 255, then the imaginary ones. Bin 0 is left zero."""
    bins = real_fft(tables, windowed.reshape(-1, 2, _POINTS).swapaxes(0, 1))
    bins[..., 0] = 0
    return np.hstack(list(bins))


def real_fft(tables: Tables, points: Array) -> Array:
    """From the even and the odd samples, along the first axis, to the real and imaginary parts of twice the bins."""
    z = complex_fft(tables, points)
    bins = split(tables, z)
    bins[0, ..., 0] = 2 * (z[0, ..., 0] + z[1, ..., 0])
    return bins


def complex_fft(tables: Tables, z: Array) -> Array:
    twiddles = tables.fft_twiddles_q31.reshape(3, 16, 3, 2, 4).transpose(0, 2, 3, 1, 4).reshape(3, 3, 2, 64)
    for number, span in enumerate((1, 4, 16, 64)):
        a, b, c, d = (z[..., first : first + 64] for first in range(0, _POINTS, 64))
        turned = np.stack([b[1] - d[1], d[0] - b[0]])  # (b - d) times -i
        legs = [a + b + c + d, a - c + turned, a - b + c - d, a - c - turned]
        if span < 64:
            legs[1:] = map(_rotate, legs[1:], twiddles[number])
        z = np.stack([leg.reshape(2, -1, 64 // span, span) for leg in legs], axis=3).reshape(z.shape)
    return z


def split(tables: Tables, z: Array) -> Array:
    """Bins 1 to 255 of the real FFT, from the complex one."""
    low, high = z[..., 1:129], _conjugate(z[..., :127:-1])
    even, odd = low + high, _rotate(low - high, tables.split_twiddles_q31.reshape(2, -1))
    bins = np.zeros_like(z)
    bins[..., 1:129], bins[..., :127:-1] = even + odd, _conjugate(even - odd)
    return bins


def _rotate(z: Array, by: Array) -> Array:
    return np.stack([mul_q31(z[0], by[0]) - mul_q31(z[1], by[1]), mul_q31(z[0], by[1]) + mul_q31(z[1], by[0])])


def _conjugate(z: Array) -> Array:
    return np.stack([z[0], -z[1]])
