"""Tables of speech detection, and the logistic function that every confidence model uses."""

from typing import Any

import numpy as np

from dashvox.acoustics.model import Model


def confidence_tables(model: Model) -> dict[str, Any]:
    thresholds = model.step_thresholds()
    return {
        "speech_floor_q3": round(8 * thresholds.speech_floor),
        "speech_span_q3": round(8 * thresholds.speech_span),
        "logistic": np.floor(1000 / (1 + np.exp(8 - (np.arange(256) + 0.5) / 16))),
    }
