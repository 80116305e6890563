"""A word of one language."""

from typing import NamedTuple


class Word(NamedTuple):
    text: str
    language: str  # ISO 639 code, such as "en"
