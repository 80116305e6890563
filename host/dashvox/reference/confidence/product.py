"""The confidence model.

The probability that a sentence is right is a product: of each word's probability, and of the probability that no other
words were said. An MLP gives each factor, and all are fitted together.
"""

from collections.abc import Sequence

import numpy as np

from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.confidence.competitors import Competitors, Margins
from dashvox.reference.confidence.estimate import Confidence, logistic, weighted_sum
from dashvox.reference.confidence.evidence import Evidence
from dashvox.reference.confidence.features import competitor_features, is_factor, sentence_features, word_features
from dashvox.reference.confidence.mlp import logit_q8
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables


def command(
    tables: Tables, log: Sequence[Step], competitors: Competitors | None, hypothesis: Hypothesis, tracer: Tracer | None
) -> Confidence:
    """Without `competitors`, the words are not rescored."""
    evidence, logits, carriers, product_q16 = Evidence(tables, log, hypothesis), list[int](), list[int](), 1 << 16
    for place, word in enumerate(hypothesis.words):
        features = word_features(evidence, place)
        margins = competitors.rescore(log, hypothesis, place) if competitors and is_factor(features) else Margins()
        if tracer:
            tracer(Stage.COMPETITORS, np.ravel(margins))
        logits.append(logit_q8(tables, tables.word_mlp_q8, features + competitor_features(margins), tracer))
        if is_factor(features):
            product_q16 = (product_q16 * logistic(tables, 256 * logits[-1]) + 500) // 1000
            carriers += logits[-1:] * (not word.traits.homophone_id)
    nothing_left_q8 = logit_q8(tables, tables.sentence_mlp_q8, sentence_features(evidence), tracer)
    nothing_left = logistic(tables, 256 * nothing_left_q8)
    return Confidence(
        sentence=product_q16 * nothing_left >> 16,
        words=tuple(logistic(tables, 256 * logit) for logit in logits),
        nothing_left=nothing_left,
        level=evidence.level,
        promising=nothing_left_q8 >= 0 and weighted_sum(logits, [word.steps for word in hypothesis.words]) >= 0,
        slots_only=max(carriers, default=0) < 0,
        hum=evidence.is_hum(),
    )
