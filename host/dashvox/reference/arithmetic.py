"""The one rule: round to nearest with ties upward, and saturate. Values are held in 64 bits, so nothing wraps."""

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import VALUE_LIMIT


def shift_round(values: Array, bits: int) -> Array:
    return (values + (1 << (bits - 1))) >> bits


def mul_q31(values: Array, factors: Array) -> Array:
    return shift_round(np.multiply(values, factors, dtype=np.int64), 31)


def saturate(values: Array) -> Array:
    return np.clip(values, -VALUE_LIMIT, VALUE_LIMIT)


def products(rows: Array, matrix: Array) -> Array:
    """`rows @ matrix.T`. Sums stay far below 2**53, where 64-bit floats count exactly and much faster."""
    return (rows.astype(np.float64) @ matrix.astype(np.float64).T).astype(np.int64)
