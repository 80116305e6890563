"""The people of a phone book, and the names by which each is reached."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

# The titles of Google's, Outlook's and Thunderbird's exports. Outlook translates its own.
_TITLES = {
    "full": "full name, display name, fullname, displayname, contact name, anzeigename, nom complet, nombre completo",
    "first": "first name, given name, firstname, vorname, prénom, nombre, nome",
    "middle": "middle name, additional name, weitere vornamen, deuxième prénom, segundo nombre, secondo nome",
    "last": "last name, family name, lastname, surname, nachname, nom, nom de famille, apellidos, apellido, cognome",
    "prefix": "name prefix, title, anrede, titre, tratamiento, titolo",
    "nickname": "nickname, spitzname, surnom, apodo, soprannome",
    "company": "organization name, organization 1 - name, company, organization, firma, société, organización, società",
    "phonetic first": "phonetic first name, given name yomi",
    "phonetic last": "phonetic last name, family name yomi",
}
_MEANINGS = {title: meaning for meaning, titles in _TITLES.items() for title in titles.split(", ")}
_PHONE_TITLE = re.compile(r"(?!.*(label|type|phonetic)).*(phone|tel[eé]fon|mobil|m[oó]vil|cellulare).*")
_MOST_SPLIT_WORDS = 3


@dataclass(frozen=True)
class Person:
    place: str
    parts: Mapping[str, str]  # by the keys of _TITLES; several nicknames are parted by line feeds
    numbers: Sequence[str] = ()
    is_company: bool = False
    flaw: str = ""  # why the entry could not be read

    def part(self, *keys: str) -> str:
        """The parts that are present, joined in order."""
        return " ".join(filter(None, map(self.parts.get, keys)))

    def name(self) -> str:
        """As the phone shows it. Phones put the number or the address there if they have none."""
        choices = self.part("full"), self.part("first", "middle", "last"), self.part("company"), *self._nicknames()
        return next(
            (choice for choice in choices if choice and not re.fullmatch(r"[\d\s+*#()/.-]+|\S+@\S+\.\w+", choice)), ""
        )

    def aliases(self) -> list[str]:
        """The whole name first."""
        name, first, last = self.name(), self.part("first"), self.part("last")
        if self.is_company or name == self.part("company"):
            return list(dict.fromkeys([name, *self._nicknames()]))
        if not (first and last):
            first, last = _split(first or last or name)
        titled = f"{self.part('prefix')} {last}" if self.part("prefix") and last else ""
        phonetic = self.part("phonetic first"), self.part("phonetic last")
        others = f"{first} {last}", first, last, titled, *self._nicknames(), " ".join(phonetic), *phonetic
        return list(dict.fromkeys([name, *(alias.strip() for alias in others if re.search(r"[^\W\d_]{2}", alias))]))

    def _nicknames(self) -> list[str]:
        return list(filter(None, self.part("nickname").split("\n")))


def is_phone_book(titles: Sequence[str]) -> bool:
    meanings = {_MEANINGS.get(_plain(title)) for title in titles}
    return "full" in meanings or ("first" in meanings and ("last" in meanings or "name" in titles))


def person_of_row(titles: Sequence[str], cells: Sequence[str], place: str) -> Person:
    row = [(_plain(title), cell) for title, cell in zip(titles, cells, strict=False) if cell]
    parts = {_MEANINGS[title]: cell for title, cell in reversed(row) if title in _MEANINGS}
    if name := dict(row).get("name"):  # beside a first name, it may be the whole or the last
        parts.setdefault("full" if parts.get("first", "") in name.split() or "last" in parts else "last", name)
    parts["nickname"] = re.sub(r"\s*(:::|,)\s*", "\n", parts.get("nickname", ""))
    return Person(
        place, parts, [number for title, cell in row if _PHONE_TITLE.fullmatch(title) for number in cell.split(":::")]
    )


def identities(people: Sequence[Person]) -> list[str]:
    """What a slot holds for each: the name. Namesakes who have no number in common get their company or number too."""
    namesakes, found = defaultdict(list), [person.name() for person in people]
    for index, name in enumerate(found):
        namesakes[name.casefold()].append(index)
    for indices in (group for name, group in namesakes.items() if name and len(group) > 1):
        owners: dict[str, int] = {}
        firsts = {}  # a card that shares a number with an earlier one, or has none, is that person again
        for index in indices:
            numbers = [digits[-7:] for number in people[index].numbers if (digits := re.sub(r"\D", "", number))]
            if numbers:
                firsts[index] = next((owners[number] for number in numbers if number in owners), index)
                owners |= dict.fromkeys(numbers, firsts[index])
        companies = {first: people[first].part("company") for first in firsts.values()}
        by_company = all(companies.values()) and len(set(companies.values())) == len(companies)
        for index in indices:
            first = firsts.get(index, next(iter(companies), indices[0]))
            found[index] = people[first].name()
            if len(companies) > 1:
                found[index] += f" ({companies[first] if by_company else people[first].numbers[0].strip()})"
    return found


def _plain(title: str) -> str:
    return title.replace("_", " ")


def _split(name: str) -> tuple[str, str]:
    """The first and last name in "Dr. Anna van Dyk" or "Dyk, Anna"; neither if it does not look like a person's."""
    last, comma, first = (piece.strip() for piece in name.partition(","))
    if comma and not first.endswith("."):
        return first, last
    words = [word for word in last.split() if re.fullmatch(r"[^\W\d_]+(['’-][^\W\d_]+)*", word)]
    particle = next((place for place, word in enumerate(words) if place and word.islower() != words[0].islower()), None)
    if not 2 <= len(words[: particle and particle + 1]) <= _MOST_SPLIT_WORDS:
        return "", ""
    return words[0], " ".join(words[particle or -1 :])
