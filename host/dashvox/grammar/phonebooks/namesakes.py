"""Whether the cards that have the same name are one person or several."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dashvox.grammar.phonebooks.people import Person

_SHORTEST_LOCAL_NUMBER = 7  # digits
_MOST_COMPARED = 50  # the comparison takes quadratic time


class Identity(NamedTuple):
    value: str  # what the slot holds; empty for an entry with no name
    same_as: Person | None = None  # the other card of this person, if it was merged with one


def identities(people: Sequence[Person]) -> list[Identity]:
    """The value is the name. Namesakes get their company, number or address too."""
    found, namesakes = [Identity(person.name()) for person in people], defaultdict(list)
    for index, identity in enumerate(found):
        namesakes[identity.value.casefold()].append(index)
    for indices in (group for name, group in namesakes.items() if name and len(group) > 1):
        owners: dict[int, int] = {}  # each card's main card; that is the one with the most details
        mains: list[int] = []
        for index in sorted(indices, key=lambda index: _detail(people[index]), reverse=True):
            fitting = [main for main in mains[-_MOST_COMPARED:] if _is_copy(people[index], people[main])]
            owners[index] = fitting[0] if len(fitting) == 1 else index
            mains += [index] * (owners[index] == index)
        labels = dict(zip(mains, _labels([people[main] for main in mains]), strict=True))
        for index, main in owners.items():
            value = people[main].name() + f" ({labels[main]})" * (len(mains) > 1)
            found[index] = Identity(value, None if main == index else people[main])
    return found


def _detail(person: Person) -> tuple[int, int, int]:
    return len(person.numbers), max((len(_digits(number)) for number in person.numbers), default=0), len(person.emails)


def _is_copy(card: Person, main: Person) -> bool:
    """All its numbers must be the other's, as relatives share a landline."""
    if card.numbers:
        known = list(map(_digits, main.numbers))
        return all(any(_is_same_number(_digits(number), other) for other in known) for number in card.numbers)
    emails, known_emails = ({email.casefold() for email in person.emails} for person in (card, main))
    if emails and known_emails:
        return not emails.isdisjoint(known_emails)
    return len({person.part("company").casefold() for person in (card, main)} - {""}) < 2


def _digits(number: str) -> str:
    """Without the trunk or international prefix."""
    return re.sub(r"\(0\)|\D", "", number).lstrip("0")


def _is_same_number(first: str, second: str) -> bool:
    """One may lack the country code or the area code."""
    short, long = sorted((first, second), key=len)
    return short == long or (len(short) >= _SHORTEST_LOCAL_NUMBER and long.endswith(short))


def _labels(people: Sequence[Person]) -> list[str]:
    """The first kind of detail that tells them all apart."""
    companies = [person.part("company") for person in people]
    if all(companies) and len(set(companies)) == len(people):
        return companies
    details = [[*map(str.strip, person.numbers), *person.emails, person.part("company")] for person in people]
    owners = defaultdict(set)
    for index, own in enumerate(details):
        for detail in own:
            owners[detail].add(index)
    return [
        next((detail for detail in own if detail and len(owners[detail]) == 1), f"line {person.place.rsplit(':')[-1]}")
        for person, own in zip(people, details, strict=True)
    ]
