"""G2P for one word: a small neural network and a narrow beam search, from the last letter to the first.

The first layer is a sum of rows: one for each letter nearby, and two for the distances to the word's ends. The second
also takes rows for the phones that follow, so only that sum and the output are computed for each hypothesis.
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
BEAM_SIZE, MOST_VARIANTS = 4, 3
BEAM_Q3 = 28  # a hypothesis that is further behind the best is dropped
_BIAS = 128  # of the weights that are summed by rows

Phones = tuple[int, ...]


class Variant(NamedTuple):
    phones: Phones
    penalty_q3: int = 0  # how much less likely it is than the first


class G2pHypothesis(NamedTuple):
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


def guess_word(speller: Speller, word: Sequence[int]) -> list[Variant]:
    """The word's pronunciations, the likeliest first. Empty ones are dropped, so there may be none."""
    guesses = [G2pHypothesis(0, ())]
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
            longer += [
                G2pHypothesis(base + cost, phones + guess.phones, not phones)
                for cost, phones in zip(costs, made, strict=True)
            ]
        longer.sort(key=lambda guess: guess.cost_q3)
        behind = (guess._replace(cost_q3=guess.cost_q3 - longer[0].cost_q3) for guess in longer[:BEAM_SIZE])
        guesses = [guess for guess in behind if guess.cost_q3 <= BEAM_Q3]
    variants: dict[Phones, int] = {}
    for guess in filter(lambda guess: guess.phones, guesses):
        variants.setdefault(guess.phones, guess.cost_q3)
    return [Variant(phones, cost - min(variants.values())) for phones, cost in variants.items()][:MOST_VARIANTS]


def _log_add(speller: Speller, a_q3: int, b_q3: int) -> int:
    apart = abs(a_q3 - b_q3)
    return min(a_q3, b_q3) - (int(speller.log_add_q3[apart]) if apart < len(speller.log_add_q3) else 0)
