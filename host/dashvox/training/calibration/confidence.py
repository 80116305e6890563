"""Fits the confidence model to the trials, by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from dashvox.acoustics.model import Calibration
from dashvox.aliases import Array
from dashvox.reference.confidence import features
from dashvox.reference.confidence.competitors import Margins
from dashvox.training.calibration.mlp import Fitting, Mlp, cross_entropy, fit_together
from dashvox.training.calibration.trials import Outcomes, Sentence

FALSE_WAKES_PER_HOUR = 1.0  # at a confidence of a half; the trials' phrases are less distinct than chosen ones
_DECAY, _WAKE_DECAY = 1.0, 0.3  # against the summed loss
_PULL_TO_PRIOR = 100.0  # in place of those; an additional language's trials repeat a few minutes of speech
_WORD_LOSS_WEIGHT, _SENTENCE_LOSS_WEIGHT = 0.04, 0.5
_NOT_RESCORED_SHARE = 0.1  # partial results and alternatives are not rescored


def untrained(calibration: Calibration) -> Calibration:
    """With MLPs that give a half, so that the decoder can run the trials."""
    word, sentence, wake = (Mlp.blank(names).flat() for names in (features.WORD, features.SENTENCE, features.WAKE))
    return replace(
        calibration, word_weights=(), sentence_weights=(), word_mlp=word, sentence_mlp=sentence, wake_mlp=wake
    )


def fitted(calibration: Calibration, outcomes: Outcomes, prior: Calibration | None = None) -> Calibration:
    """With a `prior`, the MLPs move from its own only as far as the trials insist."""
    calibration = replace(untrained(calibration), wake_mlp=_fit_wake(outcomes, prior).flat())
    if not (right := [trial for trial in outcomes.sentences if trial.right]):
        return calibration
    word, sentence = fit_product(outcomes.sentences, prior)
    factors = [row for trial in right for row in trial.words if features.is_factor(row)] or list(right[0].words)
    return replace(
        calibration,
        word_mlp=word.flat(),
        sentence_mlp=sentence.flat(),
        typical_word=tuple(np.median(factors, axis=0).tolist()),
        typical_sentence=tuple(np.median([trial.sentence for trial in right], axis=0).tolist()),
    )


def fit_product(trials: Sequence[Sentence], prior: Calibration | None = None) -> list[Mlp]:
    """The word and sentence MLPs, such that the product of their outputs is the probability of a right sentence.

    The sentence's label does not say which factor is to blame, so each factor's own labels get some weight too.
    """
    owners = np.repeat(np.arange(len(trials)), [len(trial.words) for trial in trials])
    words, right = np.vstack([trial.words for trial in trials]), np.array([trial.right for trial in trials])
    unscored = features.competitor_features(Margins())
    words[(np.random.default_rng(0).random(len(trials)) < _NOT_RESCORED_SHARE)[owners], -len(unscored) :] = unscored
    is_factor = np.array([features.is_factor(row) for row in words.tolist()])
    opposites = [features.not_opposite_q8(row) for row in words.tolist()]
    fixed_costs = np.array([0.0 if own is None else np.logaddexp(0, -own / 256) for own in opposites])
    fixed_costs -= np.log([max(features.spoken_permille(row), 1) / 1000 for row in words])
    words[:, list(features.WORD).index("margin over its opposites")] = 256  # it has its own factor, and no weight here
    right_words = np.concatenate([trial.right_words for trial in trials])
    weights = np.array([trial.weight for trial in trials])
    harmless = ~right_words & right[owners]
    word_weights = _WORD_LOSS_WEIGHT * weights[owners] * ~harmless
    sentences = np.array([trial.sentence for trial in trials])
    margins_q3 = sentences[:, list(features.SENTENCE).index("score margin")]
    tie_costs = np.logaddexp(0, [-features.no_tie_q8(margin_q3) / 256 for margin_q3 in margins_q3.tolist()])
    margins_q3[:] = 0  # and so has this
    nothing_left = np.array([not trial.left_over for trial in trials])

    def loss(logits: Sequence[Array]) -> tuple[float, list[Array]]:
        word, sentence = logits
        costs = np.bincount(owners, (np.logaddexp(0, -word) + fixed_costs) * is_factor)
        costs += np.logaddexp(0, -sentence) + tie_costs + 1e-9
        total = weights @ np.where(right, costs, -np.log(-np.expm1(-costs)))
        by_cost = weights * np.where(right, 1, -1 / np.expm1(np.minimum(costs, 50)))
        own_total, own_errors = cross_entropy(word, right_words, word_weights)
        pause_total, pause_errors = cross_entropy(sentence, nothing_left, _SENTENCE_LOSS_WEIGHT * weights)
        errors = [own_errors - by_cost[owners] * is_factor * expit(-word), pause_errors - by_cost * expit(-sentence)]
        return total + own_total + pause_total, errors

    fittings = [
        Fitting(features.WORD, words, Mlp.of_flat(prior.word_mlp, features.WORD) if prior else None),
        Fitting(features.SENTENCE, sentences, Mlp.of_flat(prior.sentence_mlp, features.SENTENCE) if prior else None),
    ]
    return fit_together(fittings, loss, _PULL_TO_PRIOR if prior else _DECAY)


def _fit_wake(outcomes: Outcomes, prior: Calibration | None) -> Mlp:
    """Fits the MLP, and then sets its bias for the rate of false wakes if there was enough talk to measure that."""
    true, false = ([row for rows in trials for row in rows] for trials in (outcomes.wakes, outcomes.false_wakes))
    start = Mlp.of_flat(prior.wake_mlp, features.WAKE) if prior else None
    if not (true and false):
        return start or Mlp.blank(features.WAKE)
    labels = np.arange(len(true) + len(false)) < len(true)

    def loss(logits: Sequence[Array]) -> tuple[float, list[Array]]:
        total, errors = cross_entropy(logits[0], labels)
        return total, [errors]

    fitting = Fitting(features.WAKE, np.array(true + false), start)
    (mlp,) = fit_together([fitting], loss, _PULL_TO_PRIOR if prior else _WAKE_DECAY)
    allowed = int(FALSE_WAKES_PER_HOUR * outcomes.talk_frames / 360_000)
    highest = sorted((mlp.logits(rows).max() for rows in outcomes.false_wakes), reverse=True)
    if 0 < allowed < len(highest):
        mlp.output[-1] -= highest[allowed]
    return mlp
