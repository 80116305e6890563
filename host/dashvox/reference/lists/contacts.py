"""Fills the reserved slot: each site, a place where the slot occurs, gains a prefix tree of the names' triphones."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from dashvox.grammar.graphs.candidates import to_stored, value_of
from dashvox.language.phones import PAUSE
from dashvox.reference.lists.g2p_text import spell_name
from dashvox.reference.search.labels import Traits, string_at
from dashvox_codegen.schema import ARC_COST_BITS, MARK_KINDS, Tables
from dashvox_codegen.speller import Speller
from dashvox_codegen.thresholds import HOMOPHONE_Q3

_COSTS = 1 << ARC_COST_BITS
_Arcs = list[tuple[int, int]]  # target, cost


class Contact(NamedTuple):
    """As `dvx_entry`."""

    name: str
    phones: str | None  # separated by spaces; None to have G2P derive them from the name
    value: str | None = None
    weight: int = 1


@dataclass
class _Item:
    name: str
    phones: tuple[int, ...]
    values: list[str]
    cost_q3: int
    penalty_q3: int = 0
    rank: int = 0  # among its entry's pronunciations

    @property
    def value(self) -> str:
        return to_stored(value_of(self.values)) if self.values else ""


class _Node(NamedTuple):
    column: int
    label: int
    arcs: _Arcs


def phone_table(tables: Tables) -> dict[str, int]:
    names = (string_at(tables, offset) for offset in tables.phone_names)
    return dict(zip(names, tables.phone_numbers.tolist(), strict=True))


def contact_phones(tables: Tables) -> tuple[str, ...]:
    """By their numbers."""
    return PAUSE, *list(phone_table(tables))[: tables.contact_phones - 1]


def contact_language(tables: Tables) -> str:
    return string_at(tables, tables.label_languages[tables.contact_labels[0]])


def fill_contacts(tables: Tables, contacts: Sequence[Contact], speller: Speller | None = None) -> Tables:
    """The tables that the decoder makes if it has room for all the contacts."""
    items = _gathered(_items(tables, contacts, speller))
    return replace(tables, **_graph(tables, items), **_traits(tables, items), **_labels(tables, items))


def _ln_q3(tables: Tables, number: int) -> int:
    """0 counts as 1."""
    bits = max(number.bit_length() - 1, 0)
    log2_q8 = 256 * bits + int(tables.log2_q8[(number << 8 >> bits) % 256])
    return (log2_q8 * 1420 + (1 << 15)) >> 16  # by 8 ln 2


def _items(tables: Tables, contacts: Sequence[Contact], speller: Speller | None) -> Iterator[_Item]:
    numbers, heaviest = phone_table(tables), max((contact.weight for contact in contacts), default=1)
    for name, phones, value, weight in contacts:
        cost = _ln_q3(tables, heaviest) - _ln_q3(tables, weight)
        if phones is not None:
            yield _Item(name, tuple(numbers[phone] for phone in phones.split()), [value] if value else [], cost)
            continue
        assert speller
        for rank, (variant, penalty) in enumerate(spell_name(speller, name)):
            said = tuple(numbers[speller.phones[phone - 1]] for phone in variant)
            yield _Item(name, said, [value or name], cost + penalty, penalty, rank)


def _gathered(items: Iterator[_Item]) -> list[_Item]:
    """In the order of their phones. Those that have values and sound alike become one."""
    heads: dict[Hashable, _Item] = {}
    for item in sorted(items, key=lambda item: item.rank):
        head = heads.setdefault((item.phones, None if item.values else item.name), item)
        if item.penalty_q3 <= head.penalty_q3 + HOMOPHONE_Q3:
            head.cost_q3, head.values = min(head.cost_q3, item.cost_q3), list(dict.fromkeys(head.values + item.values))
    return sorted(heads.values(), key=lambda head: head.phones)


class _TreePhone(NamedTuple):
    """A phone of the tree is identified by all before it and the one after it. A name's last phone is never shared."""

    phones: tuple[int, ...]
    owner: int | None


class _Door(NamedTuple):
    """A left context of a site. It has its own roots, because their states depend on that phone."""

    site: int
    phone: int


def _graph(tables: Tables, items: Sequence[_Item]) -> dict[str, Any]:
    paths = [
        [
            *(_TreePhone(item.phones[:end], None) for end in range(2, len(item.phones) + 1)),
            _TreePhone((*item.phones, 0), number),
        ]
        for number, item in enumerate(items)
    ]
    users = Counter(phone for path in paths for phone in path)
    named = {next(phone for phone in path if users[phone] == 1): number for number, path in enumerate(paths)}
    onward: dict[_TreePhone | None, dict[_TreePhone, int]] = defaultdict(dict)
    for item, path in zip(items, paths, strict=True):
        for before, phone in zip([None, *path], path, strict=False):
            onward[before][phone] = item.cost_q3 if phone in named else 0

    sites, border, positions = range(len(tables.contact_labels)), tables.boundary_nodes, range(tables.contact_positions)
    doors = [_Door(*divmod(door, 256)) for door in tables.contact_doors.tolist()] or [_Door(site, 0) for site in sites]
    exits = tables.contact_exits.reshape(len(sites), -1)
    roots = [(root, door, 0) for root in onward[None] for door in doors]
    inner = [(root, door, at) for door in doors for root in onward[None] for at in positions[1:]]
    inner += [
        (phone, _Door(site, 0), at) for site in sites for phone in users if len(phone.phones) > 2 for at in positions
    ]
    places = dict(zip(roots, range(border, border + len(roots)), strict=True))
    places |= {key: len(tables.node_columns) + len(roots) + place for place, key in enumerate(inner)}

    def arcs_of(node: int, extra: int = 0) -> _Arcs:
        arcs = (divmod(arc, _COSTS) for arc in tables.arcs[slice(*tables.first_arcs[node : node + 2])].tolist())
        return [(target + len(roots) * (target >= border), cost + extra) for target, cost in arcs]

    def fork(phone: _TreePhone, site: int, extra: int) -> _Arcs:
        if phone.owner is not None:
            return arcs_of(exits[site, phone.phones[-2] % exits.shape[1]], extra)
        return [(places[after, _Door(site, 0), 0], cost + extra) for after, cost in onward[phone].items()]

    def node_of(phone: _TreePhone, door: _Door, position: int) -> _Node:
        size, site, (left, centre, right) = tables.contact_phones, door.site, (door.phone, *phone.phones)[-3:]
        column = tables.tying_columns[int(tables.tying_rows[(position * size + left) * size + centre]) * size + right]
        label = len(tables.label_words) + named[phone] * len(sites) + site if phone in named and not position else 0
        if position == positions[-1]:
            return _Node(column, label, fork(phone, site, 0))
        skips = fork(phone, site, tables.contact_skip_q3) if tables.contact_skips and position == positions[-2] else []
        return _Node(column, label, [(places[phone, door, position + 1], 0), *skips])

    old = [_Node(*pair, arcs_of(n)) for n, pair in enumerate(zip(tables.node_columns, tables.node_labels, strict=True))]
    for source, entry in zip(tables.contact_sources, tables.contact_entries.tolist(), strict=True):
        door, first = divmod(entry // _COSTS, 256 if len(tables.contact_doors) else 1)
        fitting = ((root, cost) for root, cost in onward[None].items() if first in (0, root.phones[0]))
        old[source].arcs.extend((places[root, doors[door], 0], cost + entry % _COSTS) for root, cost in fitting)
    nodes = [*old[:border], *(node_of(*key) for key in roots), *old[border:], *(node_of(*key) for key in inner)]
    return {
        "boundary_nodes": border + len(roots),
        "node_columns": [node.column for node in nodes],
        "node_labels": [node.label for node in nodes],
        "first_arcs": np.cumsum([0] + [len(node.arcs) for node in nodes]),
        "arcs": [target * _COSTS + min(cost, _COSTS - 1) for node in nodes for target, cost in node.arcs],
        **dict.fromkeys(("contact_sources", "contact_entries", "contact_labels", "contact_exits", "contact_doors"), ()),
    }


def _traits(tables: Tables, items: Sequence[_Item]) -> dict[str, Any]:
    """A name is always relevant. Its homophone id hashes its value, so that one person's names do not compete."""
    added, branching_q3 = [], _ln_q3(tables, sum(not item.rank for item in items))
    for item in items if len(tables.label_traits) else ():
        homophone_id = 1 + reduce(
            lambda total, byte: (total * 251 + byte) % 65535, (item.value or item.name).encode(), 0
        )
        sites = (Traits.of(tables, label) for label in tables.contact_labels)
        added += [
            Traits(homophone_id, max(site.branching_q3, branching_q3), len(item.phones)).packed() for site in sites
        ]
    return {"label_traits": [*tables.label_traits.tolist(), *added]}


def _labels(tables: Tables, items: Sequence[_Item]) -> dict[str, Any]:
    """Each name at each site has that site's marks, and one for its value."""
    strings, labels = bytearray(tables.strings), [(like, word, 0) for like, word in enumerate(tables.label_words)]
    for item in items:
        word = len(strings)
        strings += item.name.encode() + b"\0"
        labels += [(like, word, len(strings) if item.values else 0) for like in tables.contact_labels.tolist()]
        strings += item.value.encode() + b"\0" if item.values else b""
    old = list(zip(tables.mark_kinds, tables.mark_names, tables.mark_values, strict=True))
    marks = [
        old[slice(*tables.first_marks[like : like + 2])] + [(MARK_KINDS.index("value"), 0, value)] * bool(value)
        for like, _, value in labels
    ]
    return {
        "label_words": [word for _, word, _ in labels],
        "label_languages": tables.label_languages[[like for like, _, _ in labels]],
        "first_marks": np.cumsum([0, *map(len, marks)]),
        **{
            name: [mark[part] for group in marks for mark in group]
            for part, name in enumerate(("mark_kinds", "mark_names", "mark_values"))
        },
        "strings": np.frombuffer(strings, np.uint8),
    }
