"""Tables with which the decoder fills the reserved slot by itself."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.aliases import Array
from dashvox.compiler.inventory import Inventory, nearest_phones
from dashvox.compiler.stategraph import StateGraph
from dashvox.language.phones import ENGLISH_PHONES, from_arpabet
from dashvox_codegen.schema import ARC_COST_BITS, Tables

_MOST_DOORS = 8  # of one site; after further phones, a name begins as after a pause


class Gates(NamedTuple):
    """A gate is a placeholder phone. It stands for any name that begins or ends with one phone of the language."""

    language: PhoneSet
    phone_set: PhoneSet  # the grammar's, with the gates last
    first: int  # gate `first + n` is the language's phone n
    likes: Array  # the language's nearest phone to each of the grammar's

    @classmethod
    def of(cls, inventory: Inventory, language: str) -> "Gates":
        whole, native = inventory.phone_set, inventory.languages[language]
        plain, numbers = np.arange(len(whole.phones)), inventory.offsets[language] + np.arange(1, len(native.phones))
        contexts, centres = np.append(plain, numbers), np.append(plain, 0 * numbers)
        tying = whole.tying[np.ix_(np.arange(whole.positions), contexts, centres, contexts)]
        likes = np.array(nearest_phones(whole.phones, native.phones))
        likes[numbers] = np.arange(1, len(native.phones))
        return cls(native, PhoneSet((*whole.phones, *[""] * len(numbers)), tying), len(plain) - 1, likes)

    def spellings(self) -> list[tuple[int, ...]]:
        return [(gate,) for gate in range(self.first + 1, len(self.phone_set.phones))]


def reserve(tables: Tables, graph: StateGraph, gates: Gates, states: Array, tuning: Tuning) -> Tables:
    """Gates with one label and one way on are a site. The arcs into them leave the graph, and become its entries."""
    phone_set, is_gate = gates.language, graph.phones > gates.first
    ends = starts = np.flatnonzero(is_gate & (graph.positions == 0))
    for _ in range(phone_set.positions - 1):
        ends = graph.targets[graph.first_arcs[ends]]
    pauses = [graph.targets[slice(*graph.first_arcs[end : end + 2])].min() for end in ends]
    sites, site_of = np.unique(np.transpose([graph.node_labels[starts], pauses]), axis=0, return_inverse=True)
    exits = np.zeros((len(sites), len(phone_set.phones)), np.int64)
    exits[site_of, graph.phones[starts] - gates.first] = ends
    exits[:, 0] = exits[:, 1]
    sources = np.repeat(np.arange(len(graph.states)), np.diff(graph.first_arcs))
    cut = np.isin(graph.targets, starts)
    entries = cut & ~is_gate[sources]
    keys = site_of[np.searchsorted(starts, graph.targets[entries])] << 8 | gates.likes[graph.phones[sources[entries]]]
    doors = np.unique(keys)
    crowded = doors[np.arange(len(doors)) - np.searchsorted(doors, doors >> 8 << 8) >= _MOST_DOORS]
    doors, door_of = np.unique(np.where(np.isin(keys, crowded), keys >> 8 << 8, keys), return_inverse=True)
    firsts = graph.phones[graph.targets[entries]] - gates.first
    costs = tables.arcs[entries] % (1 << ARC_COST_BITS)
    rows, places = np.unique(phone_set.tying.reshape(-1, len(phone_set.phones)), axis=0, return_inverse=True)
    names = _phone_names(phone_set.phones)
    texts = [name.encode() + b"\0" for name in names]
    changes: dict[str, Any] = {
        "arcs": tables.arcs[~cut],
        "first_arcs": np.searchsorted(sources[~cut], np.arange(len(graph.states) + 1)),
        "contact_sources": sources[entries],
        "contact_entries": (door_of << 8 | firsts) << ARC_COST_BITS | costs,
        "contact_labels": sites[:, 0],
        "contact_doors": doors,
        "contact_exits": exits,
        "contact_positions": phone_set.positions,
        "contact_phones": len(phone_set.phones),
        "contact_skips": int(tuning.skip_cost is not None),
        "contact_skip_q3": round(8 * (tuning.skip_cost or 0)),
        "phone_names": len(tables.strings) + np.cumsum([0, *map(len, texts[:-1])]),
        "phone_numbers": list(names.values()),
        "strings": np.append(tables.strings, np.frombuffer(b"".join(texts), np.uint8)),
        "tying_rows": places,
        "tying_columns": 1 + np.searchsorted(states, rows),
    }
    return replace(tables, **changes)


def _phone_names(phones: tuple[str, ...]) -> dict[str, int]:
    """English vowels may also have CMUdict's stress digits."""
    names = {phone: number for number, phone in enumerate(phones) if number}
    stressed = [phone + digit for phone in names if phone in ENGLISH_PHONES and phone[0] in "AEIOU" for digit in "012"]
    return names | {name: names[from_arpabet([name])[0][0]] for name in stressed}
