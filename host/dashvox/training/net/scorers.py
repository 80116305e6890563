"""What scores the states from the network's features during training: a softmax layer, or the Gaussian mixtures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
import torch
from torch import Tensor, nn
from torch.nn import functional

from dashvox import _loops
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.packing import kept_among
from dashvox.acoustics.transform import FEATURES
from dashvox.aliases import Array
from dashvox.training.net.propagation import working_type

# The decoder mixes more Gaussians than training can afford to, and flatter ones; both help in noise.
TRAINING_BEST, TRAINING_SHARPNESS = 24, 0.5


class OutputLayer(nn.Linear):
    """The softmax layer of one language. Its outputs are log likelihoods, to which the states' priors are added."""

    def __init__(self, states: int) -> None:
        super().__init__(FEATURES, states)

    def logits(self, features: Tensor, priors: Tensor) -> Tensor:
        dtype = working_type()
        return functional.linear(features.to(dtype), self.weight.to(dtype), (self.bias + priors.log()).to(dtype))

    @torch.no_grad()
    def follow(self, matrix: Array, offset: Array) -> None:
        """Keeps the outputs as they are after the features have been given this affine map."""
        self.weight.copy_(torch.from_numpy(self.weight.numpy() @ np.linalg.inv(matrix)))
        self.bias.sub_(torch.from_numpy(self.weight.numpy() @ offset))


class _LargestProducts(torch.autograd.Function):
    """The columns and values of the largest entries in each row of `left @ right.T`. The gradient stays sparse."""

    @staticmethod
    def forward(context: Any, left: Tensor, right: Tensor, count: int) -> tuple[Tensor, Tensor]:
        context.factors = left.detach().numpy(), right.detach().numpy()
        context.columns, values = _loops.largest(context.factors[0] @ context.factors[1].T, count)
        return torch.from_numpy(context.columns).long(), torch.from_numpy(values)

    @staticmethod
    def backward(context: Any, _: Tensor, gradient: Tensor) -> tuple[Tensor, Tensor, None]:
        (left, right), starts = context.factors, np.arange(len(gradient) + 1) * gradient.shape[1]
        entries = gradient.numpy().ravel(), context.columns.ravel(), starts
        sparse = scipy.sparse.csr_array(entries, shape=(len(left), len(right)))
        return torch.from_numpy(sparse @ right), torch.from_numpy(sparse.T @ left), None


class Mixtures(nn.Module):
    """The trainable twin of the codebook and the mixture weights. As in the decoder, only the best Gaussians count."""

    def __init__(self, codebook: Codebook, weights: Array, sizes: Sequence[int], best: int = TRAINING_BEST) -> None:
        """`sizes` are each language's number of states, which follow the silence state in `weights`."""
        super().__init__()
        self.best_count = min(best, TRAINING_BEST)
        self.means = nn.Parameter(torch.tensor(codebook.means, dtype=torch.float32))
        self.log_variances = nn.Parameter(torch.tensor(np.log(codebook.covariances), dtype=torch.float32))
        parts = np.split(np.log(weights), np.cumsum([1, *sizes[:-1]]))
        self.logits = nn.ParameterList(torch.tensor(part.T.copy(), dtype=torch.float32) for part in parts)
        self.dropped: list[Tensor] = []  # masks like the logits

    @torch.no_grad()
    def keep(self, count: int) -> None:
        """From here on, each state has `count` weights of its own, and one floor."""
        kept = kept_among(self._weights(range(len(self.logits))).T.numpy(), count)
        self.dropped = list(torch.from_numpy(~kept.T).float().split([part.shape[1] for part in self.logits], 1))

    def forward(self, features: Tensor, language: int = 0) -> Tensor:
        """The likelihood of silence and of each of a language's states, apart from a factor of the step."""
        # Neighbouring steps have like Gaussians, and the selection is faster where they follow each other.
        found = self._best(features.transpose(0, 1).flatten(0, 1))
        best, densities = (part.unflatten(0, (-1, len(features))).transpose(0, 1).flatten(0, 1) for part in found)
        weights = self._weights([0, 1 + language])
        mixed = functional.embedding_bag(best, weights, per_sample_weights=densities, mode="sum")
        return mixed.unflatten(0, features.shape[:2])

    def _best(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """Each step's best Gaussians, and their densities, which sum to 1."""
        precisions = (-self.log_variances).exp()
        constant = -0.5 * (self.means**2 * precisions + self.log_variances).sum(1)
        polynomial = torch.cat([-0.5 * precisions, self.means * precisions, constant[:, None]], 1)
        terms = torch.cat([features**2, features, torch.ones(len(features), 1)], 1)
        best, log_densities = _LargestProducts.apply(terms, polynomial, self.best_count)
        return best, (TRAINING_SHARPNESS * log_densities).softmax(1)

    @torch.no_grad()
    def export(self, counts: Array, sharpness: float) -> tuple[Codebook, Array]:
        """`counts` are the states' occupancies."""
        weights = self._weights(range(len(self.logits))).T.numpy()
        variances = self.log_variances.exp().numpy()
        return Codebook(self.means.detach().numpy().copy(), variances, counts @ weights, sharpness), weights

    def _weights(self, parts: Sequence[int]) -> Tensor:
        weights = torch.cat([self.logits[part] for part in parts], 1).softmax(0) + 1e-12
        if not self.dropped:
            return weights
        dropped = torch.cat([self.dropped[part] for part in parts], 1)
        return weights.lerp((weights * dropped).sum(0) / dropped.sum(0).clamp(min=1), dropped)
