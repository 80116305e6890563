"""The tables of a G2P model. They stand apart from `Tables`, so that only a program that uses them links them."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import Array

_MOST_WIDTH, _MOST_PHONES, _MOST_SOUNDS = 192, 127, 32  # as in speller.h


@dataclass(frozen=True, kw_only=True, eq=False)
class Speller:
    """As `dvx_speller` in speller.h, which says what each field holds."""

    language: str
    phones: tuple[str, ...]
    vowels: int
    letters: int
    vowel_letters: int
    pairs_digits: int
    folds: Array
    accents: Array
    words: Array
    letter_weights: Array
    middle_weights: Array
    history_weights: Array
    sound_weights: Array
    first_sounds: Array
    sound_phones: Array
    log_add_q3: Array

    def __post_init__(self) -> None:
        """Refuses what the decoder has no room for."""
        sounds, widths = np.diff(self.first_sounds)[1:], self.middle_weights.shape
        fits = all(width % 32 == 0 and width <= _MOST_WIDTH for width in widths) and len(self.phones) <= _MOST_PHONES
        if not fits or not 0 < sounds.min() <= sounds.max() <= _MOST_SOUNDS:
            raise CodegenError("the speller has too many phones or sounds of one letter, or layers of other widths")

    def scalars(self) -> dict[str, int]:
        plain = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.type is int}
        state, inputs = self.middle_weights.shape
        return plain | {"phone_count": len(self.phones), "inputs": inputs, "state": state}

    def arrays(self) -> dict[str, Array]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.type is Array}


class SlotRoom(NamedTuple):
    """What a build has for one reserved slot."""

    name: str
    contacts: int  # people, or titles
    entries: int  # with their further names
    list_bytes: int


class BookRoom(NamedTuple):
    """What a build has for its reserved slots."""

    slots: tuple[SlotRoom, ...] = ()
    contact_bytes: int = 0  # for dvx_fill_contacts
    book_bytes: int = 0  # for dvx_fill_book
    spellers: tuple[Speller, ...] = ()  # one for each language
    own_spellers: tuple[Speller | None, ...] = ()  # those of each grammar's slots; empty if there are none at all

    @property
    def list_bytes(self) -> int:
        return sum(slot.list_bytes for slot in self.slots)
