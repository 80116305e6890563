"""Tables of format 2, and tables compiled from a model of format 2, keep their confidence model.

It has an MLP for a word, one for leftover speech and one for the sentence, and no competitor words.
"""

from collections.abc import Sequence

from dashvox.reference.base.stages import Tracer
from dashvox.reference.confidence.estimate import Confidence, logistic, weighted_sum
from dashvox.reference.confidence.evidence import Evidence, soft
from dashvox.reference.confidence.features import leftover_features, word_features
from dashvox.reference.confidence.mlp import MOST_LOGIT_Q8, logit_q8
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import FUNCTION_WORD_PHONES


def is_format2(tables: Tables) -> bool:
    return bool(len(tables.word_mlp_q8) and len(tables.leftover_mlp_q8))


def command(tables: Tables, log: Sequence[Step], hypothesis: Hypothesis, tracer: Tracer | None) -> Confidence:
    """The least of four: the sentence's, the leftover's, the weakest relevant word's and the best carrier word's."""
    evidence, words = Evidence(tables, log, hypothesis), hypothesis.words
    logits = [
        logit_q8(tables, tables.word_mlp_q8, word_features(evidence, place), tracer) for place in range(len(words))
    ]
    each = tuple(logistic(tables, 256 * logit) for logit in logits)
    nothing_left = logit_q8(tables, tables.leftover_mlp_q8, leftover_features(evidence), tracer)
    outputs = _summary(logits, each, [bool(word.traits.homophone_id) for word in words], nothing_left)
    sentence = logit_q8(tables, tables.sentence_mlp_q8, _sentence_features(evidence) + outputs, tracer)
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


def _best_carrier(hypothesis: Hypothesis, logits_q8: Sequence[int]) -> int:
    """No single carrier word matters, but one must have been said, so that a name alone is no call."""
    pairs = zip((word.traits for word in hypothesis.words), logits_q8, strict=True)
    return max(
        (logit for traits, logit in pairs if not traits.homophone_id and traits.phones > FUNCTION_WORD_PHONES),
        default=MOST_LOGIT_Q8,
    )


def _summary(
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


def _sentence_features(evidence: Evidence) -> list[int]:
    """All but the last four, which come from the other MLPs' outputs."""
    return [
        *evidence.span(evidence.words, sum(evidence.loops)),
        soft(evidence.hypothesis.margin, 32),
        evidence.contrast(),
        soft(len(evidence.words), 3),
        soft(sum(word.traits.branching_q3 for word in evidence.words), 2 * evidence.phones + 1),
        evidence.background,
    ]
