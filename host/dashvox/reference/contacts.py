"""Fills the reserved slot: each name gets a chain of nodes at each site. The chains' first nodes begin words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from dashvox.reference.reading import string_at
from dashvox.reference.traits import Traits
from dashvox_codegen.schema import ARC_COST_BITS, Tables

_COSTS = 1 << ARC_COST_BITS
_Arcs = list[tuple[int, int]]  # target, cost


class Contact(NamedTuple):
    name: str
    phones: str  # parted by spaces


class _Node(NamedTuple):
    column: int
    label: int
    arcs: _Arcs


def phone_table(tables: Tables) -> dict[str, int]:
    names = (string_at(tables, offset) for offset in tables.phone_names)
    return dict(zip(names, tables.phone_numbers.tolist(), strict=True))


def fill_contacts(tables: Tables, contacts: Sequence[Contact]) -> Tables:
    sites, border, numbers = len(tables.contact_labels), tables.boundary_nodes, phone_table(tables)
    moved = sites * len(contacts)

    def arcs_of(node: int, extra: int = 0) -> _Arcs:
        own = (divmod(arc, _COSTS) for arc in tables.arcs[slice(*tables.first_arcs[node : node + 2])].tolist())
        return [(target + moved * (target >= border), min(cost + extra, _COSTS - 1)) for target, cost in own]

    old = [_Node(*pair, arcs_of(n)) for n, pair in enumerate(zip(tables.node_columns, tables.node_labels, strict=True))]
    for source, entry in zip(tables.contact_sources, tables.contact_entries.tolist(), strict=True):
        site, cost = divmod(entry, _COSTS)
        old[source].arcs.extend((root, cost) for root in range(border + site, border + moved, sites))

    roots: list[_Node] = []
    inner: list[_Node] = []
    for contact in contacts:
        columns = _columns(tables, [numbers[phone] for phone in contact.phones.split()])
        for exit_node in tables.contact_exits:
            before, label = len(old) + moved + len(inner) - 1, len(tables.label_words) + len(roots)
            for place, column in enumerate(columns):
                jumps, arcs = [(place + 1, 0)], _Arcs()
                if tables.contact_skips and (place + 2) % tables.contact_positions == 0:
                    jumps.append((place + 2, tables.contact_skip_q3))
                for goal, cost in jumps:
                    arcs += [(before + goal, cost)] if goal < len(columns) else arcs_of(exit_node, cost)
                (inner if place else roots).append(_Node(column, 0 if place else label, arcs))

    nodes = old[:border] + roots + old[border:] + inner
    own: dict[str, Any] = {
        "boundary_nodes": border + moved,
        "node_columns": [node.column for node in nodes],
        "node_labels": [node.label for node in nodes],
        "first_arcs": np.cumsum([0] + [len(node.arcs) for node in nodes]),
        "arcs": [target * _COSTS + cost for node in nodes for target, cost in node.arcs],
        **dict.fromkeys(("contact_sources", "contact_entries", "contact_labels", "contact_exits"), ()),
    }
    return replace(
        tables,
        **own,
        **_traits(tables, contacts),
        **_labels(tables, [contact.name.encode() + b"\0" for contact in contacts]),
    )


def _columns(tables: Tables, phones: list[int]) -> list[int]:
    size, padded = tables.contact_phones, [0, *phones, 0]
    tying = tables.tying_columns.reshape(-1, size)
    rows = tables.tying_rows.reshape(-1, size, size)
    contexts = zip(padded, padded[1:], padded[2:], strict=False)
    return [column for left, centre, right in contexts for column in tying[rows[:, left, centre], right].tolist()]


def _traits(tables: Tables, contacts: Sequence[Contact]) -> dict[str, Any]:
    """A name always decides. Its hash stands for its sound, so that two ways to say it are no rivals."""
    added, rivals_q3 = [], 11 * (len(contacts).bit_length() - 1) // 2  # about the logarithm of their number
    for name, phones in contacts if tables.has_judges else ():
        sound = 1 + reduce(lambda total, byte: (total * 251 + byte) % 65535, name.encode(), 0)
        sites = (Traits.of(tables, label) for label in tables.contact_labels)
        added += [Traits(sound, max(site.rivals_q3, rivals_q3), len(phones.split())).packed() for site in sites]
    return {"label_traits": [*tables.label_traits.tolist(), *added]}


def _labels(tables: Tables, texts: list[bytes]) -> dict[str, Any]:
    """Each name at each site has that site's marks."""
    likes = [*range(len(tables.label_words)), *tables.contact_labels.tolist() * len(texts)]
    marks = [mark for label in likes for mark in range(*tables.first_marks[label : label + 2])]
    starts = len(tables.strings) + np.cumsum([0, *map(len, texts)])[:-1]
    return {
        "label_words": np.append(tables.label_words, np.repeat(starts, len(tables.contact_labels))),
        "label_languages": tables.label_languages[likes],
        "first_marks": np.cumsum([0, *np.diff(tables.first_marks)[likes]]),
        **{name: getattr(tables, name)[marks] for name in ("mark_kinds", "mark_names", "mark_values")},
        "strings": np.append(tables.strings, np.frombuffer(b"".join(texts), np.uint8)),
    }
