"""Lattice-free maximum mutual information: the spoken states against every likely sequence of states."""

import warnings

import numpy as np
import scipy.sparse
import torch
from torch import Tensor

from dashvox.aliases import Array

LEAK = 1e-3  # chance per step of a jump to any state, which also covers unseen transitions
_LEAST_COUNT = 3
TOLERANCE_STEPS = 2  # how far the spoken states may move from their alignment


def state_bigram(states: Array, state_count: int) -> scipy.sparse.csr_array:
    """Chance of each next state, given that a state is left. `states` is (steps, examples)."""
    moved = states[1:] != states[:-1]
    pairs = states[:-1][moved], states[1:][moved]
    counts = scipy.sparse.csr_array((np.ones(len(pairs[0])), pairs), shape=(state_count, state_count))
    totals = counts.sum(axis=1)
    counts.data[counts.data < _LEAST_COUNT] = 0
    counts.eliminate_zeros()
    return scipy.sparse.csr_array(counts / np.maximum(totals, 1)[:, None])


class Mmi:
    """As in the decoder, staying in a state is free."""

    def __init__(self, bigram: scipy.sparse.csr_array, priors: Array) -> None:
        transitions = (bigram + scipy.sparse.eye_array(bigram.shape[0])).toarray().astype(np.float32)
        with warnings.catch_warnings(action="ignore"):  # PyTorch calls its sparse tensors beta
            self.onward = torch.from_numpy(transitions.T.copy()).to_sparse_csr()
            self.backward = torch.from_numpy(transitions).to_sparse_csr()
        self.priors = torch.tensor(priors, dtype=torch.float32)

    @torch.no_grad()
    def denominator_occupancies(self, likelihoods: Tensor) -> Tensor:
        """Each state's posterior among all sequences. Both are (steps, batch, states)."""
        likelihoods = likelihoods.transpose(1, 2).contiguous()
        posteriors = torch.empty_like(likelihoods)
        reach = priors = self.priors[:, None]
        for step, likelihood in enumerate(likelihoods):
            alpha = torch.mul(reach, likelihood, out=posteriors[step])
            alpha /= alpha.sum(0)
            reach = (self.onward @ alpha).add_(priors, alpha=LEAK)
        beta = torch.ones_like(reach)
        for step in range(len(likelihoods) - 1, -1, -1):
            posterior = posteriors[step].mul_(beta)
            posterior /= posterior.sum(0)
            beta *= likelihoods[step]
            beta /= beta.sum(0)
            beta = (self.backward @ beta).add_(priors.T @ beta, alpha=LEAK)
        return posteriors.transpose(1, 2)


@torch.no_grad()
def numerator_occupancies(likelihoods: Tensor, states: Tensor) -> tuple[Tensor, Tensor]:
    """Realign the labelled states a little. Returns candidate states and their posteriors, (steps, batch, runs)."""
    labels = states.numpy()
    steps, batch = labels.shape
    runs = np.cumsum(np.diff(labels, axis=0, prepend=labels[:1]) != 0, axis=0)
    sequence = np.zeros((batch, runs.max() + 1), np.int64)
    sequence[np.arange(batch), runs] = labels
    padded = np.pad(runs, ((TOLERANCE_STEPS, TOLERANCE_STEPS), (0, 0)), mode="edge")[..., None]
    places = np.arange(sequence.shape[1])
    allowed = (padded[:steps] <= places) & (places <= padded[-steps:])
    candidates = torch.from_numpy(sequence).expand(steps, -1, -1)
    emitted = (likelihoods.gather(2, candidates).numpy().astype(np.float64) + 1e-30) * allowed

    posteriors = np.empty_like(emitted)
    reach = np.ones(sequence.shape)
    for step in range(steps):
        reach *= emitted[step]
        reach /= reach.sum(axis=1, keepdims=True)
        posteriors[step] = reach
        reach[:, 1:] += posteriors[step, :, :-1]
    beta = np.ones(sequence.shape)
    for step in range(steps - 1, -1, -1):
        posteriors[step] *= beta
        beta *= emitted[step]
        beta /= beta.sum(axis=1, keepdims=True)
        beta[:, :-1] += beta[:, 1:].copy()
    return candidates, torch.from_numpy(posteriors / posteriors.sum(axis=2, keepdims=True)).float()
