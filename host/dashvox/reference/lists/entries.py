"""Turns entries into a list, as the decoder does if it has room for all of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dashvox.reference.lists.g2p_text import spell_name
from dashvox.reference.lists.phones import languages_of, phone_table
from dashvox.reference.lists.tree import Tree
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller
from dashvox_codegen.thresholds import NATIVISED_Q3


class Entry(NamedTuple):
    """As `dvx_list_entry`."""

    name: str
    phones: str | None  # separated by spaces; None to have G2P derive them from the name
    value: str | None = None
    weight: int = 1
    language: str | None = None


def ln_q3(tables: Tables, number: int) -> int:
    """0 counts as 1."""
    bits = max(number.bit_length() - 1, 0)
    log2_q8 = 256 * bits + int(tables.log2_q8[(number << 8 >> bits) % 256])
    return (log2_q8 * 1420 + (1 << 15)) >> 16  # by 8 ln 2


def make_list(tables: Tables, entries: Sequence[Entry], spellers: Sequence[Speller] = ()) -> bytes:
    languages, by_language = languages_of(tables), {speller.language: speller for speller in spellers}
    numbers = {language: phone_table(tables, language) for language in languages}

    def by_g2p(name: str, language: str) -> Iterator[tuple[list[int], int]]:
        if speller := by_language.get(language):
            for phones, penalty_q3 in spell_name(speller, name):
                yield [numbers[language][speller.phones[phone - 1]] for phone in phones], penalty_q3

    tree, heaviest = Tree(tables), max((entry.weight for entry in entries), default=1)
    for name, phones, value, weight, code in entries:
        language = (code or languages[0]).replace("_", "-").partition("-")[0]
        if phones is not None:
            variants = [([numbers[language][phone] for phone in phones.split()], 0)]
        else:
            variants, value = list(by_g2p(name, language)), value or name
            native = list(by_g2p(name, languages[0])) if language != languages[0] else []
            variants += [(said, NATIVISED_Q3) for said, _ in native[:1] if said]
        for said, penalty_q3 in variants:
            cost_q3 = ln_q3(tables, heaviest) - ln_q3(tables, weight) + penalty_q3
            tree.add(name, value, languages.index(language), said, penalty_q3, cost_q3)
    return tree.close()
