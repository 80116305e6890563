"""The confidence model of format 2: four multilayer perceptrons (MLPs) with one hidden layer.

They are for a word, for leftover speech, for the sentence and for a wake phrase.
"""

from collections.abc import Sequence

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.confidence.estimate import Confidence, logistic, weighted_sum
from dashvox.reference.confidence.features import Evidence, soft
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import FUNCTION_WORD_PHONES

MOST_LOGIT_Q8 = 2047


def command(tables: Tables, log: Sequence[Step], hypothesis: Hypothesis, tracer: Tracer | None) -> Confidence:
    """The least of four: the sentence's, the leftover's, the weakest relevant word's and the best carrier word's."""
    evidence, words = Evidence(tables, log, hypothesis), hypothesis.words
    logits = [logit_q8(tables, tables.word_mlp_q8, evidence.word(place), tracer) for place in range(len(words))]
    each = tuple(logistic(tables, 256 * logit) for logit in logits)
    nothing_left = logit_q8(tables, tables.leftover_mlp_q8, evidence.leftover(), tracer)
    outputs = summary(logits, each, [bool(word.traits.homophone_id) for word in words], nothing_left)
    sentence = logit_q8(tables, tables.sentence_mlp_q8, evidence.sentence() + outputs, tracer)
    weakest_relevant, carrier = outputs[0], _best_carrier(hypothesis, logits)
    return Confidence(
        sentence=logistic(tables, 256 * min(sentence, nothing_left, weakest_relevant, carrier)),
        words=each,
        nothing_left=logistic(tables, 256 * nothing_left),
        level=evidence.level,
        promising=nothing_left >= 0 and weighted_sum(logits, [word.steps for word in words]) >= 0,
        slots_only=carrier < 0,
        hum=evidence.is_hum(),
    )


def wake_phrase(tables: Tables, log: Sequence[Step], hypothesis: Hypothesis, tracer: Tracer | None) -> Confidence:
    evidence = Evidence(tables, log, hypothesis)
    phrase_q8 = logit_q8(tables, tables.wake_mlp_q8, evidence.wake(), tracer)
    return Confidence(logistic(tables, 256 * phrase_q8), level=evidence.level)


def _best_carrier(hypothesis: Hypothesis, logits_q8: Sequence[int]) -> int:
    """No single carrier word matters, but one must have been said, so that a name alone is no call."""
    pairs = zip((word.traits for word in hypothesis.words), logits_q8, strict=True)
    return max(
        (logit for traits, logit in pairs if not traits.homophone_id and traits.phones > FUNCTION_WORD_PHONES),
        default=MOST_LOGIT_Q8,
    )


def summary(
    logits_q8: Sequence[int], words: Sequence[int], relevant: Sequence[bool], nothing_left_q8: int
) -> list[int]:
    """The sentence's last four features, from the other MLPs' outputs."""
    weakest = [
        min(
            (logit for logit, is_relevant in zip(logits_q8, relevant, strict=True) if is_relevant == kind),
            default=MOST_LOGIT_Q8,
        )
        for kind in (True, False)
    ]
    return [*weakest, soft(sum(1000 - confidence for confidence in words), 1000), nothing_left_q8]


def logit_q8(tables: Tables, weights_q8: Array, features_q8: list[int], tracer: Tracer | None) -> int:
    """Each hidden unit has a weight per feature. The output takes their thousandths as Q10, and has a bias."""
    if tracer:
        tracer(Stage.VERDICT, np.array(features_q8))
    hidden, output = np.split(weights_q8, [len(weights_q8) // (len(features_q8) + 1) * len(features_q8)])
    units = [logistic(tables, weighted_sum(row, features_q8)) for row in hidden.reshape(-1, len(features_q8)).tolist()]
    return min(max(weighted_sum(output.tolist(), [*units, 1024]) >> 10, -MOST_LOGIT_Q8), MOST_LOGIT_Q8)
