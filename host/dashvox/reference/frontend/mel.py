"""Spectra to the base-2 logarithms of their mel bands."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import mul_q31
from dashvox_codegen.schema import Tables

_POWERS_OF_TWO = 1 << np.arange(63)


def mel(tables: Tables, spectra: Array) -> Array:
    """(frames, BANDS) in Q8."""
    lengths = tables.mel_lengths.astype(int)
    firsts = np.cumsum(lengths) - lengths
    bins = np.arange(lengths.sum()) + np.repeat(tables.mel_starts - firsts, lengths)
    parts = spectra.reshape(len(spectra), 2, -1)[:, :, bins]
    power_q10 = (mul_q31(parts, tables.mel_weights_q31) * parts).sum(axis=1)
    energies_q10 = np.add.reduceat(power_q10, firsts, axis=1) + tables.energy_floor_q10
    top_bits = np.searchsorted(_POWERS_OF_TWO, energies_q10, side="right") - 1
    return (top_bits - 10) * 256 + tables.log2_q8[(energies_q10 >> (top_bits - 8)) & 255]
