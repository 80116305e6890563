"""The phones of several languages as one set, so that one search graph can mix them."""

from collections.abc import Mapping

import numpy as np

from dashvox.acoustics.model import PhoneSet
from dashvox.language.ipa import Pronunciation, distance
from dashvox.language.phones import PAUSE, as_ipa, phone_numbers


def nearest_phones(phones: tuple[str, ...], among: tuple[str, ...]) -> list[int]:
    """For each of `phones`, the place of the nearest in `among`. Both begin with the pause."""
    sounds = as_ipa(among[1:])
    return [0, *(1 + min(range(len(sounds)), key=lambda i: distance(phone, sounds[i])) for phone in as_ipa(phones[1:]))]


class Inventory:
    """Across a border between languages, a phone takes the nearest of its own language for its neighbour."""

    def __init__(self, languages: Mapping[str, PhoneSet]) -> None:
        self.languages, self.offsets = languages, {}
        phones: tuple[str, ...] = (PAUSE,)
        for language, phone_set in languages.items():
            self.offsets[language] = len(phones) - 1
            phones += phone_set.phones[1:]
        positions = next(iter(languages.values())).positions
        tying = np.zeros((positions, *[len(phones)] * 3), np.uint16)
        for language, phone_set in languages.items():
            span = slice(self.offsets[language] + 1, self.offsets[language] + len(phone_set.phones))
            contexts = np.array(nearest_phones(phones, phone_set.phones))
            contexts[span] = centres = np.arange(1, len(phone_set.phones))
            tying[:, :, span] = phone_set.tying[np.ix_(np.arange(positions), contexts, centres, contexts)]
        self.phone_set = PhoneSet(phones, tying)

    def numbers(self, pronunciation: Pronunciation, language: str) -> tuple[int, ...]:
        offset = self.offsets[language]
        return tuple(offset + phone for phone in phone_numbers(pronunciation, self.languages[language].phones))
