"""Tables with which the decoder searches run-time lists in the reserved slots."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.aliases import Array
from dashvox.compiler.inventory import Inventory, nearest_phones
from dashvox.compiler.stategraph import StateGraph
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.wordgraph import PLACEHOLDER
from dashvox.language.phones import ENGLISH_PHONES, PAUSE, from_arpabet
from dashvox_codegen.schema import ARC_COST_BITS, MOST_LIST_LANGUAGES, Tables

_MOST_DOORS = 8  # of one site; after further phones, a name begins as after a pause


class Gates(NamedTuple):
    """A gate is a placeholder phone. It stands for any name that begins or ends with one phone of the language."""

    languages: Mapping[str, PhoneSet]  # of the lists; the slots' own is first
    phone_set: PhoneSet  # the grammar's, with the gates last
    first: int  # gate `first + n` is the language's phone n
    likes: Array  # the language's nearest phone to each of the grammar's

    @classmethod
    def of(cls, inventory: Inventory, languages: Mapping[str, PhoneSet]) -> "Gates":
        whole, (language, native) = inventory.phone_set, next(iter(languages.items()))
        plain, numbers = np.arange(len(whole.phones)), inventory.offsets[language] + np.arange(1, len(native.phones))
        contexts, centres = np.append(plain, numbers), np.append(plain, 0 * numbers)
        tying = whole.tying[np.ix_(np.arange(whole.positions), contexts, centres, contexts)]
        likes = np.array(nearest_phones(whole.phones, native.phones))
        likes[numbers] = np.arange(1, len(native.phones))
        return cls(languages, PhoneSet((*whole.phones, *[""] * len(numbers)), tying), len(plain) - 1, likes)

    def states(self) -> Array:
        return np.concatenate([own.tying.ravel() for own in self.languages.values()])

    def spellings(self) -> list[tuple[int, ...]]:
        return [(gate,) for gate in range(self.first + 1, len(self.phone_set.phones))]


def reserve(
    tables: Tables, graph: StateGraph, gates: Gates, slots: Sequence[str], states: Array, tuning: Tuning
) -> Tables:
    """Gates with one label and one way on are a site. The arcs into them leave the graph, and become its entries."""
    phone_set, is_gate = next(iter(gates.languages.values())), graph.phones > gates.first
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
    strings = _Strings(tables.strings)
    words = (graph.labels[label].word for label in sites[:, 0])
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
        "list_slots": strings.add(slots),
        "site_slots": [slots.index(word.text.removeprefix(PLACEHOLDER)) for word in words if word],
        **_phone_tables(gates.languages, states, strings),
    }
    return replace(tables, **changes, strings=np.frombuffer(strings.data, np.uint8))


class _Strings:
    def __init__(self, start: Array) -> None:
        self.data = bytearray(start)

    def add(self, texts: Sequence[str]) -> list[int]:
        offsets = []
        for text in texts:
            offsets.append(len(self.data))
            self.data += text.encode() + b"\0"
        return offsets


def _phone_tables(languages: Mapping[str, PhoneSet], states: Array, strings: _Strings) -> dict[str, Any]:
    """The phones of all languages are numbered in one series. As contexts, they go by the nearest in each language."""
    sets = list(languages.values())
    phones = (PAUSE, *(phone for own in sets for phone in own.phones[1:]))
    if len(phones) > 256 or len(sets) > MOST_LIST_LANGUAGES:
        raise DashvoxError(
            f"{', '.join(languages)}: are too many for a reserved slot; choose some with --list-languages"
        )
    most, first, names = max(len(own.phones) for own in sets), 0, list[tuple[str, int]]()
    tying = np.full((sets[0].positions, most, len(phones), most), states[0])
    owners, contexts = np.zeros(len(phones), int), np.array([nearest_phones(phones, own.phones) for own in sets])
    for language, own in enumerate(sets):
        size, span = len(own.phones), slice(first + 1, first + len(own.phones))
        tying[:, :size, span, :size] = own.tying[:, :, 1:]
        owners[span], contexts[language, span] = language, np.arange(1, size)
        names += [(name, first + number) for name, number in _phone_names(own.phones).items()]
        first += size - 1
    rows, places = np.unique(tying.reshape(-1, most), axis=0, return_inverse=True)
    tables = {
        "phone_names": strings.add([name for name, _ in names]),
        "phone_numbers": [number for _, number in names],
        "tying_rows": places,
        "tying_columns": 1 + np.searchsorted(states, rows),
    }
    if len(sets) == 1:
        return tables
    several = {"phone_languages": owners, "phone_contexts": contexts, "context_phones": most}
    return tables | several | {"list_languages": strings.add(list(languages))}


def _phone_names(phones: tuple[str, ...]) -> dict[str, int]:
    """English vowels may also have CMUdict's stress digits."""
    names = {phone: number for number, phone in enumerate(phones) if number}
    stressed = [phone + digit for phone in names if phone in ENGLISH_PHONES and phone[0] in "AEIOU" for digit in "012"]
    return names | {name: names[from_arpabet([name])[0][0]] for name in stressed}
