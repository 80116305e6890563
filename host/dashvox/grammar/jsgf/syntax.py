"""What a JSGF file says, as a tree. A `place` is "file:line:column"."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from dashvox.language.words import Word

Candidates = tuple[str, ...]  # the values of all the people whom one name fits
Value = str | Candidates  # what a tag gives its slot


def language_of(locale: str) -> str | None:
    """`de` for `de-DE`; None if it is no locale."""
    match = re.fullmatch(r"([A-Za-z]{2,3})(?:[-_][A-Za-z0-9]+)*", locale)
    return match[1].lower() if match else None


@dataclass(frozen=True)
class Token:
    word: Word
    place: str


@dataclass(frozen=True)
class Reference:
    name: str  # as written between the angle brackets
    place: str


@dataclass(frozen=True)
class Range(Reference):
    """It refers to a rule that is made for it."""

    first: Decimal
    last: Decimal
    step: Decimal
    source: Reference  # the library's rule from which that one is cut


@dataclass(frozen=True)
class Series:
    """With no items, it matches the empty sentence."""

    items: tuple["Expansion", ...]


@dataclass(frozen=True)
class Choice:
    """With no options, it matches nothing."""

    options: tuple[tuple["Expansion", float], ...]  # with their weights


@dataclass(frozen=True)
class Repeat:
    """Once or more."""

    item: "Expansion"


@dataclass(frozen=True)
class Tagged:
    item: "Expansion"
    slot: str  # empty in `{=value}`
    value: Value | None
    yields: bool = False  # it has no effect inside another tag


Expansion = Token | Reference | Series | Choice | Repeat | Tagged


def optional(item: Expansion) -> Expansion:
    return Choice(((item, 1.0), (Series(()), 1.0)))


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    public: bool
    expansion: Expansion
    place: str


@dataclass(frozen=True, eq=False)
class GrammarFile:
    path: Path
    name: str  # with its package, if it has one
    language: str
    imports: tuple[Reference, ...]
    rules: dict[str, Rule]
    references: tuple[Reference, ...]  # all that the rules make
    warnings: tuple[str, ...]  # each with its place
    dialect: str | None = None  # such as "en-GB", if the header's region has forms of its own
    locale: str = ""  # as the header has it
