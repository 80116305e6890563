from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from support import cards_tables

from dashvox.reference import measures
from dashvox.reference.verdict import _logit
from dashvox.training.calibration.judges import _fit


@pytest.fixture(scope="module")
def fitted():
    """The truth falls with the deficit, the faster the longer the word. A misfit, against its direction, raises it."""
    rng, names = np.random.default_rng(0), list(measures.WORD)
    rows = rng.integers(0, 256, (15_000, len(names)))
    rows[:, 0] = 256
    deficit, length, misfit = (rows[:, names.index(name)] / 256 for name in ("deficit", "length", "misfit"))
    chances = expit((0.5 - deficit) * (2 + 10 * length) + 0.5 * misfit)
    return rows, chances, _fit(measures.WORD, list(rows), (rng.random(len(rows)) < chances).tolist())


def test_a_judge_finds_the_true_chances(fitted):
    rows, chances, judge = fitted
    assert np.abs(expit(judge.logits_q8(rows) / 256) - chances).mean() < 0.05


def test_no_measure_pushes_against_its_direction(fitted):
    rows, _, judge = fitted
    for place, direction in enumerate(measures.WORD.values()):
        raised = rows + 100 * (np.arange(rows.shape[1]) == place)
        assert (direction * (judge.logits_q8(raised) - judge.logits_q8(rows)) >= 0).all()


def test_the_integer_judge_follows_the_fitted_one(fitted):
    rows, _, judge = fitted
    tables = replace(cards_tables(), word_judge_q8=np.rint(256 * np.array(judge.flat())))
    integers = [_logit(tables, tables.word_judge_q8, row.tolist(), None) for row in rows[:200]]
    assert np.abs(integers - judge.logits_q8(rows[:200])).max() < 0.15 * 256
