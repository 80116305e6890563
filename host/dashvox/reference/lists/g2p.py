"""Letter-to-sound for one word: a small network and a narrow beam, from the last letter to the first.

The first layer is a sum of rows: one for each letter nearby, and two for the distances to the word's ends. The second
also takes rows for the phones that follow, and so only that sum and the output are made anew for each guess.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from dashvox.reference.base.arithmetic import shift_round
from dashvox_codegen.speller import Speller

REACH = 5  # letters to either side
PLACES = 10  # distances from an end that are told apart
INPUT_SHIFT, MIDDLE_SHIFT, STATE_SHIFT, OUTPUT_SHIFT = 1, 7, 1, 6
GUESSES, WAYS = 4, 3
UNSURE_Q3 = 28  # a guess or a way that is further behind the best is dropped
_BIAS = 128  # of the weights that are summed by rows

Phones = tuple[int, ...]


class Way(NamedTuple):
    phones: Phones
    doubt_q3: int = 0  # how much less likely it is than the first


class Guess(NamedTuple):
    cost_q3: int
    phones: Phones
    silent: bool = False  # the letter that was read last


def letter_rows(word: Sequence[int], place: int, letters: int) -> list[int]:
    window = [*[0] * REACH, *word, *[0] * REACH][place : place + 2 * REACH + 1]
    distances = min(place, PLACES - 1), PLACES + min(len(word) - 1 - place, PLACES - 1)
    return [n * letters + letter for n, letter in enumerate(window)] + [len(window) * letters + n for n in distances]


def history_rows(following: Phones, silent: bool, phones: int, vowels: int) -> list[int]:
    """The next two phones, the next two vowels, and whether the next letter is silent."""
    first, second, *_ = *following, 0, 0
    near, far, *_ = *(phone for phone in following if phone <= vowels), 0, 0
    start = 2 * (phones + 1)
    return [first, phones + 1 + second, start + near, start + vowels + 1 + far, start + 2 * (vowels + 1) + silent]


def guess_word(speller: Speller, word: Sequence[int]) -> list[Way]:
    """The likeliest first. None is empty, so there may be none."""
    guesses = [Guess(0, ())]
    for place in reversed(range(len(word))):
        sums = (speller.letter_weights[letter_rows(word, place, speller.letters)].astype(np.int64) - _BIAS).sum(axis=0)
        inputs = np.clip(shift_round(sums, INPUT_SHIFT), 0, 127)
        middle = shift_round(speller.middle_weights @ inputs, MIDDLE_SHIFT)
        sounds = slice(*speller.first_sounds[word[place] : word[place] + 2])
        made = [tuple(filter(None, pair)) for pair in speller.sound_phones[sounds].tolist()]
        longer = []
        for guess in guesses:
            rows = history_rows(guess.phones, guess.silent, len(speller.phones), speller.vowels)
            history = (speller.history_weights[rows].astype(np.int64) - _BIAS).sum(axis=0)
            state = np.clip(shift_round(middle + history, STATE_SHIFT), 0, 127)
            costs = (-shift_round(speller.sound_weights[sounds] @ state, OUTPUT_SHIFT)).tolist()
            base = guess.cost_q3 - reduce(lambda a, b: _log_add(speller, a, b), costs)
            longer += [Guess(base + cost, own + guess.phones, not own) for cost, own in zip(costs, made, strict=True)]
        longer.sort(key=lambda guess: guess.cost_q3)
        behind = (guess._replace(cost_q3=guess.cost_q3 - longer[0].cost_q3) for guess in longer[:GUESSES])
        guesses = [guess for guess in behind if guess.cost_q3 <= UNSURE_Q3]
    ways: dict[Phones, int] = {}
    for guess in filter(lambda guess: guess.phones, guesses):
        ways.setdefault(guess.phones, guess.cost_q3)
    return [Way(phones, cost - min(ways.values())) for phones, cost in ways.items()][:WAYS]


def _log_add(speller: Speller, a_q3: int, b_q3: int) -> int:
    apart = abs(a_q3 - b_q3)
    return min(a_q3, b_q3) - (int(speller.log_add_q3[apart]) if apart < len(speller.log_add_q3) else 0)
