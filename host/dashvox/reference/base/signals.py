"""Signals that are read a slice at a time, so that hours of audio take no more memory than a minute does."""

from collections.abc import Iterable
from typing import Protocol

import numpy as np

from dashvox.aliases import Array


class Signal(Protocol):
    """An array, or what can be sliced like one."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> Array: ...


class LazySignal:
    """Computes its blocks as they are read. It keeps `history` rows before the start of the furthest read."""

    def __init__(self, blocks: Iterable[Array], length: int, history: int) -> None:
        """There is at least one block, which may be empty."""
        self._blocks, self._length, self._history = iter(blocks), length, history
        self._rows, self._first = next(self._blocks), 0

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice, /) -> Array:
        first, end, _ = span.indices(self._length)
        self.compute(end, first)
        if first < self._first:
            raise IndexError(f"row {first} is no longer kept")
        return self._rows[first - self._first : max(first, end) - self._first]

    def compute(self, end: int, first: int | None = None) -> None:
        """Computes the rows before `end`, as a read from `first` would."""
        while self._first + len(self._rows) < min(end, self._length):
            dropped = int(np.clip((end if first is None else first) - self._history - self._first, 0, len(self._rows)))
            self._rows, self._first = np.concatenate([self._rows[dropped:], next(self._blocks)]), self._first + dropped
