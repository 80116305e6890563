"""The echo's path, as a partitioned filter in the frequency domain, which learns by a Kalman gain."""

from functools import reduce

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.audio.echo_arithmetic import (
    BINS,
    DB,
    HALF,
    headroom,
    inverse,
    level_add,
    levels_of,
    power,
    scaled,
)
from dashvox.reference.base.arithmetic import mul_q31
from dashvox.reference.frontend.spectrum import real_fft
from dashvox_codegen.schema import Tables

PARTITIONS, LAGS = 8, 17
_WEIGHT_LIMIT = 1 << 27
_DOUBTS_Q16 = -32 << 16, 12 << 16
_MOST_DRIFT = 1 << 21
_STRONG_BINS, _DRIFT_BINS = slice(8, 136), slice(32, 160, 2)


class EchoFilter:
    """Arrays run over the playback's channels first, and then over lags or partitions."""

    def __init__(self, tables: Tables, channels: int) -> None:
        self.tables = tables
        self.kept = np.zeros((channels, LAGS - 2 + PARTITIONS, 2, BINS), np.int64)
        self.exponents = np.zeros(self.kept.shape[:2], np.int64)
        self.uncertainty_q16, self.played_q8, self.echo_q8, self.error_q8 = np.zeros((4, BINS), np.int64)
        self.start(0)

    def start(self, lag: int) -> None:
        self.first_lag, self.drift, self.turn, self.fresh = max(lag - 2, 0), 0, 0, True
        self.weights_q20 = np.zeros((len(self.kept), PARTITIONS, 2, BINS), np.int64)
        self.sizes_q8 = np.zeros(self.weights_q20.shape[:2], np.int64)

    def keep(self, spectra: Array) -> None:
        self.kept, self.exponents = np.roll(self.kept, 1, axis=1), np.roll(self.exponents, 1, axis=1)
        for channel, bins in enumerate(spectra):
            self.exponents[channel, 0] = exponent = max(-headroom(bins, 14), 0)
            self.kept[channel, 0] = scaled(bins, -exponent, 1 << 14)

    def predict(self) -> Array:
        """The echo in this block."""
        claims = power(self.sizes_q8 - self.sizes_q8.max(), 15) + 2048
        self._shares_q15 = (claims * 32767 // claims.sum())[..., None]
        reach = slice(self.first_lag, self.first_lag + PARTITIONS)
        self._played, self._exponent = np.moveaxis(self.kept[:, reach], 2, 0), int(self.exponents[:, reach].max())
        self._downs = self._exponent - self.exponents[:, reach, None]
        down = np.minimum(self._downs, 15)
        (re, im), (real, imaginary) = self._played * (32767 >> down), np.moveaxis(self.weights_q20, 2, 0)
        parts = mul_q31(real, re) - mul_q31(imaginary, im), mul_q31(real, im) + mul_q31(imaginary, re)
        self._echo = np.sum(parts, axis=(1, 2))
        powers = mul_q31(np.square(self._played).sum(axis=0), self._shares_q15 << 16 >> 2 * down).sum(axis=(0, 1))
        self.played_q8 = (levels_of(np.stack([powers, 0 * powers])) >> 1) + 512 * self._exponent
        self.echo_q8 = levels_of(self._echo) + 512 * (self._exponent - 4)
        return inverse(self.tables, self._echo, self._exponent - 4)[:, HALF:]

    def learn(self, error: Array, alarm_q16: int) -> None:
        levels_q8 = levels_of(error)
        if self.fresh:
            heard_q8, played_q8 = reduce(
                level_add, np.column_stack([levels_q8, self.played_q8])[_STRONG_BINS], np.zeros(2, np.int64)
            )
            self.uncertainty_q16 = np.full(BINS, np.clip(256 * (heard_q8 - played_q8 + 10 * DB), *_DOUBTS_Q16))
            self.error_q8, self.fresh = levels_q8, False
        sides = np.where(self._echo[0] * error[1] > self._echo[1] * error[0], 1, -1)
        votes = (sides * (self.echo_q8 > self.error_q8 + 6 * DB))[_DRIFT_BINS].sum()
        self.drift = int(np.clip(self.drift + 128 * votes, -_MOST_DRIFT, _MOST_DRIFT))
        self._correct(self._steps(error, levels_q8, alarm_q16))
        self._constrain(*divmod(self.turn, PARTITIONS))
        self.turn = (self.turn + 1) % self.sizes_q8.size
        if not self.turn:
            self._centre()

    def _steps(self, error: Array, levels_q8: Array, alarm_q16: int) -> Array:
        largest_q8 = levels_of(self.weights_q20.reshape(-1, 2, BINS)[self.sizes_q8.argmax()]) - 40 * 256
        expected_q8 = (doubts_q8 := self.uncertainty_q16 >> 8) + self.played_q8
        self.error_q8 = level_add(self.error_q8, levels_q8) - 256
        gains_q8 = expected_q8 - level_add(expected_q8, self.error_q8)
        learnt_q16 = (self._shares_q15**2 >> 15).sum() + alarm_q16
        growth_q16 = 3 * power(np.minimum(largest_q8 - 24 * DB - doubts_q8, 0), 15) + alarm_q16
        fall_q16 = power(gains_q8, 15) * (learnt_q16 >> 1) >> 14
        self.uncertainty_q16 = np.clip(self.uncertainty_q16 + growth_q16 - fall_q16, *_DOUBTS_Q16)
        ups = np.maximum(28 - (levels_q8 >> 9), 0)
        factors_q8 = gains_q8 - self.played_q8 + 256 * (self._exponent + 36 - ups)
        return mul_q31(error << ups, power(np.minimum(factors_q8, -1), 31))

    def _correct(self, steps: Array) -> None:
        """The weights also turn by two shears, to follow the clocks' drift."""
        re, im = self._played * (self._shares_q15 >> self._downs)
        real = self.weights_q20[:, :, 0] + mul_q31(re, steps[0]) + mul_q31(im, steps[1])
        imaginary = self.weights_q20[:, :, 1] + mul_q31(re, steps[1]) - mul_q31(im, steps[0])
        real -= mul_q31(imaginary, angles_q31 := np.arange(BINS) * self.drift)
        imaginary += mul_q31(real, angles_q31)
        self.weights_q20 = np.clip(np.stack([real, imaginary], axis=2), -_WEIGHT_LIMIT, _WEIGHT_LIMIT)

    def _constrain(self, channel: int, partition: int) -> None:
        """Cuts its response back to a block."""
        up = headroom(self.weights_q20[channel, partition], 19)
        response = inverse(self.tables, self.weights_q20[channel, partition], up)
        response[:, HALF:] = 0
        self.weights_q20[channel, partition] = cut = scaled(real_fft(self.tables, response), -up, _WEIGHT_LIMIT)
        self.sizes_q8[channel, partition] = levels_of(cut)[_STRONG_BINS].sum() // 256

    def _centre(self) -> None:
        """Keeps the largest partition second or third."""
        place = self.sizes_q8[0].argmax()
        if move := int(place > 2 and self.first_lag < LAGS - 2) - int(place == 0 and self.first_lag > 0):
            self.first_lag += move
            for array in (self.weights_q20, self.sizes_q8):
                array[:] = np.roll(array, -move, axis=1)
                array[:, -1 if move > 0 else 0] = 0
