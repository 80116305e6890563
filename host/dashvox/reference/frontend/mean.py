"""Online cepstral mean normalisation (CMN) of log-mel frames, and voice activity detection (VAD) by energy."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import mul_q31, saturate, shift_round
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import PEAK_DECAY_Q16, PEAK_RISE_SHIFT


class RunningMean:
    def __init__(self, tables: Tables, start_q16: Array) -> None:
        self.tables = tables
        self.mean_q16 = start_q16.astype(np.int64)
        self.count = tables.prior_frames
        self.background_q16: Array | None = None
        self.peak_q16 = 0

    def subtract(self, frames_q8: Array) -> tuple[Array, Array]:
        """The normalised frames in Q8, and which of them are voiced."""
        tables = self.tables
        means, voiced = np.empty_like(frames_q8), np.zeros(len(frames_q8), bool)
        for number, level_q16 in enumerate(frames_q8.sum(axis=1) * 8):
            voiced[number] = self._stands_out(level_q16)
            if self._is_near_peak(level_q16) and voiced[number]:
                self.count += self.count < tables.memory_frames
                rate_q31 = np.array((2**31 - 1) // self.count)
                self.mean_q16 = self.mean_q16 + mul_q31(frames_q8[number] * 256 - self.mean_q16, rate_q31)
            means[number] = self.mean_q16
        return saturate(frames_q8 - shift_round(means, 8)), voiced

    def _stands_out(self, level_q16: Array) -> bool:
        tables = self.tables
        if level_q16 < tables.silence_level_q16:
            return False
        background = level_q16 if self.background_q16 is None else self.background_q16
        excess = level_q16 - background
        self.background_q16 = background + shift_round(excess, tables.rise_shift if excess > 0 else tables.fall_shift)
        return bool(excess > tables.voice_margin_q16)

    def _is_near_peak(self, level_q16: Array) -> bool:
        excess, span = level_q16 - self.peak_q16, self.tables.foreground_span_q16
        self.peak_q16 += int(shift_round(excess, PEAK_RISE_SHIFT)) if excess > 0 else -PEAK_DECAY_Q16
        return not span or bool(level_q16 > self.peak_q16 - span)
