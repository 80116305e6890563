"""A smaller model for one grammar, so that its tables fit a budget."""

import bisect
from dataclasses import replace
from functools import cache

import numpy as np

from dashvox.acoustics.model import FEW_COMPETITORS, Calibration, Model
from dashvox.acoustics.packing import Packing
from dashvox.aliases import Array
from dashvox.compiler.quantise.codebook import codebook_tables
from dashvox.compiler.quantise.mixtures import mixture_tables
from dashvox.training.common.regrouping import merge_gaussians
from dashvox_codegen.schema import ARRAYS

_KEPT_WEIGHTS = 48, 32, 24, 20, 16, 14, 12  # fewer weights cost far less accuracy than fewer Gaussians
_LEAST_GAUSSIANS, _GAUSSIANS_A_TRY = 128, 32
_UNTOUCHED_SHARE = 0.8  # of the smaller codebook


def shrink_by(model: Model, reached: Array, excess: int) -> tuple[Model, int]:
    """The largest model whose tables take `excess` bytes less, or else the smallest; and the bytes that it saves."""
    size, most = len(model.codebook), model.packing.kept_weights or len(model.codebook)
    sizes = [(min(kept, most), size) for kept in _KEPT_WEIGHTS]
    sizes += [(sizes[-1][0], fewer) for fewer in reversed(range(_LEAST_GAUSSIANS, size, _GAUSSIANS_A_TRY))]
    before = _table_bytes(model, reached)

    @cache
    def tried(choice: tuple[int, int]) -> tuple[Model, int]:
        smaller = shrink(model, reached, *choice)
        return smaller, before - _table_bytes(smaller, reached)

    for end in (len(_KEPT_WEIGHTS), len(sizes)):  # merging is slow, so it is tried only if it is needed and can help
        if tried(sizes[end - 1])[1] >= excess:
            return tried(sizes[bisect.bisect_left(sizes, excess, hi=end - 1, key=lambda choice: tried(choice)[1])])
    return tried(sizes[-1])


def with_few_competitors(model: Model) -> Model:
    """As many competitor words as a small model has, in every language."""

    def fewer(calibration: Calibration) -> Calibration:
        own, few = calibration.competitors, FEW_COMPETITORS
        common, near = min(own.common_words, few.common_words), min(own.near_words, few.near_words)
        return replace(calibration, competitors=replace(own, common_words=common, near_words=near, shares_states=True))

    by_language = {name: replace(own, calibration=fewer(own.calibration)) for name, own in model.by_language.items()}
    return replace(model, calibration=fewer(model.calibration), by_language=by_language)


def shrink(model: Model, reached: Array, kept_weights: int, gaussians: int) -> Model:
    return replace(_merge_gaussians(model, reached, gaussians), packing=Packing(kept_weights, gaussian_bits=8))


def _table_bytes(model: Model, reached: Array) -> int:
    tables = codebook_tables(model.codebook, model.packing.gaussian_bits) | mixture_tables(model, reached)
    return sum(np.size(tables[spec.name]) * abs(spec.width) for spec in ARRAYS if spec.name in tables)


def _merge_gaussians(model: Model, reached: Array, size: int) -> Model:
    """Those that the `reached` states use most stay. The rest are merged, to tell other speech apart."""
    if size >= len(model.codebook):
        return model
    order = np.argsort(-model.weights[reached].sum(axis=0), kind="stable")
    return merge_gaussians(model, size, order[round(_UNTOUCHED_SHARE * size) :])
