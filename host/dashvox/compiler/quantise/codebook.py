"""Tables of the Gaussians."""

import math
from typing import Any

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.reference.codebook import STORED_TRIANGLE
from dashvox_codegen.schema import VALUE_LIMIT


def codebook_tables(codebook: Codebook) -> dict[str, Any]:
    """A cost is a sum of squared distances. They are scaled up as far as their types allow."""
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
    constants = 4 * codebook.sharpness * codebook.log_determinants
    return {
        "gaussian_means_q8": np.rint(codebook.means * 256),
        "gaussian_costs_q3": np.rint(constants - constants.min()),
        "gaussian_shift": shift,
        **(
            {"gaussian_factors_q15": scaled[:, STORED_TRIANGLE]}
            if codebook.is_full
            else {"gaussian_scales_q15": scaled}
        ),
    }
