"""Fills the reserved slot: each site gains a tree of the names' phones. The roots' first nodes begin words."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from dashvox.grammar.candidates import as_candidates
from dashvox.language.phones import PAUSE
from dashvox.reference.reading import string_at
from dashvox.reference.traits import Traits
from dashvox.reference.written import spell_name
from dashvox_codegen.schema import ARC_COST_BITS, MARK_KINDS, Tables
from dashvox_codegen.speller import Speller

_COSTS = 1 << ARC_COST_BITS
_ALIKE_Q3 = 8  # a way that is so much less likely than another with its phones is no candidate beside it
_Arcs = list[tuple[int, int]]  # target, cost


class Contact(NamedTuple):
    """As `dvx_entry`."""

    name: str
    phones: str | None  # parted by spaces; None to have them made from the name's spelling
    value: str | None = None
    weight: int = 1


@dataclass
class _Saying:
    name: str
    phones: tuple[int, ...]
    values: list[str]
    cost_q3: int
    doubt_q3: int = 0
    rank: int = 0  # among its entry's ways

    @property
    def value(self) -> str:
        return as_candidates(self.values) if self.values else ""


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
    """With room for all."""
    sayings = _gathered(_sayings(tables, contacts, speller))
    return replace(tables, **_graph(tables, sayings), **_traits(tables, sayings), **_labels(tables, sayings))


def _ln_q3(tables: Tables, number: int) -> int:
    """0 counts as 1."""
    bits = max(number.bit_length() - 1, 0)
    log2_q8 = 256 * bits + int(tables.log2_q8[(number << 8 >> bits) % 256])
    return (log2_q8 * 1420 + (1 << 15)) >> 16  # by 8 ln 2


def _sayings(tables: Tables, contacts: Sequence[Contact], speller: Speller | None) -> Iterator[_Saying]:
    numbers, heaviest = phone_table(tables), max((own.weight for own in contacts), default=1)
    for name, phones, value, weight in contacts:
        cost = _ln_q3(tables, heaviest) - _ln_q3(tables, weight)
        if phones is not None:
            yield _Saying(name, tuple(numbers[phone] for phone in phones.split()), [value] if value else [], cost)
            continue
        assert speller
        for rank, (way, doubt) in enumerate(spell_name(speller, name)):
            said = tuple(numbers[speller.phones[phone - 1]] for phone in way)
            yield _Saying(name, said, [value or name], cost + doubt, doubt, rank)


def _gathered(sayings: Iterator[_Saying]) -> list[_Saying]:
    """In the order of their phones. Those that have values and sound alike become one."""
    heads: dict[Hashable, _Saying] = {}
    for own in sorted(sayings, key=lambda own: own.rank):
        head = heads.setdefault((own.phones, None if own.values else own.name), own)
        if own.doubt_q3 <= head.doubt_q3 + _ALIKE_Q3:
            head.cost_q3, head.values = min(head.cost_q3, own.cost_q3), list(dict.fromkeys(head.values + own.values))
    return sorted(heads.values(), key=lambda head: head.phones)


class _Twig(NamedTuple):
    """A phone of the tree is known by all before it and the one after it. The last of a name is that name's alone."""

    phones: tuple[int, ...]
    owner: int | None


class _Door(NamedTuple):
    """A way into a site. It has roots of its own, as their sound depends on the phone before them."""

    site: int
    phone: int


def _graph(tables: Tables, sayings: Sequence[_Saying]) -> dict[str, Any]:
    paths = [
        [*(_Twig(own.phones[:end], None) for end in range(2, len(own.phones) + 1)), _Twig((*own.phones, 0), number)]
        for number, own in enumerate(sayings)
    ]
    users = Counter(twig for path in paths for twig in path)
    named = {next(twig for twig in path if users[twig] == 1): number for number, path in enumerate(paths)}
    onward: dict[_Twig | None, dict[_Twig, int]] = defaultdict(dict)
    for own, path in zip(sayings, paths, strict=True):
        for before, twig in zip([None, *path], path, strict=False):
            onward[before][twig] = own.cost_q3 if twig in named else 0

    sites, border, positions = range(len(tables.contact_labels)), tables.boundary_nodes, range(tables.contact_positions)
    doors = [_Door(*divmod(door, 256)) for door in tables.contact_doors.tolist()] or [_Door(site, 0) for site in sites]
    exits = tables.contact_exits.reshape(len(sites), -1)
    roots = [(root, door, 0) for root in onward[None] for door in doors]
    inner = [(root, door, at) for door in doors for root in onward[None] for at in positions[1:]]
    inner += [
        (twig, _Door(site, 0), at) for site in sites for twig in users if len(twig.phones) > 2 for at in positions
    ]
    places = dict(zip(roots, range(border, border + len(roots)), strict=True))
    places |= {key: len(tables.node_columns) + len(roots) + place for place, key in enumerate(inner)}

    def arcs_of(node: int, extra: int = 0) -> _Arcs:
        own = (divmod(arc, _COSTS) for arc in tables.arcs[slice(*tables.first_arcs[node : node + 2])].tolist())
        return [(target + len(roots) * (target >= border), cost + extra) for target, cost in own]

    def fork(twig: _Twig, site: int, extra: int) -> _Arcs:
        if twig.owner is not None:
            return arcs_of(exits[site, twig.phones[-2] % exits.shape[1]], extra)
        return [(places[after, _Door(site, 0), 0], cost + extra) for after, cost in onward[twig].items()]

    def node_of(twig: _Twig, door: _Door, position: int) -> _Node:
        size, site, (left, centre, right) = tables.contact_phones, door.site, (door.phone, *twig.phones)[-3:]
        column = tables.tying_columns[int(tables.tying_rows[(position * size + left) * size + centre]) * size + right]
        label = len(tables.label_words) + named[twig] * len(sites) + site if twig in named and not position else 0
        if position == positions[-1]:
            return _Node(column, label, fork(twig, site, 0))
        skips = fork(twig, site, tables.contact_skip_q3) if tables.contact_skips and position == positions[-2] else []
        return _Node(column, label, [(places[twig, door, position + 1], 0), *skips])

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


def _traits(tables: Tables, sayings: Sequence[_Saying]) -> dict[str, Any]:
    """A name always decides. The hash of its meaning stands for its sound, so that two ways to say it are no rivals."""
    added, rivals_q3 = [], _ln_q3(tables, sum(not own.rank for own in sayings))
    for own in sayings if tables.has_judges else ():
        sound = 1 + reduce(lambda total, byte: (total * 251 + byte) % 65535, (own.value or own.name).encode(), 0)
        sites = (Traits.of(tables, label) for label in tables.contact_labels)
        added += [Traits(sound, max(site.rivals_q3, rivals_q3), len(own.phones)).packed() for site in sites]
    return {"label_traits": [*tables.label_traits.tolist(), *added]}


def _labels(tables: Tables, sayings: Sequence[_Saying]) -> dict[str, Any]:
    """Each name at each site has that site's marks, and one for its value."""
    strings, labels = bytearray(tables.strings), [(like, word, 0) for like, word in enumerate(tables.label_words)]
    for own in sayings:
        word = len(strings)
        strings += own.name.encode() + b"\0"
        labels += [(like, word, len(strings) if own.values else 0) for like in tables.contact_labels.tolist()]
        strings += own.value.encode() + b"\0" if own.values else b""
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
            name: [mark[part] for own in marks for mark in own]
            for part, name in enumerate(("mark_kinds", "mark_names", "mark_values"))
        },
        "strings": np.frombuffer(strings, np.uint8),
    }
