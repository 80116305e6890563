"""Tables of the Gaussians."""

import math
from typing import Any

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.reference.acoustic.codebook import STORED_TRIANGLE
from dashvox_codegen.schema import VALUE_LIMIT

_BYTE_UNITS = 24  # per standard deviation at most, since a distance stops at 255


def codebook_tables(codebook: Codebook, bits: int = 16) -> dict[str, Any]:
    """A cost is a sum of squared distances. They are scaled up as far as their types allow."""
    constants = 4 * codebook.sharpness * codebook.log_determinants
    shapes = _in_bytes(codebook) if bits == 8 and not codebook.is_full else _in_halfwords(codebook)
    return {"gaussian_costs_q3": np.rint(constants - constants.min()), **shapes}


def _in_bytes(codebook: Codebook) -> dict[str, Any]:
    byte_shift = max(math.ceil(math.log2(np.abs(codebook.means).max() * 256 / 127)), 1)
    roots_q6 = codebook.covariances.astype(np.float64) ** -0.5 * 2**byte_shift / 4  # per unit of a mean
    base = math.sqrt(4 * codebook.sharpness)
    shift = max(math.floor(2 * math.log2(min(255 / np.quantile(roots_q6, 0.999), _BYTE_UNITS) / base)), 1)
    return {
        "byte_means": np.rint(codebook.means * 256 / 2**byte_shift) + 128,
        "byte_scales_q6": np.clip(np.rint(roots_q6 * base * 2 ** (shift / 2)), 1, 255),
        "byte_shift": byte_shift,
        "gaussian_shift": shift,
    }


def _in_halfwords(codebook: Codebook) -> dict[str, Any]:
    covariances = codebook.covariances.astype(np.float64)
    if codebook.is_full:
        roots = np.linalg.inv(np.linalg.cholesky(covariances))
        room = min(32767 / np.abs(roots).max(), 0.99 * 2**30 / VALUE_LIMIT / np.abs(roots).sum(axis=2).max())
    else:
        roots = covariances**-0.5
        room = 16383 / roots.max()
    base = 128 * math.sqrt(4 * codebook.sharpness)  # the scale at which squares of Q8 distances are in Q3
    shift = min(math.floor(2 * math.log2(room / base)), 12)
    scaled = np.rint(roots * base * 2 ** (shift / 2))
    return {
        "gaussian_means_q8": np.rint(codebook.means * 256),
        "gaussian_shift": shift,
        **(
            {"gaussian_factors_q15": scaled[:, STORED_TRIANGLE]}
            if codebook.is_full
            else {"gaussian_scales_q15": scaled}
        ),
    }
