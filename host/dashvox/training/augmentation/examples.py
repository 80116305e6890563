"""Training examples for the network: phrases cut from sentences and augmented anew every time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import PhoneSet
from dashvox.acoustics.transform import Timing, stack_frames
from dashvox.aliases import Array
from dashvox.training.augmentation import effects
from dashvox.training.augmentation.aligned import AlignedCorpus, AlignedUtterance, spread_positions
from dashvox.training.augmentation.effects import NoiseBank
from dashvox.training.common.alignment import encode_contexts
from dashvox.training.common.workspace import fetch

Rng = np.random.Generator
BATCH, STEPS = 32, 80
_QUIET_FRAMES = 8  # a pause at least this long can lend its sound to the gaps between cuts
_SPEAKER_FRAMES = 6000  # less counts as this much, or a corpus that names no speakers would crowd out the others
# A lone voice is background only in the foreground's company: up to so many frames before it, and after it.
_FORESIGHT, _HINDSIGHT = 9, 54


@dataclass(frozen=True)
class Augmentation:
    """How much of each kind of variety the examples get."""

    short_cuts: float = 0.4  # share of examples made of one to three words at a time
    tempo: float = 0.1  # deviation of the log of the speaking rate
    drawn_out: float = 0.06  # share of phrases that are said very slowly, so that a held sound is not taken for music
    high_pitch: float = 0.06  # share in a voice of 180 to 520 Hz
    road: float = 0.12  # share in loud road noise, at -6 to 8 dB
    noisy: float = 0.65  # of the others, the share in any noise
    least_snr_db: float = 3.0  # of that noise; the highest is 28
    channel: float = 0.9  # share with another microphone, level or bandwidth
    narrow: float = 0.15  # of these, the share with a narrower band
    level_db: float = 9.0  # their deviation of level
    masked: float = 0.1  # share with a few bands blanked
    second_voice: float = 0.2  # share with a fainter talker throughout, who is labelled as pause
    trailing_off: float = 0.12  # share in which the voice sinks by 5 to 20 dB
    events: float = 0.1  # share with a bang, with noise that is switched on or off, and with digital silence; each


class Batch(NamedTuple):
    windows: Array  # (steps + delay, size, inputs)
    states: Array  # (steps, size)
    taught: Array  # (steps, size); false where nothing tells a background voice from a soft driver


def quiet_pauses(spoken: AlignedUtterance) -> Array:
    return np.flatnonzero((spoken.phones == 0) & (np.diff(spoken.edges) >= _QUIET_FRAMES))


def pause_segments(spoken: AlignedUtterance, pause: int, length: float) -> Array:
    """The middle of a pause, drawn out to `length` frames."""
    duration = spoken.edges[pause + 1] - spoken.edges[pause]
    return np.array([[0], [spoken.edges[pause] + duration // 4], [duration - duration // 4 * 2], [length]])


def recorded_places(spoken: AlignedUtterance, segments: Array, length: int) -> tuple[Array, Array]:
    """For each of the first `length` frames, its place in the corpus, which may be between frames, and its segment."""
    _, starts, sources, lengths = segments
    ends = np.cumsum(lengths)
    time = np.arange(length) + 0.5
    owners = np.searchsorted(ends, time)
    places = starts[owners] + (time - (ends - lengths)[owners]) * (sources / lengths)[owners] - 0.5
    return np.clip(places, spoken.edges[0], spoken.edges[-1] - 1), owners


class Examples:
    """An example is planned as segments, in an array with a column for each phone.

    Its rows are the phone's number, its start and its length in the corpus, and its new length.
    """

    def __init__(
        self,
        utterances: Sequence[AlignedUtterance],
        copies: Sequence[Array],
        noises: NoiseBank,
        prior: Array,
        span: float,
        phone_set: PhoneSet,
        timing: Timing,
        augmentation: Augmentation,
    ) -> None:
        self.utterances, self.copies, self.noises, self.prior = utterances, copies, noises, prior
        self.span, self.phone_set, self.timing, self.augmentation = span, phone_set, timing, augmentation
        # A speaker's share grows with the root of their time, so that those with little are heard too.
        lengths = np.array([np.diff(spoken.edges)[spoken.phones > 0].sum() + 1 for spoken in utterances])
        totals: Counter[str] = Counter()
        for spoken, length in zip(utterances, lengths, strict=True):
            totals[spoken.speaker] += length
        shares = np.cumsum(lengths / np.sqrt([max(totals[one.speaker], _SPEAKER_FRAMES) for one in utterances]))
        self._shares = shares / shares[-1]

    def batch(self, size: int, steps: int, rng: Rng) -> Batch:
        frames, states, taught = zip(*(self.labelled_frames(steps, rng) for _ in range(size)), strict=True)
        windows = [stack_frames(example, self.timing._replace(delay=0)) for example in frames]
        return Batch(np.stack(windows, axis=1), np.stack(states, axis=1).astype(np.int64), np.stack(taught, axis=1))

    def labelled_frames(self, steps: int, rng: Rng) -> tuple[Array, Array, Array]:
        """One example: its normalised frames, look-ahead included, each step's state, and whether to teach that."""
        stride, delay = self.timing.stride, self.timing.delay
        length = (steps + delay) * stride
        spoken = self.draw(rng)
        segments = self._cut(spoken, length, rng)
        energies, owners = self.render(spoken, segments, length, rng)
        speaking, taught = segments[0, owners] > 0, np.ones(length, bool)
        energies, power, sunk_db = self.trail_off(energies, speaking, rng)
        if rng.random() < self.augmentation.second_voice and speaking.any():
            other = self.other_voice(spoken, length, rng)
            energies = effects.add_noise(energies, other, rng.uniform(5, 26) + 0.7 * sunk_db, rng, power)
            taught = np.convolve(speaking, np.ones(_FORESIGHT + _HINDSIGHT))[_FORESIGHT:][:length] > 0
        frames = self._normalise(self.add_noise_and_channel(energies, speaking, power, rng), rng)
        middles = slice(stride // 2, steps * stride, stride)
        positions = spread_positions(owners[middles], self.phone_set.positions)
        contexts = encode_contexts(segments[0].astype(int), owners[middles], positions, self.phone_set.tying.shape)
        return frames, self.phone_set.tying.ravel()[contexts], taught[middles]

    def draw(self, rng: Rng) -> AlignedUtterance:
        return self.utterances[int(np.searchsorted(self._shares, rng.random()))]

    def _cut(self, spoken: AlignedUtterance, length: int, rng: Rng) -> Array:
        """Segments that fill `length` frames."""
        short = rng.random() < self.augmentation.short_cuts
        quiet = quiet_pauses(spoken)
        pieces: list[Array] = []
        gap = rng.random() < (0.7 if short else 0.3)
        while sum(piece[3].sum() for piece in pieces) < length:
            if gap and len(quiet):
                pause = quiet[rng.integers(len(quiet))]
                pieces.append(pause_segments(spoken, pause, rng.uniform(4, 45) if pieces else rng.exponential(20) + 1))
            first = int(rng.integers(len(spoken.boundaries) - 1))
            last = min(first + int(rng.integers(1, 4)) if short else first + 16, len(spoken.boundaries) - 1)
            pieces.append(self.phrase_segments(spoken, first, last, short, rng))
            gap = True
        return np.hstack(pieces)

    def phrase_segments(self, spoken: AlignedUtterance, first: int, last: int, alone: bool, rng: Rng) -> Array:
        """The words between two boundaries, at a new speaking rate."""
        span = slice(spoken.boundaries[first], spoken.boundaries[last])
        durations = np.diff(spoken.edges)[span]
        lengths = durations * np.exp(self.augmentation.tempo * rng.standard_normal())
        lengths *= np.exp(self.augmentation.tempo * rng.standard_normal(len(lengths)))
        if alone:
            # Words on their own are slower than in a sentence, and their ends most of all.
            lengths *= min(1.5, max(1.0, rng.uniform(6, 14) / lengths.mean()))
            lengths[-2:] *= rng.uniform(1, 1.5)
        if rng.random() < self.augmentation.drawn_out:
            lengths *= rng.uniform(1.2, 2)
        lengths = np.where(spoken.phones[span] == 0, np.minimum(lengths, 50), lengths)
        return np.stack([spoken.phones[span], spoken.edges[span], durations, lengths])

    def render(self, spoken: AlignedUtterance, segments: Array, length: int, rng: Rng) -> tuple[Array, Array]:
        """The mel energies of the first `length` frames, and the segment that each belongs to."""
        places, owners = recorded_places(spoken, segments, length)
        copy = self.copies[int(rng.integers(len(self.copies)))]
        recorded = copy[spoken.edges[0] : spoken.edges[-1]]
        whole = places.astype(int) - spoken.edges[0]
        before = recorded.take(whole, axis=0).astype(np.float32)
        after = recorded.take(whole + 1, axis=0, mode="clip").astype(np.float32)
        frames = before + (after - before) * (places % 1).astype(np.float32)[:, None]
        energies, in_pause = effects.to_energies(frames), segments[0, owners] == 0
        if self.augmentation.high_pitch and rng.random() < self.augmentation.high_pitch:
            energies = np.where(in_pause[:, None], energies, effects.high_pitch(energies, rng))
        if in_pause.any() and rng.random() < 0.25 * self.augmentation.channel:
            # A quieter room, or a noise gate.
            background = np.exp2(frames[in_pause].mean(axis=0)) * np.float32(rng.uniform(1, 6))
            energies *= (energies / (energies + background)) ** np.float32(rng.uniform(0.5, 2))
        return energies, owners

    def trail_off(self, energies: Array, speaking: Array, rng: Rng) -> tuple[Array, float, float]:
        """At times. Also gives the voice's peak power, and by how many dB it sinks."""
        sunk_db = rng.uniform(5, 20) if rng.random() < self.augmentation.trailing_off and speaking.sum() > 80 else 0.0
        energies = effects.trail_off(energies, speaking, sunk_db, rng) if sunk_db else energies
        return energies, effects.peak_power(energies), sunk_db

    def other_voice(self, beside: AlignedUtterance, length: int, rng: Rng) -> Array:
        """Mel energies of someone else who talks without end."""
        copy, pieces = self.copies[int(rng.integers(len(self.copies)))], list[Array]()
        while sum(map(len, pieces)) < length:
            others = (self.draw(rng) for _ in range(5))
            other = next((one for one in others if one.speaker != beside.speaker), beside)
            first, last = other.edges[min(1, len(other.edges) - 2)], other.edges[-1]
            places = np.arange(rng.integers(first, (first + last) // 2 + 1), last)[:length]
            piece = effects.to_energies(copy.take(np.append(places, last - 1), axis=0))
            pieces.append(piece * np.float32(1e6 / effects.peak_power(piece)))
        return effects.other_microphone(np.vstack(pieces)[:length], rng)

    def add_noise_and_channel(self, energies: Array, speaking: Array, power: float, rng: Rng) -> Array:
        """Log-mel frames of the speech in noise and through a microphone. `power` is the foreground's."""
        augmentation, length = self.augmentation, len(energies)
        if rng.random() < augmentation.road:
            energies = effects.add_noise(energies, self.noises.draw_road(length, rng), rng.uniform(-6, 8), rng, power)
        elif rng.random() < augmentation.noisy:
            noise = self.noises.draw(length, rng)
            noise = effects.switched(noise, rng) if rng.random() < augmentation.events else noise
            energies = effects.add_noise(energies, noise, rng.uniform(augmentation.least_snr_db, 28), rng, power)
            if rng.random() < 0.3:
                energies = effects.add_noise(energies, self.noises.draw(length, rng), rng.uniform(8, 35), rng, power)
        if rng.random() < augmentation.events:
            bang = effects.burst(self.noises.draw(length, rng), rng)
            energies = effects.add_noise(energies, bang, rng.uniform(-12, 10), rng, power)
        if rng.random() < augmentation.channel:
            energies = effects.change_channel(energies, rng, augmentation.narrow, augmentation.level_db)
        if rng.random() < augmentation.events / 3:
            energies[np.convolve(speaking, np.ones(2 * rng.integers(1, 12) + 1), "same")[:length] == 0] = 0
        return frontend.log_mel(energies)

    def _normalise(self, frames: Array, rng: Rng) -> Array:
        """As by a fresh decoder, or by one that has heard this voice, or a fainter one, for a while."""
        prior, weight = self.prior, frontend.PRIOR_FRAMES
        if rng.random() < 0.45 and (moving := frontend.in_foreground(frames, self.span)).any():
            heard = int(rng.integers(frontend.MEMORY_FRAMES - weight))
            mean = frames[moving].mean(axis=0) + (rng.uniform(-6, 2) if rng.random() < 0.3 else rng.normal(0, 0.7))
            prior = (weight * prior + heard * mean) / (weight + heard)
            weight += heard
        frames = frontend.subtract_mean(frames, prior, self.span, weight)
        if rng.random() < self.augmentation.masked:
            lowest = rng.integers(frontend.BANDS)
            frames[:, lowest : lowest + rng.integers(1, 5)] = frames.mean(axis=1, keepdims=True)
        return frames


@dataclass(frozen=True)
class Material:
    """What examples are made of. It travels to the processes as a file."""

    aligned: AlignedCorpus
    noises: NoiseBank
    prior: Array
    span: float  # of the foreground, for online CMN
    phone_set: PhoneSet
    augmentation: Augmentation

    def examples(self, timing: Timing) -> Examples:
        aligned = self.aligned
        return Examples(
            aligned.utterances,
            aligned.frames(),
            self.noises,
            self.prior,
            self.span,
            self.phone_set,
            timing,
            self.augmentation,
        )


@lru_cache(maxsize=8)
def examples_in(material: Path, timing: Timing) -> Examples:
    return fetch(material).examples(timing)
