"""The front end's frames, as the state machine reads them: computed on demand, and forgotten when they are old."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.aliases import Array
from dashvox.reference.base.signals import LazySignal, Signal
from dashvox.reference.frontend.frontend import Frames
from dashvox_codegen.thresholds import ONSET_FRAMES

_HISTORY_FRAMES = 4096  # more than the longest second pass and a block of the scorer
_SCANNED_FRAMES = 128


class FrameBuffer:
    def __init__(self, blocks: Iterable[Frames], count: int) -> None:
        self.count, self._rows = count, LazySignal(_annotated(blocks), count, _HISTORY_FRAMES)

    def normalised(self, first: int, end: int) -> Signal:
        return _Column(self._rows, "normalised", first, end)

    def levels(self, first: int, end: int) -> Signal:
        return _Column(self._rows, "level", first, end)

    def has_voice(self, first: int, end: int) -> bool:
        return first < end and bool(self._rows[end - 1 : end]["last_voiced"][0] >= first)

    def last_onset(self, frame: int) -> int:
        """The last frame up to this one that ends a run of ONSET_FRAMES voiced ones; 0 if none does."""
        return int(self._rows[frame : frame + 1]["last_onset"][0])

    def next_onset(self, frame: int) -> int | None:
        """The first such frame after this one."""
        for first in range(frame + 1, self.count, _SCANNED_FRAMES):
            onsets = self._rows[first : first + _SCANNED_FRAMES]["last_onset"]
            if onsets[-1] > frame:
                return first + int(np.argmax(onsets > frame))
        return None

    def finish(self) -> None:
        """Runs the front end to the end of the input."""
        self._rows.compute(self.count)


@dataclass
class _Column:
    rows: LazySignal
    name: str
    first: int
    end: int

    def __len__(self) -> int:
        return max(self.end - self.first, 0)

    def __getitem__(self, span: slice, /) -> Array:
        first, end, _ = span.indices(len(self))
        return self.rows[self.first + first : self.first + end][self.name]


def _annotated(blocks: Iterable[Frames]) -> Iterator[Array]:
    first, last_unvoiced, last_voiced, last_onset = 0, -1, -1, 0
    for block in blocks:
        places = np.arange(first, first := first + len(block.voiced))
        unvoiced = np.maximum.accumulate(np.where(block.voiced, last_unvoiced, places))
        fields = [
            ("normalised", block.normalised.dtype, BANDS),
            ("level", int),
            ("last_voiced", int),
            ("last_onset", int),
        ]
        rows = np.zeros(len(places), fields)
        rows["normalised"], rows["level"] = block.normalised, block.levels
        rows["last_voiced"] = np.maximum.accumulate(np.where(block.voiced, places, last_voiced))
        rows["last_onset"] = np.maximum.accumulate(np.where(places - unvoiced >= ONSET_FRAMES, places, last_onset))
        if len(rows):
            last_unvoiced, last_voiced, last_onset = unvoiced[-1], rows["last_voiced"][-1], rows["last_onset"][-1]
        yield rows
