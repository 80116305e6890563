"""Simulated echoes, as frames of the microphone and the playback."""

import numpy as np
import soxr
from scipy.signal import oaconvolve
from support import EXTREMES, quiet, talk

from dashvox.files.audio import to_pcm


def cabin(near, played, delay_ms=20, stereo=False, drift_ppm=0, distortion=0, seed=0):
    """The echo is as loud as what is played."""
    rng, played = np.random.default_rng(seed), np.resize(played, len(near)).astype(float)
    channels, heard = [played, 0.5 * played + 0.5 * played[::-1]] if stereo else [played], near.astype(float)
    for sound in channels:
        response = rng.standard_normal(800) * 10 ** (-np.arange(800) / 250)
        response[0] = 8
        sound = sound - distortion * sound**3 / 32768**2
        sound = np.resize(soxr.resample(sound, 1e6, 1e6 + drift_ppm), len(near)) if drift_ppm else sound
        heard += oaconvolve(np.pad(sound, (16 * delay_ms, 0)), response / np.linalg.norm(response))[: len(near)]
    return to_pcm(np.column_stack([heard, *channels]))


def _after_an_echo(*extremes):
    noise = EXTREMES["loudest noise"]
    pieces = [np.column_stack([EXTREMES[heard], EXTREMES[played]])[:4000] for heard, played in extremes]
    return np.concatenate([np.column_stack([noise, noise // 2000])[:7000], *pieces])


HOSTILE = {
    "empty": lambda: np.zeros((0, 2), np.int16),
    "less than two blocks": lambda: cabin(quiet(0.02), talk()),
    "loudest": lambda: np.column_stack([EXTREMES["loudest noise"]] * 2),
    "squares": lambda: _after_an_echo(("square", "square"), ("lowest", "square"), ("fastest square", "fastest square")),
    "one side silent": lambda: _after_an_echo(("silence", "loudest noise"), ("loudest noise", "silence"), ("dc", "dc")),
    "stereo that drifts": lambda: cabin(quiet(2.5), talk(), delay_ms=250, stereo=True, drift_ppm=200),
    "a delay that moves": lambda: np.concatenate(
        [cabin(quiet(1.2), quiet(1.2, n) * 99, delay_ms=delay) for n, delay in enumerate((60, 95, 45, 200), 1)]
    ),
}
