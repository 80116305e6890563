"""A multilayer perceptron (MLP) with one hidden layer."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.confidence.estimate import logistic, weighted_sum
from dashvox_codegen.schema import Tables

MOST_LOGIT_Q8 = 2047


def logit_q8(tables: Tables, weights_q8: Array, features_q8: list[int], tracer: Tracer | None) -> int:
    """Each hidden unit has a weight per feature. The output takes their thousandths as Q10, and has a bias."""
    if tracer:
        tracer(Stage.VERDICT, np.array(features_q8))
    hidden, output = np.split(weights_q8, [len(weights_q8) // (len(features_q8) + 1) * len(features_q8)])
    units = [logistic(tables, weighted_sum(row, features_q8)) for row in hidden.reshape(-1, len(features_q8)).tolist()]
    return min(max(weighted_sum(output.tolist(), [*units, 1024]) >> 10, -MOST_LOGIT_Q8), MOST_LOGIT_Q8)
