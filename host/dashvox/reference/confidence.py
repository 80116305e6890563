"""From a path's deficits against the garbage model to the chance that it is right. All measures are in Q8."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox_codegen.schema import Tables


class Stretch(NamedTuple):
    """A word or a pause."""

    steps: int
    deficit: int
    speech: int


def word_measures(word: Stretch, span: int) -> list[int]:
    """One, shortness, nats of deficit per step, and the share of the steps that sound like speech."""
    return [
        256,
        256 * 10 // (word.steps + 10),
        256 * word.deficit // (8 * (word.steps + 2)),
        256 * word.speech // (span * (word.steps + 2)),
    ]


def sentence_measures(words: Sequence[Stretch], stray_speech: int, span: int) -> list[int]:
    """Those of all words together, the worst word's deficit per step, and the share of the speech in no word."""
    whole = Stretch(*map(sum, zip(*words, strict=True)))
    return [
        *word_measures(whole, span),
        max(256 * word.deficit // (8 * (word.steps + 4)) for word in words),
        256 * stray_speech // (whole.speech + stray_speech + 3 * span),
    ]


def confidence(tables: Tables, weights_q8: Array, measures_q8: Sequence[int]) -> int:
    """In thousandths."""
    logit_q16 = sum(weight * measure for weight, measure in zip(weights_q8.tolist(), measures_q8, strict=True))
    return int(tables.logistic[min(max((logit_q16 >> 12) + 128, 0), 255)])
