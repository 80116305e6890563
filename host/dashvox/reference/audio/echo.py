"""The echo canceller, block by block. The coherence of the error's phases with the playback's steers it."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.audio.echo_arithmetic import (
    BLOCK,
    DB,
    EMPHASISED_LIMIT,
    HALF,
    emphasised,
    inverse,
    levels_of,
    log_q8,
)
from dashvox.reference.audio.echo_filter import LAGS, PARTITIONS, EchoFilter
from dashvox.reference.audio.echo_suppressor import Suppressor
from dashvox.reference.base.arithmetic import mul_q31, shift_round, sine_q30, to_samples
from dashvox.reference.frontend.spectrum import real_fft
from dashvox_codegen.schema import Tables

_PROBED_BINS = slice(56, 120)
_CHANGED, _HEARD, _MISSED, _ALL_ECHO = 50, 70, 100, 200  # coherences, of 1,024
_MUTED_BLOCKS, _RECENT_BLOCKS = 30, 256
_WINDOW_Q31 = 2 * sine_q30(128 * np.arange(2 * BLOCK) + 64).reshape(BLOCK, 2).T


class Cancelled(NamedTuple):
    samples: Array  # the last are silent if an echo was heard
    powers: Array  # of each block, before and after
    settled: int | None  # the sample at which the first echo came under control

    def is_echo(self, start: int, end: int, now: int) -> bool:
        """Whether the blocks that begin between two samples lost 20 dB; of those within 4 s, but for the last two."""
        first, last = max(start, now - _RECENT_BLOCKS * BLOCK, 0), max(min(end, now - 2 * BLOCK), 0)
        before, after = self.powers[-(-first // BLOCK) : -(-last // BLOCK)].sum(axis=0)
        return bool(100 * after < before)


def cancel(tables: Tables, frames: Array) -> Cancelled:
    """From rows of the microphone and the playback, to as many samples."""
    heard, *played = frames[: len(frames) // BLOCK * BLOCK].astype(np.int64).T
    if len(played) == 2:
        played = [(played[0] + played[1]) >> 1, (played[0] - played[1]) >> 1]
    canceller = _Canceller(tables, len(played))
    blocks = zip(before := emphasised(heard), np.stack(list(map(emphasised, played)), axis=2), strict=True)
    removed = np.array([canceller.run(*block) for block in blocks], np.int64).reshape(before.shape)
    sizes = np.abs(np.stack([before[:-1], before[:-1] - removed[1:]])).sum(axis=(2, 3)).T >> 12
    in_order = removed.swapaxes(1, 2).ravel().tolist()
    restored_q4 = accumulate(in_order, lambda held, value: held + value - ((held + 8) >> 4))
    cleaned = to_samples(heard[:-BLOCK] - shift_round(np.fromiter(restored_q4, np.int64)[BLOCK:], 4))
    trailing = frames[len(cleaned) :, 0] * (not canceller.engaged)
    return Cancelled(np.concatenate([cleaned, trailing]), np.minimum(sizes, 65535) ** 2, canceller.settled)


class _Canceller:
    def __init__(self, tables: Tables, channels: int) -> None:
        self.tables, self.path, self.suppressor = tables, EchoFilter(tables, channels), Suppressor()
        self.played: Array = np.zeros((2, channels, HALF), np.int64)
        self.error: Array = np.zeros((2, HALF), np.int64)
        self.owed: Array = np.zeros((2, HALF), np.int64)
        self.sums = np.zeros((2, LAGS, 64), np.int64)
        self.gain_q8 = self.muted = self.blocks = 0
        self.settled: int | None = None

    @property
    def engaged(self) -> bool:
        return self.settled is not None

    def run(self, heard: Array, played: Array) -> Array:
        """What is to be taken from the block before this one."""
        self.path.keep(real_fft(self.tables, np.concatenate([self.played, played], axis=2)).swapaxes(0, 1))
        error = np.clip(heard - (self.path.predict() if self.engaged else 0), -EMPHASISED_LIMIT, EMPHASISED_LIMIT)
        before_q8, after_q8 = log_q8(np.abs([heard, error]).sum(axis=(1, 2)))
        self.gain_q8 += (2 * (before_q8 - after_q8) - self.gain_q8) >> 3
        all_echo = self._adapt(real_fft(self.tables, np.hstack([0 * error, error])))

        bins = real_fft(self.tables, mul_q31(np.hstack([self.error, error]), _WINDOW_Q31))
        self.suppressor.listen(levels_of(bins))
        suppressed = np.zeros_like(bins)
        if self.engaged:
            unwanted = self.suppressor.removed(bins, self.path, all_echo)
            suppressed = mul_q31(inverse(self.tables, unwanted, 0), _WINDOW_Q31)
        removed = self.owed + suppressed[:, :HALF]
        self.played, self.error, self.owed = played, error, heard - error + suppressed[:, HALF:]
        self.blocks += 1
        return removed

    def _adapt(self, error: Array) -> bool:
        """Returns whether all that is left is echo."""
        real, imaginary = 64 * np.sign(error[:, _PROBED_BINS])
        re, im = np.sign(self.path.kept[0, :LAGS, :, _PROBED_BINS]).swapaxes(0, 1)
        self.sums += np.stack([re * real + im * imaginary, re * imaginary - im * real]) - shift_round(self.sums, 4)
        coherences = np.square(self.sums).sum(axis=(0, 2)) >> 18
        coherence, lag = int(coherences.max()), int(coherences.argmax())
        reached = self.engaged and 0 <= lag - self.path.first_lag < PARTITIONS - 2
        if self.engaged:
            self.path.learn(error, reached * 256 * min(max(coherence - _CHANGED, 0), 100))
        self.muted = max(self.muted - 1, 0)
        if coherence >= (_MISSED if reached else _HEARD) and self.gain_q8 < 2 * DB and not self.muted:
            if not self.engaged:
                self.suppressor.meet_echo()
            self.path.start(lag)
            self.sums[:] = 0
            self.settled, self.muted = self.settled or (self.blocks + _MUTED_BLOCKS) * BLOCK, _MUTED_BLOCKS
        return self.muted > 0 or coherence >= _ALL_ECHO
