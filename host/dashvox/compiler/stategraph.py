"""The graph that the search walks: a phone graph expanded into tied states, with cross-word contexts and pauses."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import PAUSE_STATE, PhoneSet, Tuning
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import NO_LABEL, Label, PhoneArc, PhoneGraph

_PAUSE = 0  # the pause's number among the phones
_Arc = tuple[int, float]  # target node, cost
_Futures = tuple[tuple[tuple[int, ...], int], ...]  # the phone's remaining states, for each right context


@dataclass(frozen=True)
class StateGraph:
    """Every node emits, and loops on itself for free.

    The first `pause_nodes` nodes are the pauses, one per state of the word graph; a sentence starts in node 0 and
    ends in a pause. The nodes up to `boundary_nodes` begin words. So an arc into any of these ends a word or a pause.
    """

    states: Array  # per node
    phones: Array
    positions: Array  # within the phone
    node_labels: Array
    first_arcs: Array  # (nodes + 1,)
    targets: Array  # per arc
    costs: Array  # nats
    pause_nodes: int
    boundary_nodes: int
    ending_labels: Array  # per pause
    ending_costs: Array  # infinite where no sentence ends
    labels: list[Label]


class _Node(NamedTuple):
    """Nodes with the same future are one node."""

    state: int
    phone: int
    position: int
    futures: _Futures
    destination: int  # in the phone graph
    label: int
    begins_word: bool


class _Expansion:
    def __init__(self, graph: PhoneGraph, phone_set: PhoneSet, tuning: Tuning) -> None:
        self.graph, self.tuning = graph, tuning
        self.tying = phone_set.tying
        self.nodes: list[_Node] = []  # they follow the pauses
        self.numbers: dict[_Node, int] = {}
        self.entries: dict[tuple[int, int, int], list[_Arc]] = {}
        self.futures: dict[tuple[int, int], list[tuple[tuple[int, ...], int]]] = {}  # by left and centre phone
        self.by_phone: list[dict[int, list[PhoneArc]]] = []
        for state, arcs in enumerate(graph.arcs):
            groups: dict[int, list[PhoneArc]] = {_PAUSE: []} if state < graph.word_states else {}
            for arc in arcs:
                groups.setdefault(arc.phone, []).append(arc)
            self.by_phone.append(groups)

    def arcs_from_pause(self, state: int) -> list[_Arc]:
        return [arc for phone in self.by_phone[state] if phone != _PAUSE for arc in self._enter(state, _PAUSE, phone)]

    def arcs_from(self, node: _Node) -> list[_Arc]:
        remaining = len(node.futures[0][0])
        onward = node.phone, node.position + 1, node.futures, node.destination, NO_LABEL, False
        arcs = [(target, 0.0) for target in self._branch(*onward)] if remaining else []
        extra = 0.0 if not remaining else self.tuning.skip_cost if remaining == 1 else None
        if extra is not None:
            for _, right in node.futures:
                entries = self._enter(node.destination, node.phone, right)
                arcs += [(target, cost + extra) for target, cost in entries]
        return arcs

    def _enter(self, state: int, left: int, phone: int) -> list[_Arc]:
        """Arcs into `phone` where it leaves `state` of the phone graph and follows `left`."""
        if phone == _PAUSE:
            return [(state, self.tuning.pause_cost)]
        key = state, left, phone
        if key not in self.entries:
            begins_word = state < self.graph.word_states
            extra = self.tuning.word_cost if begins_word else 0.0
            self.entries[key] = entries = []
            if (left, phone) not in self.futures:
                rows = self.tying[:, left, phone].T.tolist()
                self.futures[left, phone] = [(tuple(states), right) for right, states in enumerate(rows)]
            for arc in self.by_phone[state][phone]:
                futures = tuple(map(self.futures[left, phone].__getitem__, self.by_phone[arc.target]))
                targets = self._branch(phone, 0, futures, arc.target, arc.label, begins_word)
                entries += [(target, arc.cost + extra) for target in targets]
        return self.entries[key]

    def _branch(
        self, phone: int, position: int, futures: _Futures, destination: int, label: int, begins_word: bool
    ) -> list[int]:
        """One node for each state that can come first in `futures`."""
        groups = defaultdict(list)
        for states, right in futures:
            groups[states[0]].append((states[1:], right))
        targets = []
        for state, rest in groups.items():
            node = _Node(state, phone, position, tuple(rest), destination, label, begins_word)
            unused = self.graph.word_states + len(self.nodes)
            targets.append(self.numbers.setdefault(node, unused))
            if targets[-1] == unused:
                self.nodes.append(node)
        return targets


def expand(graph: PhoneGraph, phone_set: PhoneSet, tuning: Tuning) -> StateGraph:
    expansion = _Expansion(graph, phone_set, tuning)
    pauses = graph.word_states
    arcs = [expansion.arcs_from_pause(state) for state in range(pauses)]
    arcs += (expansion.arcs_from(node) for node in expansion.nodes)  # the list grows while it is read

    rows = [(PAUSE_STATE, _PAUSE, 0, NO_LABEL, True)] * pauses
    rows += [(node.state, node.phone, node.position, node.label, node.begins_word) for node in expansion.nodes]
    states, phones, positions, node_labels, is_boundary = np.array(rows, np.int32).T
    order = np.argsort(-is_boundary, kind="stable")
    flat = np.array([arc for node in order for arc in arcs[node]], np.float64).reshape(-1, 2)
    endings = [graph.endings.get(state, (NO_LABEL, np.inf)) for state in range(pauses)]
    return StateGraph(
        states=states[order],
        phones=phones[order],
        positions=positions[order],
        node_labels=node_labels[order],
        first_arcs=np.cumsum([0] + [len(arcs[node]) for node in order], dtype=np.int32),
        targets=np.argsort(order).astype(np.int32)[flat[:, 0].astype(int)],
        costs=flat[:, 1].astype(np.float32),
        pause_nodes=pauses,
        boundary_nodes=int(is_boundary.sum()),
        ending_labels=np.array([label for label, _ in endings], np.int32),
        ending_costs=np.array([cost for _, cost in endings], np.float32),
        labels=graph.labels,
    )
