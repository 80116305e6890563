from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from support import cards_tables

from dashvox.reference.confidence import features
from dashvox.reference.confidence.mlp import logit_q8
from dashvox.training.calibration.mlp import Fitting, Mlp, cross_entropy, fit_together


@pytest.fixture(scope="module")
def fitted():
    """The truth falls with the cost, and faster for longer words. A mismatch raises it, against its direction."""
    rng, names = np.random.default_rng(0), list(features.WORD)
    rows = rng.integers(0, 256, (15_000, len(names)))
    rows[:, 0] = 256
    cost, length, mismatch = (rows[:, names.index(name)] / 256 for name in ("acoustic cost", "length", "mismatch"))
    chances = expit((0.5 - cost) * (2 + 10 * length) + 0.5 * mismatch)
    return rows, chances, fit(rows, rng.random(len(rows)) < chances)


def fit(rows, labels, prior=None, decay=0.3):
    def loss(logits):
        total, errors = cross_entropy(logits[0], labels)
        return total, [errors]

    return fit_together([Fitting(features.WORD, rows, prior)], loss, decay)[0]


def test_an_mlp_finds_the_true_probabilities(fitted):
    rows, chances, mlp = fitted
    assert np.abs(expit(mlp.logits(rows)) - chances).mean() < 0.05


def test_no_feature_pushes_against_its_direction(fitted):
    rows, _, mlp = fitted
    for place, direction in enumerate(features.WORD.values()):
        raised = rows + 100 * (np.arange(rows.shape[1]) == place)
        assert (direction * (mlp.logits(raised) - mlp.logits(rows)) >= -1e-9).all()


def test_the_integer_mlp_follows_the_fitted_one(fitted):
    rows, _, mlp = fitted
    tables = replace(cards_tables(), word_mlp_q8=np.rint(256 * np.array(mlp.flat())))
    integers = [logit_q8(tables, tables.word_mlp_q8, row.tolist(), None) for row in rows[:200]]
    assert np.abs(integers - 256 * mlp.logits(rows[:200])).max() < 0.15 * 256


def test_a_few_rows_move_an_mlp_little_from_its_prior(fitted):
    rows, chances, mlp = fitted
    prior, labels = Mlp.of_flat(mlp.flat(), features.WORD), np.random.default_rng(1).random(100) < chances[:100]
    errors = [
        np.abs(expit(fit(rows[:100], labels, *settings).logits(rows)) - chances).mean()
        for settings in [(prior, 100), ()]
    ]
    assert errors[0] < 0.08 and errors[1] > 2 * errors[0]
