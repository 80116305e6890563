"""Simulated drives with the radio on, of training speech and noise. The canceller's settings were chosen on these."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soxr
from scipy.signal import butter, oaconvolve, sosfilt
from tasks import DATA, NOISES, ROOT, WORK

from dashvox import SAMPLE_RATE, read_audio
from dashvox.aliases import Array
from dashvox.corpus import load_samples, read_corpus
from dashvox.files.audio import to_pcm
from dashvox.training.common.split import Part, read_split

DRIVER = 1300  # the root mean square of the loudest eighth of a second


@dataclass(frozen=True)
class Cabin:
    echo_db: float | None = 5  # above the driver; None if the playback never reaches the microphone
    delay_ms: float = 40
    decay_ms: float = 70  # to fall by 60 dB
    distortion: float = 0.03  # of the loudest passages
    drift_ppm: float = 0
    change: float = 0.25  # of the path, every 20 s
    jump_ms: float = 0  # by which the delay grows half way
    volumes_db: tuple[float, ...] = (0,)  # in turn, every 20 s; the playback does not show them
    prompts: bool = False  # only commands are played, with silence between
    stereo: bool = False
    road_db: float = -15


CABINS = {
    "usual": Cabin(),
    "no echo": Cabin(echo_db=None),
    "faint": Cabin(echo_db=-10),
    "loud": Cabin(echo_db=15),
    "250 ms late": Cabin(delay_ms=250),
    "delay jumps": Cabin(delay_ms=5, jump_ms=150),
    "long tail": Cabin(decay_ms=200),
    "distorted": Cabin(distortion=0.15),
    "100 ppm": Cabin(drift_ppm=100),
    "new paths": Cabin(change=1.5),
    "volume knob": Cabin(volumes_db=(0, -12, 4, -100)),
    "prompts": Cabin(prompts=True, change=1.5, volumes_db=(0, -100, 0)),
    "stereo": Cabin(stereo=True),
    "parked": Cabin(road_db=-40),
}


@cache
def commands() -> dict[str, Array]:
    """Short sentences, each by a speaker whom the models were not trained on."""
    everyone = read_corpus(DATA / "train" / "en-crowd")
    listed = read_split(ROOT / "models" / "split.txt").listed
    spared = {speaker for speaker, part in listed.items() if part == Part.DEVELOPMENT}
    chosen = [one for one in everyone if f"en-crowd/{one.speaker}" in spared and 3 <= len(one.words) <= 9]
    chosen = [one for one in chosen if re.fullmatch("[a-z' ]+", " ".join(one.words))]
    return {" ".join(one.words): samples for one, samples in zip(chosen, load_samples(chosen), strict=True)}


def write_grammar(folder: Path) -> Path:
    (path := folder / "sentences.jsgf").write_text(f"#JSGF V1.0;\ngrammar s;\npublic <s> = {' | '.join(commands())};\n")
    return path


@cache
def programmes() -> tuple[Array, Array]:
    """Music, and talk that is full of the commands."""
    music = np.concatenate([at(read_audio(path)[: 15 * SAMPLE_RATE], 0) for path in sorted((WORK / "music").iterdir())])
    return music, np.concatenate([at(samples, 0) for samples in reversed(commands().values())])


def at(sound: Array, db: float) -> Array:
    """By the loudest eighth of a second in a typical five."""
    powers = np.square(np.resize(sound, (len(sound) // 2000, 2000)), dtype=np.float64).mean(axis=1)
    loudest = np.median([piece.max() for piece in np.array_split(powers, max(len(powers) // 40, 1))])
    return (sound * (DRIVER * 10 ** (db / 20) / np.sqrt(loudest + 1e-9))).astype(np.float32)


def drive(cabin: Cabin, seed: int = 0, speaks: bool = True) -> tuple[Array, Array, list[tuple[int, int, str]]]:
    """Frames of the microphone and the playback; the microphone with no echo; and when each command is said."""
    rng, pieces, cues = np.random.default_rng(seed), [np.zeros(3 * SAMPLE_RATE, np.float32)], []
    for text, samples in commands().items():
        cues.append((now := sum(map(len, pieces)), now + len(samples), text))
        pieces += [at(samples, rng.uniform(-4, 4)), np.zeros(int(rng.uniform(1, 3) * SAMPLE_RATE), np.float32)]
    near = (said := np.concatenate(pieces)) * speaks
    near += at(np.resize(read_audio(next(path for path in NOISES if path.stem == "car")), len(near)), cabin.road_db)
    music, talk = (np.resize(np.roll(own, rng.integers(len(own))), len(near)) for own in programmes())
    played = [2 * np.where(np.arange(len(near)) // (30 * SAMPLE_RATE) % 2, music, talk)]
    if cabin.prompts:
        played = [2 * np.resize(np.roll(said, len(said) // 2), len(near))]
    if cabin.stereo:
        played = [played[0] + side * np.roll(music, len(music) // 3) for side in (0.7, -0.7)]
    echo = sum(_echo(channel, cabin, rng) for channel in played)
    heard = near if cabin.echo_db is None else near + at(np.asarray(echo), cabin.echo_db)
    return to_pcm(np.column_stack([heard, *played])), to_pcm(near), cues * speaks


def _echo(played: Array, cabin: Cabin, rng: np.random.Generator) -> Array:
    knee = 2 * DRIVER / np.sqrt(cabin.distortion / 0.8)
    sound = knee * np.tanh(played / knee)
    if cabin.drift_ppm:
        sound = np.resize(soxr.resample(sound, 1e6, 1e6 + cabin.drift_ppm), len(played))
    echo, path, span = np.zeros(len(sound) + SAMPLE_RATE, np.float32), _response(cabin, rng), 20 * SAMPLE_RATE
    for start in range(0, len(sound), span):
        late = int((cabin.delay_ms + cabin.jump_ms * (2 * start > len(sound))) * SAMPLE_RATE / 1000)
        now = (path + cabin.change * _response(cabin, rng)) / np.hypot(1, cabin.change)
        now *= 10 ** (cabin.volumes_db[start // span % len(cabin.volumes_db)] / 20)
        piece = oaconvolve(sound[start : start + span], now.astype(np.float32))
        echo[start + late :][: len(piece)] += piece
    return echo[: len(sound)]


def _response(cabin: Cabin, rng: np.random.Generator) -> Array:
    """A direct path, a few reflections and a tail, through a loudspeaker."""
    ticks = np.arange(int(cabin.decay_ms * SAMPLE_RATE / 1000))
    response = 0.1 * rng.standard_normal(len(ticks)) * 10 ** (-3 * ticks / len(ticks))
    response[rng.integers(0, 120, 5)] += rng.uniform(-0.7, 0.7, 5)
    return np.asarray(sosfilt(butter(2, (120, 7000), "bandpass", fs=SAMPLE_RATE, output="sos"), response))
