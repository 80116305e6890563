"""Why a result has its confidence: the factors of that product, and the evidence that moved each."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.compiler.pipeline import Compiled, competitor_trees_of
from dashvox.errors import DashvoxError
from dashvox.reference.base.stages import RawRow, Stage
from dashvox.reference.confidence import features
from dashvox.reference.confidence.competitors import Margin, Margins
from dashvox.reference.confidence.estimate import logistic
from dashvox.reference.confidence.mlp import logit_q8
from dashvox.reference.confidence.product import fixed_factor, no_tie
from dashvox.results import Reason, Result

_MOST_EVIDENCE, _LEAST_LOG_ODDS = 3, 0.3


class Factor(NamedTuple):
    word: str | None  # None for the probability that nothing else was said; all words for a factor of the sentence
    probability: float
    evidence: dict[str, float]  # what each feature takes off the log odds, against its value in a typical right result
    competitor: str | None = None  # the one that fits best; None for another sentence of the grammar
    margin: float | None = None  # nats by which the word beats it

    def __str__(self) -> str:
        parts = [f"{name} {change:+.1f}" for name, change in self.evidence.items()]
        text = f"; log odds from {', '.join(parts)}" * bool(parts)
        if self.margin is not None:
            verb = "beats" if self.margin >= 0 else "loses to"
            rival = f'"{self.competitor}"' if self.competitor else "a sentence of another meaning"
            text = f"; {verb} {rival} by {abs(self.margin):.1f} nats{text}"
        return f"{self.probability:.2f} " + ("no other words" if self.word is None else f'"{self.word}"') + text


class Explanation(NamedTuple):
    decided_by: str
    threshold: float
    factors: list[Factor]  # the lowest first; the confidence is their product

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"factors": [factor._asdict() for factor in self.factors]}

    def lines(self) -> list[str]:
        return [f"  {self.decided_by}", *(f"    {factor}" for factor in self.factors)]


class Explainer:
    def __init__(self, compiled: Compiled, sensitivity: float) -> None:
        self.tables, self.calibration = compiled.tables, compiled.suited_model().calibration
        if self.calibration.format < 3:
            raise DashvoxError(
                f"--explain: this model has the confidence of format {self.calibration.format}, which has no factors; "
                "run 'dashvox calibrate' on it, or choose another --model"
            )
        self.threshold, self._trees = round(1 - sensitivity, 3), competitor_trees_of(compiled)

    def explain(self, result: Result, rows: Sequence[RawRow]) -> Explanation:
        """`rows` are what the decoder traced up to this result."""
        if not result.words:
            return Explanation("No word of the grammar was heard.", self.threshold, [])
        factors = sorted(self._factors(result, rows), key=lambda factor: factor.probability)
        return Explanation(self._summary(result, factors), self.threshold, factors)

    def _factors(self, result: Result, rows: Sequence[RawRow]) -> list[Factor]:
        count = len(result.words)
        *words, sentence = _rows_of(Stage.VERDICT, rows)[-count - 1 :]
        margins = _margins_in(rows)[-count:]
        factors = [
            self._word(heard.word, row, own)
            for heard, row, own in zip(result.words, words, margins, strict=True)
            if features.is_factor(row)
        ]
        mlp = self.tables.sentence_mlp_q8, features.SENTENCE, self.calibration.typical_sentence
        return [*factors, Factor(None, *self._weigh(*mlp, sentence)), *self._tie(result, sentence)]

    def _tie(self, result: Result, sentence: Array) -> list[Factor]:
        """The factor of the score margin, unless the runner-up is too far behind to count."""
        margin_q3 = int(sentence[list(features.SENTENCE).index("score margin")])
        probability = no_tie(self.tables, margin_q3) / 1000
        return [Factor(result.text, probability, {}, margin=margin_q3 / 8)] * (probability < 0.995)

    def _word(self, text: str, row: Array, margins: Margins) -> Factor:
        weights_q8, typical = self.tables.word_mlp_q8, self.calibration.typical_word
        factor = Factor(text, *self._weigh(weights_q8, features.WORD, typical, row, partial(fixed_factor, self.tables)))
        if not (self._trees and any(margin.node for margin in margins)):
            return factor
        margin_q3, node = min(margin for margin in margins if margin.node)
        return factor._replace(competitor=self._trees.word_ending_in(node), margin=margin_q3 / 8)

    def _weigh(
        self,
        weights_q8: Array,
        directions: Mapping[str, int],
        typical: Sequence[float],
        row: Array,
        further_factor: Callable[[list[int]], int] = lambda values: 1000,
    ) -> tuple[float, dict[str, float]]:
        """The probability, and the features with a direction that lower it most."""

        def thousandths(values: list[int]) -> int:
            output = logistic(self.tables, 256 * logit_q8(self.tables, weights_q8, values, None))
            return output * further_factor(values) // 1000

        own, changes = thousandths(row.tolist()), dict[str, float]()
        for place, name in enumerate(list(directions)[: min(len(row), len(typical))]):
            usual = thousandths([*row[:place].tolist(), round(typical[place]), *row[place + 1 :].tolist()])
            changes[name] = round(_log_odds(own) - _log_odds(usual), 1) * abs(directions[name])
        worst = sorted(changes.items(), key=lambda item: item[1])[:_MOST_EVIDENCE]
        return own / 1000, {name: change for name, change in worst if change <= -_LEAST_LOG_ODDS}

    def _summary(self, result: Result, factors: Sequence[Factor]) -> str:
        if result.reason == Reason.AMBIGUOUS:
            return f"The {result.doubtful_slot} fits several values, whatever the confidence."
        if not result.complete:
            return "The words are no whole sentence of the grammar, whatever their confidence."
        if not result.confidence and np.prod([factor.probability for factor in factors]) > 0.01:
            return "The sound was a hum, a steady noise or the playback's echo, whatever the confidence."
        margin, lowest = result.confidence - self.threshold, factors[0].word
        side = f"{abs(margin):.2f} {'above' if margin >= 0 else 'below'} the threshold of {self.threshold:.2f}"
        weakest = "that no other words were said" if lowest is None else f'that "{lowest}" was said'
        return f"The confidence is {side}. It is a product of these probabilities, and the lowest is {weakest}:"


def _log_odds(thousandths: int) -> float:
    return math.log((thousandths + 0.5) / (1000.5 - thousandths))


def _margins_in(rows: Sequence[RawRow]) -> list[Margins]:
    return [Margins(*starmap(Margin, row.reshape(-1, 2).tolist())) for row in _rows_of(Stage.COMPETITORS, rows)]


def _rows_of(stage: Stage, rows: Sequence[RawRow]) -> list[Array]:
    return [np.frombuffer(data, "<i4") for own, _, data in rows if own == stage]
