"""What the parts of the echo canceller share. A level is the base-2 logarithm of a bin's power, in Q8.

A spectrum has a row of real parts and one of imaginary parts; samples have a row of even ones and one of odd ones.
"""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import shift_round
from dashvox.reference.frontend.spectrum import complex_fft, split
from dashvox_codegen.schema import Tables

BLOCK = BINS = 256
HALF = BLOCK // 2
DB = 85
EMPHASISED_LIMIT = 31 * 32768
_CONJUGATE = np.array([[1], [-1]])


def emphasised(samples: Array, previous: int) -> Array:
    """(blocks, 2, HALF), from whole blocks. `previous` is the sample before the first."""
    wide = samples.astype(np.int64)
    return (16 * wide - 15 * np.append(previous, wide)[:-1]).reshape(-1, HALF, 2).swapaxes(1, 2)


def log_q8(values: Array) -> Array:
    """The base-2 logarithm, interpolated linearly between powers of two."""
    odd = values | 1
    top = np.frexp(odd)[1].astype(np.int64) - 1
    return 256 * top + (odd << 8 >> top) - 256


def levels_of(bins: Array) -> Array:
    less, more = np.sort(np.abs(bins), axis=0)
    return 2 * log_q8(more + (less >> 2) + (less >> 3))


def level_add(a_q8: Array, b_q8: Array) -> Array:
    return np.maximum(a_q8, b_q8) + (np.maximum(1024 - np.abs(a_q8 - b_q8), 0) ** 2 >> 12)


def power(level_q8: Array, bits: int) -> Array:
    """2 to the power of a level that is at most 0, with the given number of fractional bits."""
    return (256 + (level_q8 & 255)) << (bits - 8) >> np.minimum(-(level_q8 >> 8), 40)


def headroom(values: Array, bits: int) -> int:
    return bits - max(int(np.abs(values).max()).bit_length(), 1)


def scaled(values: Array, shift: int, limit: int) -> Array:
    shift = max(min(shift, 30), -30)
    return np.clip(shift_round(values, -shift) if shift < 0 else values << shift, -limit, limit)


def inverse(tables: Tables, bins: Array, shift: int) -> Array:
    """The samples that have this spectrum, times 2 to the `shift`."""
    up = headroom(bins, 19)
    mirrored = _CONJUGATE * scaled(bins, up, 1 << 19)
    points = split(tables, mirrored)
    points[:, 0] = mirrored[0, 0], -mirrored[0, 0]
    return _CONJUGATE * scaled(complex_fft(tables, points), shift - up - 10, EMPHASISED_LIMIT)
