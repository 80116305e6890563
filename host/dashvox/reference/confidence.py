"""From a path's deficits against the garbage model to the chance that it is right."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.arrays import Array
from dashvox_codegen.schema import Tables


class Stretch(NamedTuple):
    """A word or a pause."""

    steps: int
    deficit: int
    speech: int


def word_measures(word: Stretch, span: int) -> list[int]:
    return [256, word.deficit * 32 // (word.steps + 2)]


def sentence_measures(words: Sequence[Stretch], stray_speech: int, span: int) -> list[int]:
    steps, deficit, speech = map(sum, zip(*words, strict=True))
    return [256, deficit * 32 // (steps + 2)]


def confidence(tables: Tables, weights_q8: Array, measures_q8: Sequence[int]) -> int:
    """In thousandths."""
    logit_q16 = sum(weight * measure for weight, measure in zip(weights_q8.tolist(), measures_q8, strict=True))
    return int(tables.logistic[min(max((logit_q16 >> 12) + 128, 0), 255)])
