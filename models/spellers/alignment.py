"""Gives each letter of a word none, one or two of its phones, by expectation-maximisation over a whole dictionary."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dashvox.aliases import Array

_ROUNDS = 6
_PRIORS = 0.3, 1.0, 0.01  # of a letter's having no, one and two phones


def align(words: Sequence[Sequence[int]], said: Sequence[Sequence[int]]) -> list[Array | None]:
    """Phones count from 1. A letter's sound is 256 times its first phone plus its last; None if there are too many."""
    shapes = defaultdict(list)
    for number, (word, phones) in enumerate(zip(words, said, strict=True)):
        if len(phones) <= 2 * len(word):
            shapes[len(word), len(phones)].append(number)
    batches = [
        (own, np.array([words[n] for n in own]), _sounds(np.array([said[n] for n in own]))) for own in shapes.values()
    ]
    chances = np.full((1 + max(map(max, words)), 1 << 14), _PRIORS[2])
    chances[:, 0], chances[:, 1:256] = _PRIORS[:2]
    for _ in range(_ROUNDS):
        counts = np.full(chances.size, 1e-9)
        for _, letters, sounds in batches:
            places = letters[None, :, :, None] * chances.shape[1] + sounds[:, :, None, :]
            np.add.at(counts, places.ravel(), _shares(chances.ravel()[places]).ravel())
        chances = counts.reshape(chances.shape) / counts.reshape(chances.shape).sum(axis=1, keepdims=True)
        chances[:, 256:] *= 0.3  # or a pair and a silent letter would stand in for two plain letters
    found: list[Array | None] = [None] * len(words)
    for own, letters, sounds in batches:
        for number, best in zip(
            own, _best(chances[letters[None, :, :, None], sounds[:, :, None, :]], sounds), strict=True
        ):
            found[number] = best
    return found


def _sounds(phones: Array) -> Array:
    """[length][word][end] the sound of so many phones that ends there."""
    padded = np.pad(phones, ((0, 0), (2, 0)))
    return np.stack([0 * padded[:, 1:], padded[:, 1:], 256 * padded[:, :-1] + padded[:, 1:]])


def _arrivals(before: Array, chances: Array) -> Array:
    """[length][word][end]"""
    return chances * np.stack([np.pad(before, ((0, 0), (n, 0)))[:, : before.shape[1]] for n in range(3)])


def _shares(chances: Array) -> Array:
    """[length][word][letter][end], from the chances to how much of the word's whole chance goes that way."""
    _, words, letters, ends = chances.shape
    shares, forward, backward = np.empty_like(chances), np.zeros((words, ends)), np.zeros((words, ends))
    forward[:, 0] = backward[:, -1] = 1
    for letter in range(letters):
        shares[:, :, letter] = _arrivals(forward, chances[:, :, letter])
        forward = shares[:, :, letter].sum(axis=0)
    for letter in reversed(range(letters)):
        shares[:, :, letter] *= backward / (forward[:, -1:] + 1e-300)
        backward = np.sum([np.pad(chances[n, :, letter] * backward, ((0, 0), (0, n)))[:, n:] for n in range(3)], axis=0)
    return shares


def _best(chances: Array, sounds: Array) -> Array:
    _, words, letters, ends = chances.shape
    forward, lengths = np.zeros((words, ends)), []
    forward[:, 0] = 1
    for letter in range(letters):
        arrivals = _arrivals(forward, chances[:, :, letter]) * np.array([1, 1 + 1e-9, 1])[:, None, None] ** letter
        forward = arrivals.max(axis=0)
        lengths.append(arrivals.argmax(axis=0))
    rows, end, best = np.arange(words), np.full(words, ends - 1), np.zeros((words, letters), np.int64)
    for letter in reversed(range(letters)):
        length = lengths[letter][rows, end]
        best[:, letter], end = sounds[length, rows, end], end - length
    return best
