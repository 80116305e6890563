"""The ids and the C constants of a build's intents, slots and values."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dashvox_codegen.errors import CodegenError


class Names(NamedTuple):
    intents: list[str]
    values: Mapping[str, list[str]]  # for every slot, those that are worth a constant


def id_of(name: str) -> int:
    """As `dvx_id`."""
    total = 0x811C9DC5
    for byte in name.encode(errors="surrogateescape"):
        total = (total ^ byte) * 0x01000193 % (1 << 32)
    return total % (1 << 31) or 1


def identifiers(names: Iterable[str], start: str = "", taken: set[str] | None = None) -> dict[str, str]:
    """A C name for each. Where several would get the same, or one that is `taken`, their ids tell them apart."""
    by_id: dict[int, str] = {}
    for name in names:
        if (other := by_id.setdefault(id_of(name), name)) != name:
            raise CodegenError(f"'{other}' and '{name}' have the same id; rename one of them")
    plain = {name: start + _identifier(name) for name in by_id.values()}
    taken, words = set() if taken is None else taken, list(plain.values())
    found = {
        name: word if words.count(word) == 1 and word != start and word not in taken else f"{word}_{id_of(name):X}"
        for name, word in plain.items()
    }
    taken.update(found.values())
    return found


def constants(names: Names) -> list[dict[str, int]]:
    """In groups: the intents, the slots, and the values of each slot."""
    slots, taken = identifiers(names.values), set[str]()
    groups = [identifiers(names.intents, "INTENT_"), identifiers(names.values, "SLOT_")]
    groups += [identifiers(values, f"VALUE_{slots[slot]}_", taken) for slot, values in names.values.items()]
    return [{word: id_of(name) for name, word in group.items()} for group in groups if group]


def _identifier(name: str) -> str:
    signed = re.sub(r"^-(?=\d)", "minus ", re.sub(r"^\+(?=\d)", "plus ", name))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", signed).upper()
    letters = "".join(own for own in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(own))
    return "_".join(re.findall(r"[A-Z0-9]+", letters))
