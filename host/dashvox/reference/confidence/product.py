"""The confidence model.

The probability that a sentence is right is a product: of each word's probability, of the probability that no other
words were said, and of a factor for the score margin. MLPs give the first two kinds, and are fitted together.
"""

from collections.abc import Sequence

import numpy as np

from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.confidence.competitors import Competitors, Margins
from dashvox.reference.confidence.estimate import Confidence, logistic, weighted_sum
from dashvox.reference.confidence.evidence import Evidence
from dashvox.reference.confidence.features import (
    competitor_features,
    is_factor,
    no_tie_q8,
    not_opposite_q8,
    sentence_features,
    spoken_permille,
    word_features,
)
from dashvox.reference.confidence.mlp import logit_q8
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import PROMISING_SLACK_Q8


def not_opposite(tables: Tables, features: Sequence[int]) -> int:
    """The probability, in thousandths, that the driver did not say the opposite of the word with these features."""
    log_odds_q8 = not_opposite_q8(features)
    return 1000 if log_odds_q8 is None else logistic(tables, 256 * log_odds_q8)


def fixed_factor(tables: Tables, features: Sequence[int]) -> int:
    """What multiplies the word MLP's output, in thousandths."""
    return not_opposite(tables, features) * spoken_permille(features) // 1000


def no_tie(tables: Tables, margin_q3: int) -> int:
    """In thousandths. The sentence has this factor once, and the word that the margin is charged to shows it too."""
    return logistic(tables, 256 * no_tie_q8(margin_q3))


def command(
    tables: Tables, log: Sequence[Step], competitors: Competitors | None, hypothesis: Hypothesis, tracer: Tracer | None
) -> Confidence:
    """Without `competitors`, the words are not rescored."""
    evidence, product_q16 = Evidence(tables, log, hypothesis), 1 << 16
    logits, words, carriers = list[int](), list[int](), list[int]()
    for place, word in enumerate(hypothesis.words):
        features = word_features(evidence, place)
        margins = competitors.rescore(log, hypothesis, place) if competitors and is_factor(features) else Margins()
        if tracer:
            tracer(Stage.COMPETITORS, np.ravel(margins))
        features += competitor_features(margins)
        logits.append(logit_q8(tables, tables.word_mlp_q8, features, tracer))
        probability = logistic(tables, 256 * logits[-1]) * fixed_factor(tables, features) // 1000
        words.append(probability * no_tie(tables, word.margin) // 1000)
        if is_factor(features):
            product_q16 = (product_q16 * probability + 500) // 1000
            carriers += logits[-1:] * (not word.traits.homophone_id)
    product_q16 = (product_q16 * no_tie(tables, hypothesis.margin) + 500) // 1000
    nothing_left_q8 = logit_q8(tables, tables.sentence_mlp_q8, sentence_features(evidence), tracer)
    nothing_left = logistic(tables, 256 * nothing_left_q8)
    lengths = [word.steps for word in hypothesis.words]
    return Confidence(
        sentence=product_q16 * nothing_left >> 16,
        words=tuple(words),
        nothing_left=nothing_left,
        level=evidence.level,
        promising=nothing_left_q8 >= -PROMISING_SLACK_Q8 and weighted_sum(logits, lengths) >= 0,
        slots_only=max(carriers, default=0) < 0,
        hum=evidence.is_hum(),
    )
