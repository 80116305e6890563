"""From a dictionary to the tables of a speller's network."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from alignment import align
from material import Dictionary, alphabet
from network import Examples, Network, as_bytes, train

from dashvox.acoustics.modelfile import load_model
from dashvox.language.ipa import Pronunciation, fit, phone_class
from dashvox.language.phones import as_ipa
from dashvox.reference.lists.g2p import PLACES, REACH, history_rows, letter_rows


def phones_of(language: str) -> tuple[tuple[str, ...], int]:
    """Those of the built-in model, with the vowels first, and how many those are."""
    phones = load_model("europe").languages[language].phones[1:]
    vowels = [phone for phone in phones if phone_class(as_ipa([phone])[0]).endswith("V")]
    return (*vowels, *(phone for phone in phones if phone not in vowels)), len(vowels)


def fitted(said: Pronunciation, phones: tuple[str, ...]) -> Pronunciation:
    return said if set(said) <= set(phones) else fit(said, phones)


def examples_of(
    dictionary: Dictionary, repeats: Mapping[str, int], language: str, most_sounds: int
) -> tuple[Examples, list[tuple[int, int]]]:
    """With each sound's letter and phones. A word that needs a rare sound, as most abbreviations do, is left out."""
    (phones, vowels), letters = phones_of(language), alphabet(language)
    pairs = [(word, fitted(way, phones)) for word, ways in dictionary.items() for way in ways]
    words = [[1 + letters.index(letter) for letter in word] for word, _ in pairs]
    aligned = align(words, [[1 + phones.index(phone) for phone in way] for _, way in pairs])
    spelled = [
        [] if own is None else list(zip(word, own.tolist(), strict=True))
        for word, own in zip(words, aligned, strict=True)
    ]
    ranked = [sound for sound, _ in Counter(sound for own in spelled for sound in own).most_common()]
    sounds = sorted({*ranked[:most_sounds], *{sound[0]: sound for sound in reversed(ranked)}.values()})
    numbers, rows, counts = {sound: number for number, sound in enumerate(sounds)}, [], []
    for (text, _), word, own in zip(pairs, words, spelled, strict=True):
        following, silent = tuple[int, ...](), False
        for place in reversed(range(len(own)) if all(sound in numbers for sound in own) else ()):
            history = history_rows(following, silent, len(phones), vowels)
            rows.append(
                np.array(
                    [*letter_rows(word, place, 1 + len(letters)), *history, word[place], numbers[own[place]]], np.int16
                )
            )
            counts.append(repeats[text])
            following, silent = (*filter(None, divmod(own[place][1], 256)), *following), not own[place][1]
    table = np.repeat(np.array(rows, np.int64), counts, axis=0)
    return Examples(*map(np.ascontiguousarray, (table[:, :-7], table[:, -7:-2], table[:, -2], table[:, -1]))), sounds


def learn(
    language: str, examples: Examples, sounds: list[tuple[int, int]], widths: tuple[int, int], epochs: int
) -> dict[str, Any]:
    torch.manual_seed(0)
    (phones, vowels), letters = phones_of(language), 1 + len(alphabet(language))
    sound_letters = np.array([letter for letter, _ in sounds])
    rows = (2 * REACH + 1) * letters + 2 * PLACES, 1 + history_rows((), True, len(phones), vowels)[-1]
    network = Network(rows, widths, sound_letters)
    train(network, examples, epochs)
    weights = as_bytes(network, examples)
    return {
        "phones": phones,
        "vowels": vowels,
        "letters": letters,
        "letter_weights": weights["letter_weights"].view(np.uint8) ^ 128,
        "middle_weights": weights["middle_weights"],
        "history_weights": weights["history_weights"].view(np.uint8) ^ 128,
        "sound_weights": np.pad(weights["sound_weights"], ((0, 3), (0, 0))),
        "first_sounds": np.searchsorted(sound_letters, np.arange(letters + 1)).astype(np.uint16),
        "sound_phones": np.array([divmod(sound, 256) for _, sound in sounds], np.uint8),
        "log_add_q3": np.rint(8 * np.log1p(np.exp(-np.arange(32) / 8))).astype(np.uint8),
    }
