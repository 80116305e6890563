"""Training examples for the network: phrases cut from sentences and staged as commands, fresh every time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import PhoneSet
from dashvox.acoustics.transform import Timing, stack_frames
from dashvox.aliases import Array
from dashvox.training.common.alignment import encode_contexts
from dashvox.training.staging import augment
from dashvox.training.staging.augment import NoiseBank
from dashvox.training.staging.phonebank import PhoneBank, Spoken, spread_positions

Rng = np.random.Generator
_QUIET_FRAMES = 8  # a pause at least this long can lend its sound to the gaps between cuts


@dataclass(frozen=True)
class Staging:
    """How much of each kind of variety the examples get."""

    short_cuts: float = 0.4  # share of examples made of one to three words at a time
    tempo: float = 0.15  # deviation of the log of the speaking rate
    noisy: float = 0.8
    channel: float = 0.9  # share with another microphone, level or bandwidth
    narrow: float = 0.15  # of these, the share with a narrower band
    level_db: float = 9.0  # their deviation of level
    masked: float = 0.3  # share with a few bands blanked


def quiet_pauses(spoken: Spoken) -> Array:
    return np.flatnonzero((spoken.phones == 0) & (np.diff(spoken.edges) >= _QUIET_FRAMES))


def pause_script(spoken: Spoken, pause: int, length: float) -> Array:
    """The middle of a pause, drawn out to `length` frames."""
    duration = spoken.edges[pause + 1] - spoken.edges[pause]
    return np.array([[0], [spoken.edges[pause] + duration // 4], [duration - duration // 4 * 2], [length]])


class Examples:
    """A script has a column per phone: its number, its start and length in the bank, and its new length."""

    def __init__(
        self,
        utterances: Sequence[Spoken],
        copies: Sequence[Array],
        noises: NoiseBank,
        prior: Array,
        phone_set: PhoneSet,
        timing: Timing,
        staging: Staging,
    ) -> None:
        self.utterances, self.copies, self.noises, self.prior = utterances, copies, noises, prior
        self.phone_set, self.timing, self.staging = phone_set, timing, staging
        # A speaker's share grows with the root of their time, so that those with little are heard too.
        lengths = np.array([np.diff(spoken.edges)[spoken.phones > 0].sum() + 1 for spoken in utterances])
        totals: Counter[str] = Counter()
        for spoken, length in zip(utterances, lengths, strict=True):
            totals[spoken.speaker] += length
        shares = np.cumsum(lengths / np.sqrt([totals[spoken.speaker] for spoken in utterances]))
        self._shares = shares / shares[-1]

    def batch(self, size: int, steps: int, rng: Rng) -> tuple[Array, Array]:
        """Windows (steps + delay, size, inputs) and states (steps, size)."""
        frames, states = zip(*(self.labelled_frames(steps, rng) for _ in range(size)), strict=True)
        windows = [stack_frames(example, self.timing._replace(delay=0)) for example in frames]
        return np.stack(windows, axis=1), np.stack(states, axis=1).astype(np.int64)

    def labelled_frames(self, steps: int, rng: Rng) -> tuple[Array, Array]:
        """One example: its normalised frames, look-ahead included, and each step's state."""
        stride, delay = self.timing.stride, self.timing.delay
        length = (steps + delay) * stride
        spoken = self.utterances[int(np.searchsorted(self._shares, rng.random()))]
        script = self._cut(spoken, length, rng)
        frames, owners = self.perform(spoken, script, length, rng)
        instances = owners[stride // 2 :: stride][:steps]
        positions = spread_positions(instances, self.phone_set.positions)
        contexts = encode_contexts(script[0].astype(int), instances, positions, self.phone_set.tying.shape)
        return frames, self.phone_set.tying.ravel()[contexts]

    def _cut(self, spoken: Spoken, length: int, rng: Rng) -> Array:
        """A script that fills `length` frames."""
        short = rng.random() < self.staging.short_cuts
        quiet = quiet_pauses(spoken)
        pieces: list[Array] = []
        gap = rng.random() < (0.7 if short else 0.3)
        while sum(piece[3].sum() for piece in pieces) < length:
            if gap and len(quiet):
                pause = quiet[rng.integers(len(quiet))]
                pieces.append(pause_script(spoken, pause, rng.uniform(4, 45) if pieces else rng.exponential(20) + 1))
            first = int(rng.integers(len(spoken.boundaries) - 1))
            last = min(first + int(rng.integers(1, 4)) if short else first + 16, len(spoken.boundaries) - 1)
            pieces.append(self.phrase_script(spoken, first, last, short, rng))
            gap = True
        return np.hstack(pieces)

    def phrase_script(self, spoken: Spoken, first: int, last: int, alone: bool, rng: Rng) -> Array:
        """The words between two boundaries, at a new pace."""
        span = slice(spoken.boundaries[first], spoken.boundaries[last])
        durations = np.diff(spoken.edges)[span]
        lengths = durations * np.exp(self.staging.tempo * rng.standard_normal())
        lengths *= np.exp(self.staging.tempo * rng.standard_normal(len(lengths)))
        if alone:
            # Words on their own are slower than in a sentence, and their ends most of all.
            lengths *= min(1.5, max(1.0, rng.uniform(6, 14) / lengths.mean()))
            lengths[-2:] *= rng.uniform(1, 1.5)
        lengths = np.where(spoken.phones[span] == 0, np.minimum(lengths, 50), lengths)
        return np.stack([spoken.phones[span], spoken.edges[span], durations, lengths])

    def perform(self, spoken: Spoken, script: Array, length: int, rng: Rng) -> tuple[Array, Array]:
        """The first `length` normalised frames of a script, and the column of the script that each belongs to."""
        phones, starts, sources, lengths = script
        ends = np.cumsum(lengths)
        time = np.arange(length) + 0.5
        owners = np.searchsorted(ends, time)
        places = starts[owners] + (time - (ends - lengths)[owners]) * (sources / lengths)[owners] - 0.5
        places = np.clip(places, spoken.edges[0], spoken.edges[-1] - 1)
        copy = self.copies[int(rng.integers(len(self.copies)))]
        recorded = copy[spoken.edges[0] : spoken.edges[-1]]
        whole = places.astype(int) - spoken.edges[0]
        before = recorded.take(whole, axis=0).astype(np.float32)
        after = recorded.take(whole + 1, axis=0, mode="clip").astype(np.float32)
        frames = before + (after - before) * (places % 1).astype(np.float32)[:, None]
        return self._normalise(self._corrupt(frames, phones[owners] == 0, rng), rng), owners

    def _corrupt(self, frames: Array, in_pause: Array, rng: Rng) -> Array:
        energies = augment.to_energies(frames)
        if in_pause.any() and rng.random() < 0.25 * self.staging.channel:
            # A quieter room, or a noise gate.
            background = np.exp2(frames[in_pause].mean(axis=0)) * np.float32(rng.uniform(1, 6))
            energies *= (energies / (energies + background)) ** np.float32(rng.uniform(0.5, 2))
        power = augment.peak_power(energies)
        if rng.random() < self.staging.noisy:
            noise = self.noises.draw(len(energies), rng)
            energies = augment.add_noise(energies, noise, rng.uniform(-2, 28), rng, power)
            if rng.random() < 0.3:
                noise = self.noises.draw(len(energies), rng)
                energies = augment.add_noise(energies, noise, rng.uniform(8, 35), rng, power)
        if rng.random() < self.staging.channel:
            energies = augment.change_channel(energies, rng, self.staging.narrow, self.staging.level_db)
        return frontend.log_mel(energies)

    def _normalise(self, frames: Array, rng: Rng) -> Array:
        """As by a fresh decoder, or by one that has heard this voice for a while."""
        prior, weight = self.prior, frontend.PRIOR_FRAMES
        if rng.random() < 0.4 and (voiced := frontend.voiced(frames)).any():
            heard = int(rng.integers(frontend.MEMORY_FRAMES - weight))
            prior = (weight * prior + heard * frames[voiced].mean(axis=0)) / (weight + heard)
            weight += heard
        frames = frontend.subtract_mean(frames, prior, weight)
        if rng.random() < self.staging.masked:
            lowest = rng.integers(frontend.BANDS)
            frames[:, lowest : lowest + rng.integers(1, 5)] = frames.mean(axis=1, keepdims=True)
        return frames


@dataclass(frozen=True)
class Material:
    """What examples are made of. It travels to the processes as a file."""

    bank: PhoneBank
    noises: NoiseBank
    prior: Array
    phone_set: PhoneSet
    staging: Staging

    def examples(self, timing: Timing, held_out: bool | None = False) -> Examples:
        """With `held_out` None, or with no speaker on the side that is asked for, all speakers are used."""
        utterances = [spoken for spoken in self.bank.utterances if spoken.held_out == held_out] or self.bank.utterances
        return Examples(utterances, self.bank.frames(), self.noises, self.prior, self.phone_set, timing, self.staging)
