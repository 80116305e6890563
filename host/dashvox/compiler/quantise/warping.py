"""Tables of the second pass."""

from typing import Any

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import PAUSE_STATE, Model, Templates
from dashvox.aliases import Array

SECOND_PASS_FRAMES = 1200  # a longer utterance gets one pass


def warping_tables(model: Model, states: Array) -> dict[str, Any]:
    templates = model.required_templates().pick(np.append(PAUSE_STATE, states))
    dct, padding = frontend.dct_matrix()[: Templates.CEPSTRA], ((0, -len(templates.means) % 16), (0, 0))
    return {
        "second_pass_frames": SECOND_PASS_FRAMES,
        "warp_places_q8": np.rint([256 * frontend.warp_places(warp) for warp in frontend.CHILD_WARPS]),
        "dct_q14": np.rint(dct * 2**14),
        "state_means_q6": np.pad(np.rint(64 * templates.means @ dct.T), padding),
        "state_precisions_q12": np.clip(np.pad(np.rint(4096 / templates.variances), padding), 1, 65535),
    }
