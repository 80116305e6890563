"""Tables with which the decoder fills the reserved slot by itself."""

from dataclasses import replace
from typing import Any

import numpy as np

from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.aliases import Array
from dashvox.compiler.stategraph import StateGraph
from dashvox.language.phones import ENGLISH_PHONES, from_arpabet
from dashvox_codegen.schema import ARC_COST_BITS, Tables


def with_gate(phone_set: PhoneSet) -> PhoneSet:
    """One more phone, which stands for any contact. To its neighbours it is a pause."""
    like = [*range(len(phone_set.phones)), 0]
    return PhoneSet((*phone_set.phones, ""), phone_set.tying[np.ix_(range(phone_set.positions), like, like, like)])


def reserve(tables: Tables, graph: StateGraph, gate: int, phone_set: PhoneSet, states: Array, tuning: Tuning) -> Tables:
    """Each place where the phone `gate` begins is a site. The arcs into it leave the graph, and become its entries."""
    sites = np.flatnonzero((graph.phones == gate) & (graph.positions == 0))
    exits = sites
    for _ in range(phone_set.positions - 1):
        exits = graph.targets[graph.first_arcs[exits]]
    sources = np.repeat(np.arange(len(graph.states)), np.diff(graph.first_arcs))
    cut = np.isin(graph.targets, sites)
    entries = cut & (graph.phones[sources] != gate)
    costs = tables.arcs[entries] % (1 << ARC_COST_BITS)
    rows, places = np.unique(phone_set.tying.reshape(-1, len(phone_set.phones)), axis=0, return_inverse=True)
    names = _phone_names(phone_set.phones)
    texts = [name.encode() + b"\0" for name in names]
    own: dict[str, Any] = {
        "arcs": tables.arcs[~cut],
        "first_arcs": np.searchsorted(sources[~cut], np.arange(len(graph.states) + 1)),
        "contact_sources": sources[entries],
        "contact_entries": np.searchsorted(sites, graph.targets[entries]) << ARC_COST_BITS | costs,
        "contact_labels": graph.node_labels[sites],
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
    return replace(tables, **own)


def _phone_names(phones: tuple[str, ...]) -> dict[str, int]:
    """English vowels may also have CMUdict's stress digits."""
    names = {phone: number for number, phone in enumerate(phones) if number}
    stressed = [phone + digit for phone in names if phone in ENGLISH_PHONES and phone[0] in "AEIOU" for digit in "012"]
    return names | {name: names[from_arpabet([name])[0][0]] for name in stressed}
