"""The chances, in thousandths, that a reading is what the driver said. Each judge is a small network over measures."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.confidence import logistic, sentence_confidence, weigh, word_confidence
from dashvox.reference.foreground import Heard
from dashvox.reference.measures import Evidence, soft
from dashvox.reference.reading import Reading, read_path
from dashvox.reference.search import Search
from dashvox.reference.stages import Stage, Tracer
from dashvox_codegen.schema import Tables

EVEN = 500
SURE_Q8 = 2047  # the largest logit
SLIGHT_PHONES = 2  # a word such as "the" may be swallowed whole


class Verdict(NamedTuple):
    confidence: int  # no more than that of any deciding word, nor than `nothing_left`
    words: list[int]
    nothing_left: int = 1000  # that the foreground said no other words
    level: int = 0
    promising: bool = False  # so far it sounds like a command
    uncarried: bool = False  # none of the words around the slots was heard


def judge(tables: Tables, heard: Sequence[Heard], reading: Reading, tracer: Tracer | None = None) -> Verdict:
    if not tables.has_judges or not reading.words:
        whole = sentence_confidence(tables, reading.words, sum(reading.stray_speech))
        return Verdict(whole, [word_confidence(tables, word) for word in reading.words], promising=bool(reading.words))
    evidence = Evidence(tables, heard, reading)
    logits = [_logit(tables, tables.word_judge_q8, evidence.word(place), tracer) for place in range(len(reading.words))]
    words = [logistic(tables, 256 * logit) for logit in logits]
    nothing_left = _logit(tables, tables.leftover_judge_q8, evidence.leftover(), tracer)
    said = summary(logits, words, [bool(word.traits.sound) for word in reading.words], nothing_left)
    sentence = _logit(tables, tables.sentence_judge_q8, evidence.sentence() + said, tracer)
    sentence = -SURE_Q8 if evidence.is_hum() else sentence
    promising = nothing_left >= 0 and weigh(logits, [word.steps for word in reading.words]) >= 0
    carrier = _surest_carrier(reading, logits)
    confidence = logistic(tables, 256 * min(sentence, said[0], carrier, nothing_left))
    return Verdict(confidence, words, logistic(tables, 256 * nothing_left), evidence.level, promising, carrier < 0)


def _surest_carrier(reading: Reading, logits_q8: Sequence[int]) -> int:
    """No one of the words around the slots decides, but some of them must have been said: a name alone is no call."""
    pairs = zip((word.traits for word in reading.words), logits_q8, strict=True)
    return max((logit for own, logit in pairs if not own.sound and own.phones > SLIGHT_PHONES), default=SURE_Q8)


def summary(
    logits_q8: Sequence[int], words: Sequence[int], deciding: Sequence[bool], nothing_left_q8: int
) -> list[int]:
    """The sentence's last four measures."""
    weakest = [
        min((logit for logit, decides in zip(logits_q8, deciding, strict=True) if decides == kind), default=SURE_Q8)
        for kind in (True, False)
    ]
    return [*weakest, soft(sum(1000 - confidence for confidence in words), 1000), nothing_left_q8]


def is_promising(search: Search, heard: Sequence[Heard]) -> bool:
    """Whether the best token so far sounds like a command."""
    return judge(search.tables, heard, read_path(search.tables, search.path_so_far(search.leader()))).promising


def judge_wake(tables: Tables, heard: Sequence[Heard], reading: Reading, tracer: Tracer | None) -> Verdict:
    if not tables.has_judges:
        return Verdict(sentence_confidence(tables, reading.words, 0), [])
    evidence = Evidence(tables, heard, reading)
    return Verdict(
        logistic(tables, 256 * _logit(tables, tables.wake_judge_q8, evidence.wake(), tracer)), [], level=evidence.level
    )


def _logit(tables: Tables, judge_q8: Array, measures_q8: list[int], tracer: Tracer | None) -> int:
    """Each hidden unit has a weight per measure. The output weighs their thousandths as Q10, and has a bias."""
    if tracer:
        tracer(Stage.VERDICT, np.array(measures_q8))
    hidden, output = np.split(judge_q8, [len(judge_q8) // (len(measures_q8) + 1) * len(measures_q8)])
    units = [logistic(tables, weigh(row, measures_q8)) for row in hidden.reshape(-1, len(measures_q8)).tolist()]
    return min(max(weigh(output.tolist(), [*units, 1024]) >> 10, -SURE_Q8), SURE_Q8)
