"""The sequence loss has a written gradient. Here the loss itself is summed over every path, and differenced."""

from itertools import groupby, product

import numpy as np
import pytest
import scipy.sparse
import torch

from dashvox.training.net.mmi import LEAK, TOLERANCE_STEPS, Mmi, state_bigram
from dashvox.training.net.trainer import MMI_WEIGHT, sequence_gradient

STATES = 4
LABELS = np.array([[0, 0, 2, 2, 2, 1, 3], [3, 1, 1, 1, 1, 1, 3]]).T
RNG = np.random.default_rng(0)
PRIORS, BIGRAM = RNG.dirichlet(np.ones(STATES)), RNG.dirichlet(np.ones(STATES), STATES) * (1 - np.eye(STATES))
LOG_LIKELIHOODS = RNG.normal(0, 1.5, (*LABELS.shape, STATES))
ALL_PATHS = np.array(list(product(range(STATES), repeat=len(LABELS))))


def labelled_paths(labels):
    """Those that keep the labels' order, and stay within the tolerance of their times."""
    runs = [(state, len(list(steps))) for state, steps in groupby(labels)]
    places = np.repeat(np.arange(len(runs)), [length for _, length in runs])
    near = [places[max(step - TOLERANCE_STEPS, 0) : step + TOLERANCE_STEPS + 1] for step in range(len(labels))]
    ways = (way for way in product(*map(set, near)) if set(np.diff(way)) <= {0, 1})
    return np.array([[runs[place][0] for place in way] for way in ways])


def loss(log_likelihoods, labels, targets):
    def chances(paths):
        return np.exp(log_likelihoods[np.arange(len(labels)), paths].sum(axis=1))

    transitions = BIGRAM + np.eye(STATES) + LEAK * PRIORS
    weights = PRIORS[ALL_PATHS[:, 0]] * transitions[ALL_PATHS[:, :-1], ALL_PATHS[:, 1:]].prod(axis=1)
    numerator, denominator = np.log(chances(labelled_paths(labels)).sum()), np.log(weights @ chances(ALL_PATHS))
    wanted = numerator if targets is None else (targets * log_likelihoods).sum()
    cross_entropy = np.log(np.exp(log_likelihoods) @ PRIORS).sum() - wanted
    return MMI_WEIGHT * (denominator - numerator) + (1 - MMI_WEIGHT) * cross_entropy


@pytest.mark.parametrize("targets", [None, RNG.dirichlet(np.ones(STATES), LABELS.shape)], ids=["labels", "teacher"])
def test_the_gradient_equals_the_numerical_one(targets):
    mmi, likelihoods = Mmi(scipy.sparse.csr_array(BIGRAM), PRIORS), torch.tensor(LOG_LIKELIHOODS).exp().float()
    taught = None if targets is None else torch.tensor(targets).float()
    gradient = sequence_gradient(likelihoods, torch.tensor(LABELS), mmi, taught)[0].numpy()
    for step, example, state in np.ndindex(gradient.shape):
        nudge = np.zeros((len(LABELS), STATES))
        nudge[step, state] = 1e-5
        fixed = LABELS[:, example], None if targets is None else targets[:, example]
        above, below = (loss(LOG_LIKELIHOODS[:, example] + sign * nudge, *fixed) for sign in (1, -1))
        assert gradient[step, example, state] == pytest.approx((above - below) / 2e-5, abs=2e-5)


def test_the_bigram_counts_changes_of_state_and_drops_rare_ones():
    states = np.array([[0, 0, 1, 1] * 6 + [0, 2]]).T
    assert state_bigram(states, 3).toarray() == pytest.approx(np.array([[0, 6 / 7, 0], [1, 0, 0], [0, 0, 0]]))
