"""Fits the confidence model: MLPs with one hidden layer, each monotonic in the features that have a direction."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize
from scipy.special import expit

from dashvox.acoustics.model import Calibration, RejectionCosts
from dashvox.aliases import Array
from dashvox.reference.confidence import features
from dashvox.reference.confidence.mlp import MOST_LOGIT_Q8, summary
from dashvox.training.calibration.trials import Outcomes, Sentence

FALSE_WAKES_PER_HOUR = 0.3  # at a confidence of a half; the trials' phrases are less distinct than chosen ones
_UNITS = 8
_CLOSE_WORDS = 2
_ITERATIONS = 400
_DECAY = 0.3  # against the summed loss
_LARGEST_WEIGHT = 127.0
_RELEVANT = list(features.WORD).index("relevant")


class Mlp(NamedTuple):
    hidden: Array  # (units, features); the first feature is 1
    output: Array  # (units + 1,); the last is the bias

    @classmethod
    def blank(cls, names: Mapping[str, int]) -> "Mlp":
        return cls(np.zeros((1, len(names))), np.zeros(2))

    def logits_q8(self, features_q8: Array) -> Array:
        logits = expit(features_q8 / 256 @ self.hidden.T) @ self.output[:-1] + self.output[-1]
        return np.clip(np.rint(256 * logits), -MOST_LOGIT_Q8, MOST_LOGIT_Q8).astype(int)

    def lowered(self, log_odds: float) -> "Mlp":
        return Mlp(self.hidden, np.append(self.output[:-1], self.output[-1] - log_odds))

    def flat(self) -> tuple[float, ...]:
        """The decoder takes a unit's thousandths for Q10."""
        weights = np.concatenate([self.hidden.ravel(), 1.024 * self.output[:-1], self.output[-1:]])
        return tuple(np.round(np.clip(weights, -_LARGEST_WEIGHT, _LARGEST_WEIGHT), 4).tolist())


class ConfidenceModel(NamedTuple):
    word: Mlp = Mlp.blank(features.WORD)
    leftover: Mlp = Mlp.blank(features.LEFTOVER)
    sentence: Mlp = Mlp.blank(features.SENTENCE)
    wake: Mlp = Mlp.blank(features.WAKE)

    def calibration(self, costs: RejectionCosts) -> Calibration:
        return Calibration(
            (), (), self.word.flat(), self.leftover.flat(), self.sentence.flat(), self.wake.flat(), costs
        )

    def sentence_features(self, trial: Sentence) -> Array:
        """The sentence's features, with the outputs of these MLPs in place of those that the trial ran with."""
        logits = self.word.logits_q8(trial.words)
        sure, nothing_left = (1000 * expit(logits / 256)).astype(int), int(self.leftover.logits_q8(trial.leftover))
        said = summary(logits.tolist(), sure.tolist(), (trial.words[:, _RELEVANT] > 0).tolist(), nothing_left)
        return np.append(trial.sentence[: -len(said)], said)


def fit_confidence_model(outcomes: Outcomes, log_odds_offset: float = 0.0) -> ConfidenceModel:
    """The word and leftover MLPs can each reject a sentence, so each is trained on trials where all else is right.

    `log_odds_offset` is taken off the log odds of a command.
    """
    trials = outcomes.sentences
    words = [(trial.words[place], right) for trial in trials for place, right in _training_words(trial)]
    clear = [trial for trial in trials if trial.right or trial.left_over]
    first = ConfidenceModel(
        _fit(features.WORD, [row for row, _ in words], [right for _, right in words]).lowered(log_odds_offset),
        _fit(features.LEFTOVER, [trial.leftover for trial in clear], [trial.right for trial in clear]).lowered(
            log_odds_offset
        ),
    )
    sentence = _fit(features.SENTENCE, list(map(first.sentence_features, trials)), [trial.right for trial in trials])
    return first._replace(sentence=sentence.lowered(log_odds_offset), wake=_fit_wake(outcomes))


def _training_words(trial: Sentence) -> list[tuple[int, bool]]:
    """All words of a right sentence, and wrong words that stand close together. Their right neighbours are left out."""
    wrong = [place for place, right in enumerate(trial.right_words) if not right]
    if wrong and wrong[-1] - wrong[0] > _CLOSE_WORDS:
        return [(wrong[len(wrong) // 2], False)]
    sound = trial.right or (trial.left_over and not wrong and "extended" in trial.kind)
    return [(place, right) for place, right in enumerate(trial.right_words) if sound or not right]


def _fit_wake(outcomes: Outcomes) -> Mlp:
    """Fits the MLP, and then sets its bias for the rate of false wakes if there was enough talk to measure that."""
    true, false = ([row for rows in trials for row in rows] for trials in (outcomes.wakes, outcomes.false_wakes))
    mlp = _fit(features.WAKE, true + false, [True] * len(true) + [False] * len(false))
    allowed = int(FALSE_WAKES_PER_HOUR * outcomes.talk_frames / 360_000)
    highest = sorted((mlp.logits_q8(rows).max() for rows in outcomes.false_wakes), reverse=True)
    if 0 < allowed < len(highest):
        mlp.output[-1] -= highest[allowed] / 256
    return mlp


def _fit(directions: Mapping[str, int], rows: Sequence[Array], right: Sequence[bool]) -> Mlp:
    """Maximum likelihood on standardised features. Positive output weights keep each feature's direction."""
    if not rows:
        return Mlp.blank(directions)
    inputs, labels, signs = np.array(rows) / 256, np.array(right, np.float32), np.array(list(directions.values()))
    centre, spread = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.05)
    centre[0], spread[0] = 0, 1
    inputs = ((inputs - centre) / spread).astype(np.float32)

    def unpack(weights: Array) -> Mlp:
        return Mlp(weights[: -_UNITS - 1].reshape(_UNITS, -1), weights[-_UNITS - 1 :])

    def loss(weights: Array) -> tuple[float, Array]:
        hidden, output = unpack(weights.astype(np.float32))
        units = expit(inputs @ hidden.T)
        logits = units @ output[:-1] + output[-1]
        errors = expit(logits) - labels
        inner = (errors[:, None] * output[:-1] * units * (1 - units)).T @ inputs
        gradient = np.concatenate([inner.ravel(), errors @ units, [errors.sum()]])
        cross_entropy = (np.logaddexp(0, logits) - labels * logits).sum(dtype=np.float64)
        return cross_entropy + _DECAY / 2 * weights[:-1] @ weights[:-1], gradient + _DECAY * np.append(weights[:-1], 0)

    start = np.random.default_rng(0).normal(0, 0.4, (_UNITS, len(signs)))
    start = np.concatenate([np.where(signs, signs * np.abs(start), start).ravel(), np.ones(_UNITS), [-_UNITS / 2]])
    bounds = [(0 if sign > 0 else None, 0 if sign < 0 else None) for sign in [*signs] * _UNITS + [1] * _UNITS + [0]]
    hidden, output = unpack(
        scipy.optimize.minimize(loss, start, jac=True, bounds=bounds, options={"maxiter": _ITERATIONS}).x
    )
    hidden = hidden / spread
    hidden[:, 0] -= hidden @ centre
    return Mlp(hidden, output)
