"""Words cut from aligned speech, and augmented to resemble a driver's utterance."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.training.augmentation import effects
from dashvox.training.augmentation.aligned import AlignedUtterance
from dashvox.training.augmentation.examples import Examples, Rng, pause_segments, quiet_pauses

Phones = tuple[int, ...]  # a word
_SECOND_VOICE_SHARE = 0.45
_ATTEMPTS = 200


class Phrase(NamedTuple):
    spoken: AlignedUtterance
    places: tuple[int, ...]  # of its words, among the utterance's boundaries

    @property
    def words(self) -> tuple[Phones, ...]:
        bounds = self.spoken.boundaries
        return tuple(tuple(self.spoken.phones[bounds[place] : bounds[place + 1]].tolist()) for place in self.places)

    @property
    def frames(self) -> list[int]:
        """Of each word."""
        return np.diff(self.spoken.edges[self.spoken.boundaries])[list(self.places)].tolist()

    @classmethod
    def whole(cls, spoken: AlignedUtterance) -> "Phrase":
        return cls(spoken, tuple(np.flatnonzero(spoken.phones[spoken.boundaries[:-1]]).tolist()))

    def part(self, first: int, end: int) -> "Phrase":
        return Phrase(self.spoken, self.places[first:end])


class Rendered(NamedTuple):
    frames_q8: Array  # log-mel
    spans: list[tuple[int, int]]  # each word's frames


def draw_phrase(examples: Examples, size: int, rng: Rng, least_frames: int = 28) -> Phrase:
    """Of `size` words, if the speech has such a phrase. It ends in a clear word, and is no mumbled function word."""
    for _ in range(_ATTEMPTS):
        whole = Phrase.whole(examples.draw(rng))
        first = int(rng.integers(max(len(whole.places) - size, 0) + 1))
        phrase = whole.part(first, first + size)
        frames, phones = phrase.frames, sum(map(len, phrase.words))
        clear = frames and sum(frames) >= max(least_frames, 7 * phones * (size < 4)) and frames[-1] >= 24
        if clear and phones > 1 and len(quiet_pauses(phrase.spoken)):
            break
    return phrase


def render(
    examples: Examples, phrase: Phrase, rng: Rng, hesitation_phones: Sequence[int] = (), mute: bool = False
) -> Rendered:
    """With pauses around it, in noise, and at times over a second voice.

    With `hesitation_phones`, one of those phones is drawn out to an "uh". If `mute`, all is there but the words.
    """
    spoken, second_voice = phrase.spoken, rng.random() < _SECOND_VOICE_SHARE
    longest = 350 if rng.random() < 0.45 else 70
    pieces = _word_segments(examples, phrase, rng)
    if hesitation_phones:
        place = 0 if rng.random() < 0.5 else int(rng.integers(len(pieces) + 1))
        pieces.insert(place, (_hesitation(spoken, hesitation_phones, rng), False))
    pieces = [(_pause(spoken, rng.uniform(10, longest), rng), False), *pieces]
    pieces.append((_pause(spoken, rng.uniform(15, longest), rng), False))
    edges = np.cumsum([0, *(segments[3].sum() for segments, _ in pieces)]).astype(int).tolist()
    spans = [span for span, (_, is_word) in zip(pairwise(edges), pieces, strict=True) if is_word]

    segments = np.hstack([segments for segments, _ in pieces])
    energies, owners = examples.render(spoken, segments, max(edges[-1] - 1, 1), rng)
    speaking = segments[0, owners] > 0
    energies, power, sunk_db = examples.trail_off(energies, speaking, rng)
    if mute:
        energies[speaking], spans = np.median(energies, axis=0) if speaking.all() else energies[~speaking][0], []
    elif second_voice:
        energies = effects.add_noise(
            energies, examples.other_voice(spoken, len(energies), rng), rng.uniform(7, 26) + 0.3 * sunk_db, rng, power
        )
    frames = examples.add_noise_and_channel(energies, speaking, power, rng)
    return Rendered(np.clip(np.rint(256 * frames), 0, 16383).astype(np.int16), spans)


def _word_segments(examples: Examples, phrase: Phrase, rng: Rng) -> list[tuple[Array, bool]]:
    """The segments of each word and of each pause between words, and whether they are a word's."""
    spoken, pieces = phrase.spoken, list[tuple[Array, bool]]()
    if not phrase.places:
        return pieces
    first, end = min(phrase.places), max(phrase.places) + 1
    whole = examples.phrase_segments(spoken, first, end, len(phrase.places) < 4, rng)
    whole[3] *= rng.uniform(0.8, 1) if len(phrase.places) > 4 else 1  # a long command is said fluently
    parts = np.split(whole, spoken.boundaries[first + 1 : end] - spoken.boundaries[first], axis=1)
    for before, place in pairwise([phrase.places[0] - 1, *phrase.places]):
        if place != before + 1:
            pieces.append((_pause(spoken, rng.uniform(3, 30), rng), False))
        pieces.append((parts[place - first], True))
    return pieces


def _pause(spoken: AlignedUtterance, frames: float, rng: Rng) -> Array:
    quiet, pieces = quiet_pauses(spoken), int(frames // 40) + 1
    chosen = rng.choice(quiet, pieces) if len(quiet) else quiet
    return np.hstack([np.zeros((4, 0)), *(pause_segments(spoken, pause, frames / pieces) for pause in chosen)])


def _hesitation(spoken: AlignedUtterance, hesitation_phones: Sequence[int], rng: Rng) -> Array:
    durations = np.diff(spoken.edges)
    vowel = int(np.argmax(durations * np.isin(spoken.phones, hesitation_phones) * rng.uniform(0.5, 1, len(durations))))
    trim = durations[vowel] // 4
    drawn_out = [
        [spoken.phones[vowel]],
        [spoken.edges[vowel] + trim],
        [durations[vowel] - 2 * trim],
        [rng.uniform(15, 55)],
    ]
    return np.hstack([_pause(spoken, rng.uniform(5, 25), rng), drawn_out, _pause(spoken, rng.uniform(5, 35), rng)])
