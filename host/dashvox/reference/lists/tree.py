"""Builds the prefix tree of a list, as target/search/list_graph.h describes it."""

import struct
import zlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise

import numpy as np

from dashvox.grammar.graphs.candidates import to_stored, value_of
from dashvox.reference.lists.phones import nearest_phone, phone_set_checksum
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import HOMOPHONE_Q3

MAGIC, VERSION = b"DVXL", 1
AT_BYTES, AT_PHONE_SET, AT_CELLS, AT_NAMES, AT_ROOTS = range(3, 8)
BEGINS, LABELLED, SIBLING_SHIFT = 1 << 31, 1 << 8, 9
_MOST_COST_Q3 = 1023


@dataclass
class _Link:
    """One value of a name. The three cells that it takes while the tree is built stay in the list."""

    cell: int
    value: int
    costs: tuple[int, int]  # the penalty, and the whole cost


@dataclass
class _Name:
    name: int
    details: int
    links: dict[str | None, _Link]


@dataclass
class _Triphone:
    cell: int
    children: dict[Hashable, "_Triphone"] = field(default_factory=dict)
    users: int = 0
    name: _Name | None = None


class Tree:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._cells = tables, [0] * (AT_ROOTS + tables.contact_phones)
        self._roots = [_Triphone(0) for _ in range(tables.contact_phones)]
        self._names: list[_Name] = []
        self._strings: dict[int, str] = {}  # by their distance from the end
        self._text_bytes = self._last_name = self._last_value = 0

    def add(
        self, name: str, value: str | None, language: int, phones: Sequence[int], penalty_q3: int, cost_q3: int
    ) -> None:
        """Names that sound alike and have values share their last triphone."""
        padded, costs = [0, *phones, 0], (penalty_q3, min(cost_q3, _MOST_COST_Q3))
        keys: list[Hashable] = list(pairwise(padded[1:]))
        keys[-1] = keys[-1], None if value else name
        path = [self._roots[nearest_phone(self._tables, 0, phones[0])]]
        while len(path) <= len(keys) and (child := path[-1].children.get(keys[len(path) - 1])):
            path.append(child)
        if path[-1].name:
            self._join(path[-1].name, name, value, costs)
            return
        shared, start = len(path) - 1, len(self._cells)
        self._cells += [BEGINS | padded[shared], *padded[shared + 1 :], 0, 0, 0, 0]
        for cell, key in enumerate(keys[shared:], start + 2):
            path.append(path[-1].children.setdefault(key, _Triphone(cell)))
        for triphone in path:
            triphone.users += 1
        self._store(name, value)
        link = _Link(path[-1].cell + 2, self._last_value if value else 0, costs)
        path[-1].name = _Name(self._last_name, language << 24 | len(phones) << 16, {value: link})
        self._names.append(path[-1].name)

    def close(self) -> bytes:
        cells = self._cells
        for phone, root in enumerate(self._roots):
            cells[AT_ROOTS + phone] = next((child.cell for child in root.children.values()), 0)
            self._link_up(root, labelled=False)
        for name in self._names:
            self._close_record(name)
        text = b"".join(own.encode() + b"\0" for own in reversed(self._strings.values()))
        text = bytes(-len(text) % 4) + text
        size = 4 * len(cells) + len(text)
        cells[AT_BYTES], cells[AT_PHONE_SET], cells[AT_CELLS] = size, phone_set_checksum(self._tables), len(cells)
        checked = np.array(cells[AT_BYTES:], "<u4").tobytes() + text
        return struct.pack("<4s2I", MAGIC, VERSION, zlib.crc32(checked)) + checked

    def _add_string(self, text: str) -> int:
        self._text_bytes += len(text.encode()) + 1
        self._strings[self._text_bytes] = text
        return self._text_bytes

    def _store(self, name: str | None, value: str | None) -> None:
        """A text is stored again unless it is the last name or the last value."""
        known = {self._strings[at]: at for at in (self._last_name, self._last_value) if at}
        if value:
            self._last_value = known[value] = known.get(value) or self._add_string(value)
        if name:
            self._last_name = known.get(name) or self._add_string(name)

    def _join(self, joined: _Name, name: str, value: str | None, costs: tuple[int, int]) -> None:
        is_likelier = costs[0] < min(link.costs[0] for link in joined.links.values())
        self._store(name if is_likelier else None, None if value in joined.links else value)
        joined.name = self._last_name if is_likelier else joined.name
        if value not in joined.links:
            joined.links[value] = _Link(len(self._cells), self._last_value, costs)
            self._cells += [0, 0, 0]
        joined.links[value].costs = min(joined.links[value].costs, costs)

    def _link_up(self, parent: _Triphone, labelled: bool) -> None:
        children = list(parent.children.values())
        for child, sibling in zip(children, [*(own.cell for own in children[1:]), 0], strict=False):
            self._cells[child.cell] |= sibling << SIBLING_SHIFT | LABELLED * (child.users == 1 and not labelled)
            self._link_up(child, child.users == 1)

    def _close_record(self, name: _Name) -> None:
        links = list(name.links.values())
        for link, following in zip(links, [*(own.cell for own in links[1:]), 0], strict=True):
            self._cells[link.cell : link.cell + 3] = link.value, link.costs[0] << 16 | link.costs[1], following
        least_q3 = min(link.costs[0] for link in links)
        kept = [link for link in links if link.costs[0] <= least_q3 + HOMOPHONE_Q3]
        value = kept[0].value
        if len(kept) > 1:
            value = self._add_string(to_stored(value_of([self._strings[link.value] for link in kept])))
        meaning = self._strings[value or name.name].encode()
        homophone_id = 1 + reduce(lambda total, byte: (total * 251 + byte) % 65535, meaning, 0)
        details = name.details | min(link.costs[1] for link in kept)
        self._cells[links[0].cell - 1 : links[0].cell + 3] = name.name, value, details, homophone_id
        self._cells[AT_NAMES] += not least_q3
