"""Packs the graph of a long list, as target/search/graph.h has it."""

from dataclasses import replace
from typing import Any

import numpy as np

from dashvox.aliases import Array
from dashvox.compiler.stategraph import StateGraph
from dashvox.reference.search.graph import (
    BEGINS,
    COLUMNS,
    FAR,
    FAR_BITS,
    LABELLED,
    SKIPS,
    UNIT_BITS,
    graph_of,
    label_units,
)
from dashvox_codegen.schema import ARC_COST_BITS, MOST_NODES, Tables

LEAST_NODES = 4096  # a smaller graph is searched faster as it is, and would save little


def packed(tables: Tables, graph: StateGraph, skip_cost: float | None) -> Tables:
    """The tables stay as they are if a column, a cost or a place does not fit."""
    columns, labels, first_arcs, targets, costs, *_ = graph_of(tables)
    pauses, sources = graph.pause_nodes, np.repeat(np.arange(len(columns)), np.diff(first_arcs))
    # A skip leads where the skipped node does, so its arcs are left out.
    last = graph.positions.max()
    skips = (graph.positions == last - 1) & (np.arange(len(columns)) >= pauses) & (skip_cost is not None)
    kept = (sources >= pauses) & (~skips[sources] | (graph.positions[targets] == last))
    if tables.columns > COLUMNS or costs[kept].max(initial=0) >> FAR_BITS:
        return tables

    order = _depth_first(graph, sources[kept], targets[kept])
    ranks = np.argsort(order)
    by_rank = np.argsort(ranks[sources[kept]], kind="stable")
    arcs = ranks[sources[kept]][by_rank], ranks[targets[kept]][by_rank], costs[kept][by_rank]
    heads = BEGINS | SKIPS * skips | LABELLED * (labels > 0) | columns
    units, places = _units(heads[order], labels[order], label_units(tables), *arcs)
    if len(units) > MOST_NODES:
        return tables
    plain = slice(first_arcs[pauses])
    changes: dict[str, Any] = {
        "packed_nodes": units,
        "packed_skip_q3": round(8 * (skip_cost or 0)),
        "boundary_nodes": places[graph.boundary_nodes],
        "node_columns": columns[:pauses],
        "node_labels": labels[:pauses],
        "first_arcs": first_arcs[: pauses + 1],
        "arcs": places[ranks[targets[plain]]] << ARC_COST_BITS | costs[plain],
    }
    return replace(tables, **changes, **_shared_roles(tables))


def _depth_first(graph: StateGraph, sources: Array, targets: Array) -> Array:
    """The boundary nodes keep their order. Most of the others come right after the one node that leads to them."""
    firsts, onward = np.searchsorted(sources, np.arange(len(graph.states) + 1)).tolist(), targets.tolist()
    order = dict.fromkeys(range(graph.boundary_nodes))
    pending = onward[: firsts[graph.boundary_nodes]][::-1]
    while pending:
        if (node := pending.pop()) not in order:
            order[node] = None
            pending += onward[firsts[node] : firsts[node + 1]][::-1]
    return np.array(list(order))


def _units(
    heads: Array, labels: Array, width: int, sources: Array, targets: Array, costs: Array
) -> tuple[Array, Array]:
    """The packed units, and the place of each node and of the end. The arcs are sorted by their sources."""
    written = (np.bincount(sources)[sources] > 1) | (targets != sources + 1) | (costs > 0)
    sources, targets, costs = sources[written], targets[written], costs[written]
    before_arcs, far = np.cumsum(1 + width * (labels > 0)), (costs > 0) | (targets <= sources)
    while True:  # an arc that turns out to be far moves others apart
        arc_units = np.append(0, np.cumsum(1 + far))
        places = np.append(0, before_arcs) + arc_units[np.searchsorted(sources, np.arange(len(heads) + 1))]
        at = before_arcs[sources] + arc_units[:-1]
        if not (too_far := ~far & (places[targets] - at >= FAR)).any():
            break
        far |= too_far

    units, labelled = np.full(places[-1] + 1, BEGINS), np.flatnonzero(labels)
    units[places[:-1]] = heads
    for unit in range(width):
        units[places[labelled] + width - unit] = (labels[labelled] >> UNIT_BITS * unit) % BEGINS
    high, low = np.divmod(places[targets], BEGINS)
    units[at] = np.where(far, FAR | costs << FAR_BITS | high, places[targets] - at)
    units[at[far] + 1] = low[far]
    return units, places


def _shared_roles(tables: Tables) -> dict[str, Any]:
    """The names of a list have the same marks and language, unless they have values."""
    marks = list(zip(tables.mark_kinds.tolist(), tables.mark_names.tolist(), tables.mark_values.tolist(), strict=True))
    firsts, roles = tables.first_marks.tolist(), dict[tuple[int, tuple[tuple[int, int, int], ...]], int]()
    spans = zip(tables.label_languages.tolist(), firsts, firsts[1:], strict=False)
    numbers = [roles.setdefault((language, tuple(marks[first:end])), len(roles)) for language, first, end in spans]
    if len(roles) > min(0.75 * len(numbers), 1 << 16):
        return {}
    kinds, names, values = np.array([mark for _, group in roles for mark in group]).reshape(-1, 3).T
    return {
        "label_roles": numbers,
        "label_languages": [language for language, _ in roles],
        "first_marks": np.cumsum([0, *(len(group) for _, group in roles)]),
        "mark_kinds": kinds,
        "mark_names": names,
        "mark_values": values,
    }
