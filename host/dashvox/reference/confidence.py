"""For tables without judges: from a path's deficits to the chance, in thousandths, that it is right."""

from collections.abc import Sequence

from dashvox.reference.reading import Spoken
from dashvox_codegen.schema import Tables


def logistic(tables: Tables, logit_q16: int) -> int:
    return int(tables.logistic[min(max((logit_q16 >> 12) + 128, 0), 255)])


def weigh(weights_q8: Sequence[int], measures_q8: Sequence[int]) -> int:
    return sum(weight * measure for weight, measure in zip(weights_q8, measures_q8, strict=True))


def word_confidence(tables: Tables, word: Spoken) -> int:
    return logistic(tables, weigh(tables.word_weights_q8.tolist(), _measures(tables, [word])))


def sentence_confidence(tables: Tables, words: Sequence[Spoken], stray_speech: int) -> int:
    """Also weighs the worst word's deficit per step, and the share of the speech in no word."""
    if not words:
        return 0
    worst = max(256 * word.deficit // (8 * (word.steps + 4)) for word in words)
    stray = 256 * stray_speech // (sum(word.speech for word in words) + stray_speech + 3 * tables.speech_span_q3)
    return logistic(tables, weigh(tables.sentence_weights_q8.tolist(), [*_measures(tables, words), worst, stray]))


def _measures(tables: Tables, words: Sequence[Spoken]) -> list[int]:
    """One, shortness, nats of deficit per step, and the share of the steps that sound like speech; all in Q8."""
    steps = sum(word.steps for word in words)
    return [
        256,
        256 * 10 // (steps + 10),
        256 * sum(word.deficit for word in words) // (8 * (steps + 2)),
        256 * sum(word.speech for word in words) // (tables.speech_span_q3 * (steps + 2)),
    ]
