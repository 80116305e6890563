"""Tables with lists in their reserved slots. The decoder walks a list in place; here it is written out as a graph."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dashvox.reference.lists.entries import ln_q3
from dashvox.reference.lists.phones import language_of_phone, languages_of, nearest_phone, phone_count
from dashvox.reference.lists.tree import AT_CELLS, AT_NAMES, AT_ROOTS, BEGINS, LABELLED, SIBLING_SHIFT
from dashvox.reference.search.graph import ExtendedTables, Graph, graph_of
from dashvox.reference.search.labels import Traits
from dashvox_codegen.schema import ARC_COST_BITS, MARK_KINDS, Tables

_IN_LIST, _PLACE_BITS, _MOST_CELL_BITS = 1 << 30, 28, 22
_Arcs = list[tuple[int, int]]  # the target's number in the decoder, and the cost


class _List:
    def __init__(self, data: bytes) -> None:
        self.data, words = data, np.frombuffer(data, "<u4")
        self.cells: list[int] = words[: words[AT_CELLS]].tolist()
        self.records: dict[int, int] = {}  # of the branch that each triphone is in
        for start in (AT_ROOTS + np.flatnonzero(words[AT_ROOTS : words[AT_CELLS]] >= BEGINS)).tolist():
            end = next(cell for cell in range(start + 2, len(self.cells)) if not self.phone(cell)) + 1
            self.records |= dict.fromkeys(range(start + 2, end), end)

    def phone(self, cell: int) -> int:
        return self.cells[cell] % 256

    def siblings(self, cell: int) -> Iterator[int]:
        while cell:
            yield cell
            cell = self.cells[cell] >> SIBLING_SHIFT

    def string(self, distance: int) -> bytes:
        return self.data[-distance : self.data.index(b"\0", len(self.data) - distance)] + b"\0"


class _Door(NamedTuple):
    site: int
    phone: int
    first: int  # the first door of its site
    names: _List | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Filled(ExtendedTables):
    """Its labels are those of `base`, and then each name at each site."""

    base: Tables
    lists: Mapping[int, bytes]  # by the number of their slot

    @cached_property
    def graph(self) -> Graph:
        return _Expansion(self.base, self.lists).graph()


def with_lists(tables: Tables, lists: Mapping[int, bytes]) -> Tables:
    if not lists:
        return tables
    plain = {entry.name: getattr(tables, entry.name) for entry in fields(Tables)}
    return Filled(**plain | _Expansion(tables, lists).labels(), base=tables, lists=lists)


class _Expansion:
    def __init__(self, tables: Tables, lists: Mapping[int, bytes]) -> None:
        self.tables, opened = tables, {slot: _List(data) for slot, data in lists.items()}
        sites = range(len(tables.contact_labels))
        pairs = [divmod(door, 256) for door in tables.contact_doors.tolist()] or [(site, 0) for site in sites]
        slots, order = tables.site_slots.tolist() or [0 for _ in sites], [site for site, _ in pairs]
        self.doors = [_Door(site, phone, order.index(site), opened.get(slots[site])) for site, phone in pairs]
        self.cell_bits = min(_PLACE_BITS - (len(pairs) - 1).bit_length(), _MOST_CELL_BITS)
        self.names = [
            (number, door.names, record)
            for number, door in enumerate(self.doors)
            if door.names and number == door.first
            for record in dict.fromkeys(door.names.records.values())
        ]

    def labels(self) -> dict[str, Any]:
        """A name has the marks of its site, and one for its value."""
        tables, strings = self.tables, bytearray(self.tables.strings)

        def stored(text: bytes) -> int:
            strings.extend(text)
            return len(strings) - len(text)

        languages = [stored(code.encode() + b"\0") for code in languages_of(tables)]
        marks = list(
            zip(tables.mark_kinds.tolist(), tables.mark_names.tolist(), tables.mark_values.tolist(), strict=True)
        )
        names = "label_words", "label_languages", "label_traits", "first_marks"
        words, spoken, traits, firsts = columns = [getattr(tables, name).tolist() for name in names]
        for door, own, record in self.names:
            site = int(tables.contact_labels[self.doors[door].site])
            name, value, details, homophone_id = own.cells[record : record + 4]
            words.append(stored(own.string(name)))
            spoken.append(languages[details >> 24])
            marks += marks[firsts[site] : firsts[site + 1]]
            marks += [(MARK_KINDS.index("value"), 0, stored(own.string(value)))] if value else []
            firsts.append(len(marks))
            branching_q3 = max(ln_q3(tables, own.cells[AT_NAMES]), Traits.of(tables, site).branching_q3)
            traits += [Traits(homophone_id, branching_q3, details >> 16 & 255).packed()] if traits else []
        by_field = zip(("mark_kinds", "mark_names", "mark_values"), np.array(marks).reshape(-1, 3).T, strict=True)
        return dict(zip(names, columns, strict=True)) | dict(by_field) | {"strings": np.frombuffer(strings, np.uint8)}

    def graph(self) -> Graph:
        tables, base = self.tables, graph_of(self.tables)
        label_ids = np.append(base.label_ids, [self._number(door, record) for door, _, record in self.names]).astype(
            int
        )
        self._plain = [
            list(zip(base.targets[first:end].tolist(), base.costs[first:end].tolist(), strict=True))
            for first, end in zip(base.first_arcs, base.first_arcs[1:], strict=False)
        ]
        arcs = [list(own) for own in self._plain]
        for source, entry in zip(tables.contact_sources.tolist(), tables.contact_entries.tolist(), strict=True):
            arcs[source] += self._entry(*divmod(entry, 1 << ARC_COST_BITS))
        nodes = list(zip(base.ids, base.columns, base.labels, base.is_boundary, strict=True))
        for number, door in enumerate(self.doors):
            for cell, record in door.names.records.items() if door.names else ():
                assert door.names
                is_root, is_labelled = not door.names.phone(cell - 2), door.names.cells[cell] & LABELLED
                for position in range(tables.contact_positions) if is_root or number == door.first else ():
                    label = self._number(door.first, record) if is_labelled and not position else 0
                    column = self._column(door, door.names, cell, position)
                    nodes.append((self._number(number, cell) + position, column, label, is_root and not position))
                    arcs.append(self._leaving(number, door.names, cell, position))
        ids, columns, labels, is_boundary = np.array(nodes, np.int64).T
        targets, costs = np.array([arc for own in arcs for arc in own], np.int64).reshape(-1, 2).T
        first_arcs = np.cumsum([0, *map(len, arcs)])
        labels, targets = np.searchsorted(label_ids, labels), np.searchsorted(ids, targets)
        return Graph(columns, labels, first_arcs, targets, costs, is_boundary > 0, ids, label_ids)

    def _number(self, door: int, cell: int) -> int:
        return _IN_LIST | (door << self.cell_bits | cell) << 2

    def _column(self, door: _Door, names: _List, cell: int, position: int) -> int:
        tables, centre = self.tables, names.phone(cell - 1)
        size, language = tables.context_phones or tables.contact_phones, language_of_phone(tables, centre)
        left = nearest_phone(tables, language, names.phone(cell - 2) or door.phone)
        row = int(tables.tying_rows[(position * size + left) * phone_count(tables) + centre])
        return int(tables.tying_columns[row * size + nearest_phone(tables, language, names.phone(cell))])

    def _fork(self, door: int, names: _List, first: int, cost_q3: int) -> _Arcs:
        """A name's cost is paid with its label."""

        def own_q3(cell: int) -> int:
            return names.cells[names.records[cell] + 2] % (1 << 16) if names.cells[cell] & LABELLED else 0

        return [(self._number(door, cell), cost_q3 + own_q3(cell)) for cell in names.siblings(first)]

    def _entry(self, key: int, cost_q3: int) -> _Arcs:
        door, phone = divmod(key, 256 if len(self.tables.contact_doors) else 1)
        if not (names := self.doors[door].names):
            return []
        firsts = (names.cells[AT_ROOTS + own] for own in ([phone] if phone else range(self.tables.contact_phones)))
        return [arc for first in firsts for arc in self._fork(door, names, first, cost_q3)]

    def _leaving(self, door: int, names: _List, cell: int, position: int) -> _Arcs:
        tables, later_states = self.tables, self.tables.contact_positions - 1 - position
        arcs = [(self._number(door, cell) + position + 1, 0)] if later_states else []
        if later_states > tables.contact_skips:
            return arcs
        cost_q3 = tables.contact_skip_q3 * later_states
        if names.phone(cell):
            return arcs + self._fork(self.doors[door].first, names, cell + 1, cost_q3)
        exits = tables.contact_exits.reshape(len(tables.contact_labels), -1)[self.doors[door].site]
        way_out = exits[nearest_phone(tables, 0, names.phone(cell - 1)) % len(exits)]
        return arcs + [(target, cost_q3 + more_q3) for target, more_q3 in self._plain[way_out]]
