"""Fits multilayer perceptrons (MLPs) with one hidden layer, each monotonic in the features that have a direction."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.optimize
from scipy.special import expit

from dashvox.aliases import Array

UNITS = 12
_ITERATIONS = 500
_LARGEST_WEIGHT = 127.0

# From each MLP's log odds for its rows to the summed loss, and the loss's gradient by each of those.
Loss = Callable[[Sequence[Array]], tuple[float, Sequence[Array]]]


class Mlp(NamedTuple):
    hidden: Array  # (units, features); the first feature is 1
    output: Array  # (units + 1,); the last is the bias

    @classmethod
    def blank(cls, names: Mapping[str, int]) -> "Mlp":
        return cls(np.zeros((1, len(names))), np.zeros(2))

    @classmethod
    def of_flat(cls, weights: Sequence[float], names: Mapping[str, int]) -> "Mlp":
        hidden, output = np.split(np.array(weights), [len(weights) // (len(names) + 1) * len(names)])
        return cls(hidden.reshape(-1, len(names)), np.append(output[:-1] / 1.024, output[-1]))

    def logits(self, features_q8: Array) -> Array:
        return expit(features_q8 / 256 @ self.hidden.T) @ self.output[:-1] + self.output[-1]

    def flat(self) -> tuple[float, ...]:
        """The decoder takes a unit's thousandths for Q10."""
        weights = np.concatenate([self.hidden.ravel(), 1.024 * self.output[:-1], self.output[-1:]])
        return tuple(np.round(np.clip(weights, -_LARGEST_WEIGHT, _LARGEST_WEIGHT), 4).tolist())


class Fitting:
    """One MLP with its rows. It is fitted on standardised features, and positive output weights keep each direction."""

    def __init__(self, directions: Mapping[str, int], features_q8: Array, prior: Mlp | None = None) -> None:
        """The weights start from those of `prior` and decay towards them, or else start at random and decay to 0."""
        inputs, signs = features_q8 / 256, np.array(list(directions.values()))
        self.centre, self.spread = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.05)
        self.centre[0], self.spread[0] = 0, 1
        self.counts = np.ptp(inputs, axis=0) > 0  # a feature that never varies gets no weight
        self.counts[0] = True
        self.inputs = ((inputs - self.centre) / self.spread).astype(np.float32)
        signs_of_all = [*signs] * UNITS + [1] * UNITS + [0]
        self.bounds = [(0 if sign > 0 else None, 0 if sign < 0 else None) for sign in signs_of_all]
        if prior and len(prior.hidden) == UNITS:
            hidden = prior.hidden * self.spread
            hidden[:, 0] += prior.hidden @ self.centre
            self.start = self.prior = np.append(hidden, prior.output)
        else:
            hidden = np.random.default_rng(0).normal(0, 0.3, (UNITS, len(signs)))
            self.start = np.concatenate(
                [np.where(signs, signs * np.abs(hidden), hidden).ravel(), np.full(UNITS, 8 / UNITS), [-3]]
            )
            self.prior = np.zeros(len(self.start))

    def forward(self, weights: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The log odds of the rows, and a function from a gradient by those to the gradient by the weights."""
        hidden, output = _unpacked(weights.astype(np.float32))
        units = expit(self.inputs @ hidden.T)

        def backward(errors: Array) -> Array:
            errors = errors.astype(np.float32)
            inner = (errors[:, None] * output[:-1] * units * (1 - units)).T @ self.inputs
            return np.concatenate([inner.ravel(), errors @ units, [errors.sum()]])

        return (units @ output[:-1] + output[-1]).astype(np.float64), backward

    def mlp(self, weights: Array) -> Mlp:
        hidden, output = _unpacked(weights)
        hidden = hidden / self.spread * self.counts
        hidden[:, 0] -= hidden @ self.centre
        return Mlp(hidden, output)


def _unpacked(weights: Array) -> Mlp:
    return Mlp(weights[: -UNITS - 1].reshape(UNITS, -1), weights[-UNITS - 1 :])


def fit_together(fittings: Sequence[Fitting], loss: Loss, decay: float) -> list[Mlp]:
    """`decay` weighs half the squared distance from the priors against the loss. No output's bias decays."""
    ends = np.cumsum([len(own.start) for own in fittings])
    prior, decays = np.concatenate([own.prior for own in fittings]), np.full(ends[-1], decay)
    decays[ends - 1] = 0

    def objective(weights: Array) -> tuple[float, Array]:
        passes = [own.forward(part) for own, part in zip(fittings, np.split(weights, ends[:-1]), strict=True)]
        value, errors = loss([logits for logits, _ in passes])
        gradient = np.concatenate([backward(own) for (_, backward), own in zip(passes, errors, strict=True)])
        return value + decays @ (weights - prior) ** 2 / 2, gradient + decays * (weights - prior)

    start, bounds = np.concatenate([own.start for own in fittings]), [pair for own in fittings for pair in own.bounds]
    found = scipy.optimize.minimize(objective, start, jac=True, bounds=bounds, options={"maxiter": _ITERATIONS}).x
    return [own.mlp(part) for own, part in zip(fittings, np.split(found, ends[:-1]), strict=True)]


def cross_entropy(logits: Array, labels: Array, weights: Array | float = 1.0) -> tuple[float, Array]:
    """Its sum, and its gradient by the log odds."""
    return float((weights * (np.logaddexp(0, logits) - labels * logits)).sum()), weights * (expit(logits) - labels)
