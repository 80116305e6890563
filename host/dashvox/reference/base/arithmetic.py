"""Fixed-point arithmetic, in 64 bits so that nothing wraps. These shifts round to nearest, with ties upward."""

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import VALUE_LIMIT, Tables


def shift_round(values: Array, bits: int) -> Array:
    return (values + (1 << (bits - 1))) >> bits


def mul_q31(values: Array, factors: Array) -> Array:
    return shift_round(np.multiply(values, factors, dtype=np.int64), 31)


def saturate(values: Array) -> Array:
    return np.clip(values, -VALUE_LIMIT, VALUE_LIMIT)


def products(rows: Array, matrix: Array) -> Array:
    """`rows @ matrix.T`. Sums stay far below 2**53, where 64-bit floats count exactly and much faster."""
    return (rows.astype(np.float64) @ matrix.astype(np.float64).T).astype(np.int64)


def to_samples(values: Array) -> Array:
    return np.clip(values, -32768, 32767).astype(np.int16)


def sine_q30(half_turns_q16: Array) -> Array:
    """An odd polynomial of degree 7, over a quarter turn."""
    phase = half_turns_q16 & 0xFFFF
    x_q31 = np.minimum(np.minimum(phase, 0x10000 - phase), 0x7FFF) << 16
    square, sum_q30 = mul_q31(x_q31, x_q31), np.full_like(phase, -4_652_626)
    for coefficient in (85_291_978, -693_522_166, 1_686_624_005):
        sum_q30 = coefficient + mul_q31(sum_q30, square)
    return np.where(half_turns_q16 & 0x10000, -1, 1) * mul_q31(sum_q30, x_q31)


def log_add(tables: Tables, a_q3: Array, b_q3: Array) -> Array:
    """The cost of the sum of two probabilities, from their costs."""
    return np.minimum(a_q3, b_q3) - np.append(tables.log_add_q3, 0).take(np.abs(a_q3 - b_q3), mode="clip")
