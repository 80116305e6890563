"""A model between two others of the same shape."""

from dataclasses import replace

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import Model
from dashvox.acoustics.packing import to_nibbles
from dashvox.acoustics.transform import NetLayer, NetTransform
from dashvox.aliases import Array


def can_interpolate(start: Model, end: Model) -> bool:
    return _shape(start) == _shape(end)


def interpolated(start: Model, end: Model, share: float) -> Model:
    """`share` of the way to `end`, whose settings it has. Layers of 4 bits are rounded to them again."""

    def between(old: Array, new: Array) -> Array:
        return old + np.float32(share) * (new - old)

    def layer(old: NetLayer, new: NetLayer) -> NetLayer:
        weights = between(old.weights, new.weights)
        return replace(new, weights=to_nibbles(weights) if new.bits == 4 else weights, bias=between(old.bias, new.bias))

    transform, books = end.transform, (start.codebook, end.codebook)
    if isinstance(start.transform, NetTransform) and isinstance(transform, NetTransform):
        transform = replace(transform, layers=tuple(map(layer, start.transform.layers, transform.layers)))
    covariances = map(_full if any(book.is_full for book in books) else _as_they_are, books)
    codebook = replace(
        start.codebook, means=between(*(book.means for book in books)), covariances=between(*covariances)
    )
    weights = np.exp(between(np.log(start.weights), np.log(end.weights)))
    return replace(end, transform=transform, codebook=codebook, weights=weights / weights.sum(axis=1, keepdims=True))


def _shape(model: Model) -> object:
    layers = model.transform.layers if isinstance(model.transform, NetTransform) else ()
    return model.weights.shape, [layer.weights.shape for layer in layers]


def _as_they_are(book: Codebook) -> Array:
    return book.covariances


def _full(book: Codebook) -> Array:
    return book.covariances if book.is_full else book.covariances[:, :, None] * np.eye(book.means.shape[1])
