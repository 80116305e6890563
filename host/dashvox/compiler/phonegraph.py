"""A word graph spelled out in phones, with shared prefixes and suffixes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashvox.grammar.graphs.wordgraph import Mark, WordArc, WordGraph
from dashvox.language.words import Word

NO_LABEL = 0
_LONG_LIST = 256


class Label(NamedTuple):
    """What the decoder reports for one stretch of a path."""

    marks: tuple[Mark, ...]
    word: Word | None  # None in a pause and at the sentence's end


class PhoneArc(NamedTuple):
    phone: int
    label: int  # each word's label stands on the first phone that tells it from its neighbours
    cost: float
    target: int


@dataclass(frozen=True)
class PhoneGraph:
    """The first `word_states` states are the word graph's; the others lie inside words."""

    arcs: list[tuple[PhoneArc, ...]]
    word_states: int
    labels: list[Label]
    endings: dict[int, tuple[int, float]]  # state -> label, cost


class _Branch(NamedTuple):
    phones: tuple[int, ...]
    label: int
    cost: float
    target: int


def _with_lists_alike(words: WordGraph) -> list[Sequence[WordArc]]:
    """In `[go to] <city>`, a bare city settles the intent. The others then name it too, so that the list is there once.

    That does no harm, as a sentence's first intent counts.
    """
    long = [arc for arcs in words.arcs if len(arcs) >= _LONG_LIST for arc in arcs]
    settling = {
        arc._replace(marks=tuple(mark for mark in arc.marks if mark.kind != "intent")): arc
        for arc in long
        if arc.marks and arc.marks[0].kind == "intent"
    }
    return [[settling.get(arc, arc) for arc in arcs] if len(arcs) >= _LONG_LIST else arcs for arcs in words.arcs]


def spell(
    words: WordGraph,
    pronunciations: Mapping[Word, Sequence[tuple[int, ...]]],
    surcharges: Mapping[tuple[Word, tuple[int, ...]], float] | None = None,
    liaisons: Mapping[tuple[int, Word], Sequence[tuple[int, ...]]] | None = None,
) -> PhoneGraph:
    """`surcharges` are the nats of less likely pronunciations. `liaisons` are additional ones at certain states."""
    extra, linked = surcharges or {}, liaisons or {}
    labels = {Label((), None): NO_LABEL}
    arcs: list[tuple[PhoneArc, ...]] = [()] * len(words.arcs)
    inner_states: dict[tuple[PhoneArc, ...], int] = {}

    def inner_state(leaving: tuple[PhoneArc, ...]) -> int:
        if (state := inner_states.setdefault(leaving, len(arcs))) == len(arcs):
            arcs.append(leaving)
        return state

    def fan_out(branches: list[_Branch], depth: int, labelled: bool, paid: float) -> tuple[PhoneArc, ...]:
        """Weight pushing: each cost is paid on the earliest arc whose words all have it."""
        out = []
        longer = defaultdict(list)
        for branch in branches:
            if len(branch.phones) == depth + 1 or len(branches) == 1:
                label, target = NO_LABEL if labelled else branch.label, branch.target
                for phone in branch.phones[:depth:-1]:  # the rest of a lone word
                    target = inner_state((PhoneArc(phone, NO_LABEL, 0.0, target),))
                out.append(PhoneArc(branch.phones[depth], label, branch.cost - paid, target))
            else:
                longer[branch.phones[depth]].append(branch)
        for phone, group in longer.items():
            decided = all(branch.label == group[0].label for branch in group)
            cost = min(branch.cost for branch in group)
            rest = inner_state(fan_out(group, depth + 1, decided, cost))
            label = group[0].label if decided and not labelled else NO_LABEL
            out.append(PhoneArc(phone, label, cost - paid, rest))
        return tuple(sorted(set(out)))

    for state, word_arcs in enumerate(_with_lists_alike(words)):
        branches = [
            _Branch(phones, label, arc.cost + extra.get((arc.word, phones), 0.0), arc.target)
            for arc in word_arcs
            for label in [labels.setdefault(Label(arc.marks, arc.word), len(labels))]
            for phones in (*pronunciations[arc.word], *linked.get((state, arc.word), ()))
        ]
        arcs[state] = fan_out(branches, 0, False, 0.0)
    endings = {
        state: (labels.setdefault(Label(ending.marks, None), len(labels)), ending.cost)
        for state, ending in sorted(words.endings.items())
    }
    return PhoneGraph(arcs, len(words.arcs), list(labels), endings)
