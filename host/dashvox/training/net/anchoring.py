"""A refined model, moved back towards its start. Between the two lies one with much of what either has learnt.

Nothing is trained afterwards: a few hundred updates undo the gain.
"""

from dataclasses import replace

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetLayer, NetTransform
from dashvox.aliases import Array


def anchored(refined: Model, first: Model, start: NetTransform, share: float) -> Model:
    """`start` is the network of `first`, resized. Its new channels knew nothing, so those of `refined` stay.

    The layers have 8 bits again, and states keep more weights, as they have two models' to keep.
    """
    assert isinstance(refined.transform, NetTransform) and isinstance(first.transform, NetTransform)

    def between(new: Array, old: Array) -> Array:
        return np.concatenate([new[: len(old)] + share * (old - new[: len(old)]), new[len(old) :]])

    def by_logarithms(new: Array, old: Array) -> Array:
        return np.exp(between(np.log(new), np.log(old)))

    def layer(new: NetLayer, old: NetLayer, known: int) -> NetLayer:
        weights, bias = between(new.weights, old.weights[:known]), between(new.bias, old.bias[:known])
        return replace(new, weights=weights, bias=bias, bits=8)

    known = (len(own.bias) for own in first.transform.layers)
    transform = replace(refined.transform, layers=tuple(map(layer, refined.transform.layers, start.layers, known)))
    codebook = replace(
        refined.codebook,
        means=between(refined.codebook.means, first.codebook.means),
        covariances=by_logarithms(refined.codebook.covariances, first.codebook.covariances),
    )
    weights = by_logarithms(refined.weights, first.weights)
    weights /= weights.sum(axis=1, keepdims=True)
    packing = replace(refined.packing, kept_weights=round(refined.packing.kept_weights * (1 + share)))
    return replace(refined, transform=transform, codebook=codebook, weights=weights, packing=packing)
