"""The search graph as arrays by node, from plain or packed tables. target/search/graph.h describes the packing."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import ARC_COST_BITS, Tables

BEGINS, SKIPS, LABELLED, COLUMNS, FAR = 0x8000, 0x4000, 0x2000, 0x2000, 0x4000
UNIT_BITS, FAR_BITS = 15, 7  # the second is of a far arc's cost, and of its target's high part


class Graph(NamedTuple):
    """Not every number is a node's, if the graph is packed."""

    columns: Array
    labels: Array
    first_arcs: Array
    targets: Array
    costs: Array
    is_boundary: Array  # an arc into such a node ends a word or a pause
    ids: Array  # the decoder's number for each node, rising; only those in lists differ from their place here
    label_ids: Array  # likewise


@dataclass(frozen=True, kw_only=True, eq=False)
class ExtendedTables(Tables):
    """Tables whose graph is larger than their arrays say."""

    @property
    def graph(self) -> Graph:
        raise NotImplementedError


def label_units(tables: Tables) -> int:
    return 1 + (len(tables.label_words) > 1 << UNIT_BITS)


@lru_cache(maxsize=2)
def graph_of(tables: Tables) -> Graph:
    if isinstance(tables, ExtendedTables):
        return tables.graph
    targets, costs = np.divmod(tables.arcs.astype(np.int64), 1 << ARC_COST_BITS)
    ids = np.arange(len(tables.packed_nodes) or len(tables.node_columns))
    arrays = tables.node_columns, tables.node_labels, tables.first_arcs.astype(np.int64), targets, costs
    plain = Graph(*arrays, ids < tables.boundary_nodes, ids, np.arange(len(tables.label_words)))
    return _unpacked(tables, plain) if len(tables.packed_nodes) else plain


def _unpacked(tables: Tables, pauses: Graph) -> Graph:
    units, labels = tables.packed_nodes.tolist(), np.zeros(len(tables.packed_nodes), np.int64)
    starts = np.flatnonzero(tables.packed_nodes >= BEGINS)[len(pauses.columns) :].tolist()
    written: dict[int, list[tuple[int, int]]] = {}
    for node, end in pairwise(starts):
        place, arcs = node + 1, []
        for _ in range(label_units(tables) if units[node] & LABELLED else 0):
            labels[node], place = labels[node] << UNIT_BITS | units[place], place + 1
        while place < end:
            if far := units[place] >= FAR:
                cost, high = divmod(units[place] - FAR, 1 << FAR_BITS)
            arcs.append((high << UNIT_BITS | units[place + 1], cost) if far else (place + units[place], 0))
            place += 1 + far
        written[node] = arcs or [(end, 0)]

    counts, flat = np.zeros(len(units) + 1, np.int64), list(zip(pauses.targets, pauses.costs, strict=True))
    counts[1 : len(pauses.first_arcs)] = np.diff(pauses.first_arcs)
    for node, arcs in written.items():
        leaving = list(arcs)
        for skipped, cost in arcs if units[node] & SKIPS else ():
            leaving += [(target, cost + tables.packed_skip_q3 + more) for target, more in written[skipped]]
        counts[node + 1] = len(leaving)
        flat += leaving
    targets, costs = np.array(flat, np.int64).T
    return Graph(tables.packed_nodes % COLUMNS, labels, np.cumsum(counts), targets, costs, *pauses[5:])
