"""Enrolment speech to a profile: the methods are chained, and cross-validation picks the chain."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.drivers.correlation import adapt_correlation
from dashvox.adaptation.drivers.criterion import Criterion
from dashvox.adaptation.drivers.descent import adapt_by_descent
from dashvox.adaptation.posteriors import Posteriors
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.adaptation.warping import adapt_mean, adapt_warp

Method = Callable[[Model, Voice, Sequence[Aligned]], Voice]
Chain = tuple[str, ...]

METHODS: dict[str, Method] = {
    "mean": adapt_mean,
    "warp": adapt_warp,
    "correlation": adapt_correlation,
    "descent": adapt_by_descent,
}
_CHAINS: list[Chain] = [
    (*start, *rest) for rest in ((), ("warp",), ("warp", "correlation")) for start in ((), ("mean",)) if start or rest
]
_FOLDS = 3
_LEAST_GAIN = 0.02  # of the surprise; a longer chain must earn its place
_FITTED_SHARE = 7 / 8  # the rest of a profile stays as the model had it; without that, words outside the enrolment lose


class CrossValidation:
    """Each fold holds out whole speakers, if there are several."""

    def __init__(self, model: Model, takes: Sequence[Aligned], methods: Mapping[str, Method] = METHODS) -> None:
        self._model, self._takes, self._methods = model, takes, methods
        speakers = np.unique([aligned.speaker for aligned in takes], return_inverse=True)[1]
        groups = speakers if speakers.any() else np.arange(len(takes))
        self._folds = np.random.default_rng(0).permutation(groups.max() + 1)[groups] % _FOLDS
        self._numbers = range(self._folds.max() + 1)
        self._criterion, self._plain = Criterion(model, takes), Voice(model.mean_prior)
        self._voices: dict[tuple[Chain, int], Voice] = {}
        self.surprises: dict[Chain, float] = {}  # nats per step, on takes left out of the fit
        self.validate(())

    def best_chain(self) -> Chain:
        """With a `net` model, `correlation` does harm, and `mean` lowers the surprise but has more words refused."""
        is_net = isinstance(self._model.transform, NetTransform)
        for chain in [("warp",)] if is_net else _CHAINS:
            self.validate(chain)
        self.validate((*self._winner(), "descent"))
        return self._winner()

    def validate(self, chain: Chain) -> None:
        if chain in self.surprises:
            return
        with threadpool_limits(1), ThreadPoolExecutor(_FOLDS) as threads:
            self.surprises[chain] = float(np.mean(list(threads.map(partial(self._surprise, chain), self._numbers))))

    def candidate(self, chain: Chain, share: float = 1.0) -> Candidate:
        """The profile is the mean of the folds' fits, which also spares one more fit."""

        def packed(fits: Sequence[Voice]) -> bytes:
            weights = [1 - share * _FITTED_SHARE, *[share * _FITTED_SHARE / len(fits)] * len(fits)]
            return Voice.average([self._plain, *fits], weights).profile(self._model).pack()

        fits = [self._fit(chain, fold) for fold in self._numbers]
        by_fold = [packed([fit]) for fit in fits]
        unheard = {aligned.take: by_fold[fold] for aligned, fold in zip(self._takes, self._folds, strict=True)}
        return Candidate(self._model, packed(fits), unheard)

    def _fit(self, chain: Chain, fold: int) -> Voice:
        if chain and (chain, fold) not in self._voices:
            rest = [self._takes[number] for number in np.flatnonzero(self._folds != fold).tolist()]
            self._voices[chain, fold] = self._methods[chain[-1]](self._model, self._fit(chain[:-1], fold), rest)
        return self._voices.get((chain, fold), self._plain)

    def _surprise(self, chain: Chain, fold: int) -> float:
        """Each voice is measured on its own alignment, as another's would favour that one."""
        model, held = self._model, [self._takes[number] for number in np.flatnonzero(self._folds == fold).tolist()]
        features = [self._fit(chain, fold).features(model, aligned.take.log_mel) for aligned in held]
        held = [aligned.again(model, own) for aligned, own in zip(held, features, strict=True)]
        return self._criterion.surprise(Posteriors(model, np.vstack(features)), held)[0]

    def _winner(self) -> Chain:
        best: Chain = ()
        for chain, surprise in self.surprises.items():
            best = chain if surprise < (1 - _LEAST_GAIN) * self.surprises[best] else best
        return best
