"""Gives a model of several languages a new codebook, and retrains the mixture weights alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from dashvox.acoustics.codebook import Codebook, concatenate
from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.training.common.lbg import grow_codebook
from dashvox.training.common.mixtures import normalised, smooth_weights, state_counts
from dashvox.training.common.moments import Moments
from dashvox.training.common.regrouping import merge_nearest
from dashvox.training.common.workspace import Workspace, fingerprint
from dashvox.training.languages.borrowing import train_language, within_garbage
from dashvox.training.languages.samples import MOST_REPEATS, Sample
from dashvox.training.languages.weighted_codebook import extend
from dashvox_codegen.schema import MOST_GAUSSIANS

_STEPS_PER_GAUSSIAN = 200
_LEAST_STEPS_PER_GAUSSIAN = 20
_ROUNDS = 3


@dataclass(frozen=True)
class CodebookOptions:
    main: str
    added: int = 400
    weights: Mapping[str, float] = field(default_factory=dict)  # by language; 1 if it is not given
    pooled: bool = False  # instead, one codebook of the same total size from all the speech


def check_codebook(model: Model, steps: Mapping[str, int], options: CodebookOptions) -> None:
    """`steps` are the most feature vectors that each language's speech can give."""
    first, size, others = next(iter(model.languages)), len(model.codebook), _donors(model, options)
    if options.added and not others:
        raise DashvoxError(
            f"the model has no other language than '{options.main}' whose Gaussians could be added; "
            "add one with 'dashvox train --base', or give it a --weight above 0"
        )
    if options.added > (most := min(MOST_GAUSSIANS - size, size * len(others))):
        raise DashvoxError(f"{options.added} Gaussians cannot be added to this model; pass --add {most} or fewer")
    if options.pooled:
        needs = {", ".join(steps): (sum(steps.values()), size + options.added)}
    else:
        needs = {name: (steps[name], size) for name in {options.main, *others * bool(options.added)} - {first}}
    minutes = model.transform.timing.stride / 6000 / MOST_REPEATS  # of speech for each step
    lacking = [
        f"'{name}' has {have * minutes:.1f} minutes, and needs {_LEAST_STEPS_PER_GAUSSIAN * gaussians * minutes:.1f}"
        for name, (have, gaussians) in sorted(needs.items())
        if have < _LEAST_STEPS_PER_GAUSSIAN * gaussians
    ]
    if lacking:
        raise DashvoxError(
            f"there is too little speech for a language's own codebook: {'; '.join(lacking)}; add --data"
        )


def _donors(model: Model, options: CodebookOptions) -> list[str]:
    return [name for name in model.languages if name != options.main and options.weights.get(name, 1) > 0]


def rebuild_codebook(
    workspace: Workspace, model: Model, samples: Mapping[str, Sample], options: CodebookOptions
) -> Model:
    """The model's own codebook serves as that of its first language."""
    first, size, others = next(iter(model.languages)), len(model.codebook), _donors(model, options)

    def fit(names: Sequence[str], gaussians: int) -> Codebook:
        features = np.vstack(
            [samples[name].features[: gaussians * _STEPS_PER_GAUSSIAN // len(names)] for name in names]
        )
        key = fingerprint(features[::50].tobytes()), gaussians, model.codebook.is_full
        return workspace.step("codebook", key, partial(_fit_codebook, features, gaussians, model.codebook))

    def of_language(name: str) -> Codebook:
        return model.codebook if name == first else fit([name], size)

    if options.pooled:
        codebook = fit(list(samples), size + options.added)
    elif options.added:
        books = [of_language(name) for name in workspace.track("Codebooks", others)]
        # Counts are made comparable, however much speech each language has.
        pool = concatenate(
            [replace(book, counts=book.counts * _STEPS_PER_GAUSSIAN / book.counts.mean()) for book in books]
        )
        weights = np.repeat([options.weights.get(name, 1.0) for name in others], size)
        merged = merge_nearest(pool, weights, max(len(pool) // 2, size, options.added))
        codebook = extend(of_language(options.main), *merged, options.added)
    else:
        codebook = of_language(options.main)

    kept = options.main == first and not options.pooled
    weights = np.full((len(model.weights), len(codebook)), 1 / len(codebook), np.float32)
    own = _first_weights(model, codebook, samples[first], kept)
    weights[: len(own)] = own
    model = replace(model, codebook=codebook, weights=weights)
    for name in workspace.track("Mixture weights", list(model.languages)[1:]):
        model = train_language(model, name, samples[name])
    return within_garbage(model, own) if kept and not options.added else model


def _fit_codebook(features: Array, size: int, like: Codebook) -> Codebook:
    """LBG, then soft assignments."""
    if len(features) < _LEAST_STEPS_PER_GAUSSIAN * size:
        raise DashvoxError(f"a language has too little speech for a codebook of {size} Gaussians; add data")
    codebook = grow_codebook(features, size, np.random.default_rng(0))
    for _ in range(_ROUNDS):
        best, log_densities = codebook.best(features, 8)
        shares = normalised(np.exp(log_densities - log_densities[:, :1]))
        codebook = Moments.zeros(size, features.shape[1], like.is_full).add(features, best, shares).gaussians()
    return replace(codebook, sharpness=like.sharpness)


def _first_weights(model: Model, codebook: Codebook, sample: Sample, kept: bool) -> Array:
    """If the language's Gaussians are `kept`, so are the ratios between their weights."""
    phone_set = next(iter(model.languages.values()))
    old = model.weights[: phone_set.state_count]
    if kept and len(codebook) == len(model.codebook):
        return old
    best = codebook.best(sample.features, model.tuning.best_gaussians)
    weights = np.full((len(old), len(codebook)), 1 / len(codebook), np.float32)
    for _ in range(_ROUNDS):
        weights = smooth_weights(sample.worth * state_counts(*best, sample.states, weights), phone_set)
        if kept:
            weights[:, : old.shape[1]] = old * weights[:, : old.shape[1]].sum(axis=1, keepdims=True)
    return weights
