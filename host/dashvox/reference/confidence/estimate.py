"""What every confidence model gives, and the fixed-point arithmetic that they share."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox_codegen.schema import Tables


class Confidence(NamedTuple):
    """Confidences are in thousandths."""

    sentence: int
    words: tuple[int, ...] = ()
    nothing_left: int = 1000  # that the user said no other words
    wake_phrase: int = 1000  # that of a wake phrase which is part of the sentence
    level: int = 0  # the mean level of the words
    promising: bool = False  # so far it sounds like a command
    slots_only: bool = False  # none of the carrier words around the slots is credible
    hum: bool = False  # the words are hardly louder than a steady sound


def logistic(tables: Tables, logit_q16: int) -> int:
    return int(tables.logistic[min(max((logit_q16 >> 12) + 128, 0), 255)])


def weighted_sum(weights_q8: Sequence[int], features_q8: Sequence[int]) -> int:
    return sum(weight * feature for weight, feature in zip(weights_q8, features_q8, strict=True))
