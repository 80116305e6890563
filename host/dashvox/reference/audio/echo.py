"""The echo canceller, block by block. The coherence of the error's phases with the playback's steers it."""

from collections import deque
from collections.abc import Iterator
from itertools import accumulate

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
from dashvox.reference.base.signals import LazySignal, Signal
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.frontend.spectrum import real_fft
from dashvox_codegen.schema import Tables

_PROBED_BINS = slice(56, 120)
_CHANGED, _HEARD, _MISSED, _ALL_ECHO = 50, 70, 100, 200  # coherences, of 1,024
_MUTED_BLOCKS, _RECENT_BLOCKS = 30, 256
_KEPT_BLOCKS = 4096  # more than those, and all by which the front end runs ahead of the search
_WINDOW_Q31 = 2 * sine_q30(128 * np.arange(2 * BLOCK) + 64).reshape(BLOCK, 2).T


class Cancelled:
    """From rows of the microphone and the playback, to as many `samples`. The last are silent if an echo was heard."""

    def __init__(self, tables: Tables, frames: Signal, tracer: Tracer | None = None) -> None:
        self._canceller = _Canceller(tables, frames[:0].shape[1] - 1)
        self._powers: deque[Array] = deque(maxlen=_KEPT_BLOCKS)  # of each block, before and after
        self._trace: Tracer = tracer or (lambda stage, rows: None)
        self.samples = LazySignal(map(self._traced, self._cleaned(frames)), len(frames), BLOCK)

    @property
    def settled(self) -> int | None:
        """The sample at which the first echo came under control. It is known before that sample is read."""
        return self._canceller.settled

    def is_echo(self, start: int, end: int, now: int) -> bool:
        """Whether the blocks that begin between two samples lost 20 dB; of those within 4 s, but for the last two."""
        self.samples.compute(now, 0)
        first, last = max(start, now - _RECENT_BLOCKS * BLOCK, 0), max(min(end, now - 2 * BLOCK), 0)
        oldest = max(self._canceller.blocks - 1, 0) - len(self._powers)
        powers = [self._powers[block - oldest] for block in range(-(-first // BLOCK), -(-last // BLOCK))]
        before, after = sum(powers, np.zeros(2, np.int64))
        return bool(100 * after < before)

    def _traced(self, samples: Array) -> Array:
        self._trace(Stage.ECHO, samples)
        return samples

    def _cleaned(self, frames: Signal) -> Iterator[Array]:
        """Each block is finished by the run of the next."""
        count, held_q4 = len(frames) // BLOCK, 0
        last = np.zeros((frames[:0].shape[1], BLOCK), np.int64)
        last_heard = emphasised(last[0], 0)[0]
        for number in range(count):
            block = frames[number * BLOCK : (number + 1) * BLOCK].astype(np.int64).T
            if len(block) == 3:
                block[1:] = (block[1] + block[2]) >> 1, (block[1] - block[2]) >> 1
            heard, *played = (emphasised(now, before[-1])[0] for now, before in zip(block, last, strict=True))
            removed = self._canceller.run(heard, np.stack(played, axis=1))
            _, *restored_q4 = accumulate(removed.T.ravel().tolist(), _de_emphasised_q4, initial=held_q4)
            if number:
                sizes = np.abs([last_heard, last_heard - removed]).sum(axis=(1, 2)) >> 12
                self._powers.append(np.minimum(sizes, 65535) ** 2)
                yield to_samples(last[0] - shift_round(np.array(restored_q4), 4))
            last, last_heard, held_q4 = block, heard, restored_q4[-1]
        yield frames[max(count - 1, 0) * BLOCK :][:, 0] * (not self._canceller.engaged)


def _de_emphasised_q4(held_q4: int, value: int) -> int:
    return held_q4 + value - ((held_q4 + 8) >> 4)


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
