"""Tables of the window, the FFT, the mel filters, CMN and the VAD."""

from typing import Any

import numpy as np

from dashvox.acoustics import frontend
from dashvox.aliases import Array


def frontend_tables(mean_prior: Array, foreground_span: float) -> dict[str, Any]:
    butterflies = np.arange(64)
    turns = [[leg * (butterflies // span * span) / 256 for leg in (1, 2, 3)] for span in (1, 4, 16)]
    twiddles = _parts(np.exp(-2j * np.pi * np.array(turns))).reshape(2, 3, 3, 16, 4)
    return {
        "window_q31": _q31(frontend.hann_window() / 2),
        "fft_twiddles_q31": twiddles.transpose(1, 3, 2, 0, 4),
        "split_twiddles_q31": _parts(-1j * np.exp(-2j * np.pi * np.arange(1, 129) / frontend.FFT_SIZE)),
        **_mel_tables(frontend.mel_filters()),
        "energy_floor_q10": round(frontend.ENERGY_FLOOR * 1024),
        "log2_q8": np.minimum(np.rint(256 * np.log2(1 + (np.arange(256) + 0.5) / 256)), 255),
        "mean_prior_q16": np.rint(mean_prior.astype(np.float64) * 65536),
        "prior_frames": frontend.PRIOR_FRAMES,
        "memory_frames": frontend.MEMORY_FRAMES,
        "voice_margin_q16": round(frontend.VOICE_MARGIN * 65536),
        "rise_shift": frontend.BACKGROUND_RISE_SHIFT,
        "fall_shift": frontend.BACKGROUND_FALL_SHIFT,
        "silence_level_q16": round(frontend.SILENCE_LEVEL * 65536),
        "foreground_span_q16": round(foreground_span * 65536),
    }


def _mel_tables(filters: Array) -> dict[str, Any]:
    starts, lengths, weights = [], [], []
    for triangle in filters:
        used = np.flatnonzero(triangle)
        lengths.append(-(-len(used) // 4) * 4)
        starts.append(min(used[0], len(triangle) - lengths[-1]))
        weights.append(_q31(triangle[starts[-1] :][: lengths[-1]]))
    return {"mel_starts": starts, "mel_lengths": lengths, "mel_weights_q31": np.concatenate(weights)}


def _parts(phasors: Array) -> Array:
    return _q31(np.stack([phasors.real, phasors.imag]))


def _q31(values: Array) -> Array:
    return np.clip(np.rint(values * 2**31), 1 - 2**31, 2**31 - 1)
