"""The people of a phone book, and the names by which each is reached."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from dashvox.grammar.phonebooks.name_parts import name_parts

_NO_NAME = re.compile(r"[\d\s+*#()/.-]+|\S+@\S+\.\w+")  # phones show the number or the address if they have no name
_TWO_LETTERS = re.compile(r"[^\W\d_]{2}")


@dataclass(frozen=True)
class Person:
    """`parts` has the keys of `columns.PERSON_TITLES`. Several nicknames are parted by line feeds."""

    place: str
    parts: Mapping[str, str]
    numbers: Sequence[str] = ()
    emails: Sequence[str] = ()
    is_company: bool = False  # or anything else that is reached by its whole name alone
    variants: Sequence[Mapping[str, str]] = ()  # of `parts`: the name in other languages or scripts
    flaw: str = ""  # why the name could not be read
    notes: tuple[str, ...] = ()

    def part(self, *keys: str) -> str:
        """The parts that are present, joined in order."""
        return _joined(self.parts, *keys)

    def name(self) -> str:
        """As the phone shows it."""
        choices = _display_name(self.parts), self.part("company"), *self._nicknames()
        return next((choice for choice in choices if choice and not _NO_NAME.fullmatch(choice)), "")

    def aliases(self) -> tuple[list[str], list[str]]:
        """The usual names, with the whole name first, and the rarer ones."""
        name = self.name()
        usual, rarer = [], list[str]()
        for fields in self.parts, *self.variants:
            shown = name if fields is self.parts else _display_name(fields)
            usual.append(shown)
            if not self.is_company and shown != self.part("company"):
                parts = name_parts(fields, shown)
                usual += parts.usual_names()
                rarer += parts.rarer_names()
        phonetic = self.part("phonetic first"), self.part("phonetic last")
        usual = _distinct([name], [*usual, *self._nicknames(), " ".join(phonetic), *phonetic])
        return usual, _distinct(usual, rarer)[len(usual) :]

    def _nicknames(self) -> list[str]:
        return list(filter(None, self.part("nickname").split("\n")))


def _joined(parts: Mapping[str, str], *keys: str) -> str:
    return " ".join(filter(None, map(parts.get, keys)))


def _display_name(parts: Mapping[str, str]) -> str:
    if (full := parts.get("full")) and not _NO_NAME.fullmatch(full):
        return full
    return _joined(parts, "first", "middle", "last") and _joined(parts, "first", "middle", "last", "suffix")


def _distinct(first: list[str], others: Iterable[str]) -> list[str]:
    """An initial alone is no name."""
    names = (" ".join(name.split()) for name in others if _TWO_LETTERS.search(name))
    return list(dict.fromkeys([*first, *names]))
