"""Ties triphone states with decision trees. The questions come from the data, so any language will do."""

import heapq
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from dashvox.acoustics.model import PAUSE_STATE, PhoneSet
from dashvox.aliases import Array
from dashvox.training.common.moments import VARIANCE_FLOOR, Moments


@dataclass
class ContextMoments:
    """One row of count, sums and squares for each context that was seen."""

    contexts: Array
    rows: Array

    @classmethod
    def of(cls, features: Array, contexts: Array) -> Self:
        seen, classes = np.unique(contexts, return_inverse=True)
        moments = Moments.zeros(len(seen), features.shape[1]).add(features, classes)
        return cls(seen, np.column_stack([moments.counts, moments.sums, moments.squares]))

    def __iadd__(self, other: Self) -> Self:
        contexts = np.union1d(self.contexts, other.contexts)
        rows = np.zeros((len(contexts), self.rows.shape[1]))
        for part in (self, other):
            rows[np.searchsorted(contexts, part.contexts)] += part.rows
        self.contexts, self.rows = contexts, rows
        return self


@dataclass(frozen=True)
class _Leaf:
    position: int
    phone: int
    allowed: Array  # (2, phones): the left and the right neighbours that reach this leaf
    neighbours: Array  # (2, contexts)
    rows: Array


def grow_trees(moments: ContextMoments, shape: PhoneSet, states: int, least_count: float) -> PhoneSet:
    """Split the monophones of `shape`, greatest gain in likelihood first, until there are `states` states."""
    size = len(shape.phones)
    positions, lefts, centres, rights = np.unravel_index(moments.contexts, shape.tying.shape)
    floor = VARIANCE_FLOOR * _variances(moments.rows.sum(axis=0)) / 4 + 1e-9
    by_phone = np.zeros((size, shape.positions, moments.rows.shape[1]))
    np.add.at(by_phone, (centres, positions), moments.rows)
    by_phone[0] = by_phone[0, 0]
    # A left neighbour matters by how it ends, a right one by how it begins.
    views = (by_phone, by_phone[:, :1], by_phone[:, -1:])
    questions = np.unique(np.vstack([_phone_classes(view, floor) for view in views]), axis=0)

    leaves: list[_Leaf] = []
    splits: list[tuple[float, int, int, int]] = []

    def place(leaf: _Leaf, number: int) -> None:
        leaves[number : number + 1] = [leaf]
        total = leaf.rows.sum(axis=0)
        yes = np.stack([questions[:, neighbours] @ leaf.rows for neighbours in leaf.neighbours])
        gains = _log_likelihood(yes, floor) + _log_likelihood(total - yes, floor) - _log_likelihood(total, floor)
        gains[np.minimum(yes[..., 0], total[0] - yes[..., 0]) < least_count] = 0
        side, question = np.unravel_index(gains.argmax(), gains.shape)
        if gains.max() > 0:
            heapq.heappush(splits, (-gains.max(), number, int(side), int(question)))

    for phone in range(1, size):
        for position in range(shape.positions):
            own = (centres == phone) & (positions == position)
            neighbours = np.stack([lefts[own], rights[own]])
            place(_Leaf(position, phone, np.ones((2, size), bool), neighbours, moments.rows[own]), len(leaves))
    while splits and len(leaves) + 1 < states:
        _, number, side, question = heapq.heappop(splits)
        leaf = leaves[number]
        for members, slot in ((questions[question], number), (~questions[question], len(leaves))):
            allowed = leaf.allowed.copy()
            allowed[side] &= members
            own = members[leaf.neighbours[side]]
            place(_Leaf(leaf.position, leaf.phone, allowed, leaf.neighbours[:, own], leaf.rows[own]), slot)

    tying = np.full(shape.tying.shape, PAUSE_STATE, np.uint16)
    for state, leaf in enumerate(sorted(leaves, key=lambda leaf: (leaf.phone, leaf.position)), 1):
        tying[leaf.position, :, leaf.phone][np.ix_(*leaf.allowed)] = state
    return PhoneSet(shape.phones, tying)


def _phone_classes(by_phone: Array, floor: Array) -> Array:
    """Every cluster that forms while the most alike phones are merged, as a mask over the phones."""
    clusters = dict(enumerate(by_phone))
    masks = list(np.eye(len(by_phone), dtype=bool))
    while len(clusters) > 2:
        pairs = np.array(list(combinations(range(len(clusters)), 2)))
        numbers, rows = list(clusters), np.array(list(clusters.values()))
        own = _log_likelihood(rows, floor).sum(axis=-1)
        losses = own[pairs].sum(axis=1) - _log_likelihood(rows[pairs].sum(axis=1), floor).sum(axis=-1)
        first, second = (numbers[i] for i in pairs[losses.argmin()])
        clusters[len(masks)] = clusters.pop(first) + clusters.pop(second)
        masks.append(masks[first] | masks[second])
    return np.array(masks)


def _variances(rows: Array) -> Array:
    sums, squares = np.split(rows[..., 1:] / np.maximum(rows[..., :1], 1e-9), 2, axis=-1)
    return squares - sums**2


def _log_likelihood(rows: Array, floor: Array) -> Array:
    return -0.5 * rows[..., 0] * np.log(np.maximum(_variances(rows), floor)).sum(axis=-1)
