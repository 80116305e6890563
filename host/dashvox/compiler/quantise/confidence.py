"""Tables of what counts as speech, and of the confidence of a model without judges."""

from typing import Any

import numpy as np

from dashvox.acoustics.model import Model


def confidence_tables(model: Model) -> dict[str, Any]:
    tuning, calibration = model.tuning, model.calibration
    return {
        "speech_floor_q3": round(8 * tuning.filler_cost / 2),
        "speech_span_q3": round(8 * tuning.filler_cost / 2),
        "word_weights_q8": np.rint(256 * np.array(calibration.word)),
        "sentence_weights_q8": np.rint(256 * np.array(calibration.sentence)),
        "logistic": np.floor(1000 / (1 + np.exp(8 - (np.arange(256) + 0.5) / 16))),
    }
