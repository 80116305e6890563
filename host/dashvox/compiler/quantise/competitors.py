"""Tables of the competitor words. Each set of them is a prefix tree of triphones, as competitors.h describes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dashvox.acoustics.model import Model, PhoneSet
from dashvox.aliases import Array
from dashvox.compiler.competitors import Competitor, Competitors
from dashvox.compiler.phonegraph import Label
from dashvox.language.words import Word
from dashvox.reference.confidence.competitors import ENDS_OPPOSITE, ENDS_WORD

_Triphone = tuple[int, ...]  # its states


class _Node(NamedTuple):
    states: _Triphone
    children: dict[_Triphone, "_Node"]
    words: list[Competitor]  # that end here


class CompetitorTrees:
    def __init__(self, competitors: Competitors, phone_set: PhoneSet, model: Model, reached: Array) -> None:
        """`reached` are the states of the grammar."""
        if model.calibration.competitors.shares_states:
            phone_set = _with_states_among(phone_set, model, reached)
        self.competitors = competitors
        self.numbers: dict[Word, int] = {word: number for number, word in enumerate(competitors.near, 1)}
        self.nodes: list[_Node] = []  # each tree breadth first
        self.roots, self.first_children = [0], list[int]()
        for words in (competitors.common, *competitors.near.values()):
            order = [_tree(words, phone_set)]
            for node in order:  # the list grows while it is read
                self.first_children.append(len(self.nodes) + len(order))
                order += node.children.values()
            self.nodes += order
            self.roots.append(len(self.nodes))

    def states(self) -> Array:
        return np.array([node.states for node in self.nodes])

    def word_ending_in(self, node: int) -> str:
        return self.nodes[node].words[0].text

    def tables(self, model: Model, labels: Sequence[Label], states: Array) -> dict[str, Any]:
        """`states` are those of the columns from 1 on."""
        columns, settings = 1 + np.searchsorted(states, self.states()), model.calibration.competitors
        columns[:, 1] |= [ENDS_WORD * bool(node.words) for node in self.nodes]
        columns[:, 0] |= [ENDS_OPPOSITE * any(word.is_opposite for word in node.words) for node in self.nodes]
        numbers = np.array([self.numbers.get(label.word, 0) if label.word else 0 for label in labels])
        return {
            "competitor_nodes": np.column_stack([columns, self.first_children]),
            "competitor_roots": self.roots,
            "label_competitors": np.trim_zeros(numbers, "b"),
            "competitor_skip_q3": round(8 * (model.search_tuning().skip_cost or 0)),
            "kept_gaussians": min(settings.kept_gaussians, model.tuning.best_gaussians, len(model.codebook)),
            "kept_steps": settings.kept_steps,
        }


def _with_states_among(phone_set: PhoneSet, model: Model, reached: Array) -> PhoneSet:
    """Each state becomes the nearest reached one of its phone and position, or else the most frequent one."""
    tying = phone_set.tying.copy()
    for position, phone in np.ndindex(phone_set.positions, len(phone_set.phones)):
        states, places = np.unique(tying[position, :, phone], return_inverse=True)
        offered = np.intersect1d(states, reached)
        offered = offered if len(offered) else states[[model.state_counts[states].argmax()]]
        overlaps = np.sqrt(model.weights[states]) @ np.sqrt(model.weights[offered]).T
        tying[position, :, phone] = offered[overlaps.argmax(axis=1)][places].reshape(len(phone_set.phones), -1)
    return PhoneSet(phone_set.phones, tying)


def _tree(words: Sequence[Competitor], phone_set: PhoneSet) -> _Node:
    """A word stands between pauses."""
    root = _Node((0, 0), {}, [])
    for word in words:
        node, padded = root, (0, *word.phones, 0)
        for states in map(tuple, phone_set.tying[:, padded[:-2], padded[1:-1], padded[2:]].T.tolist()):
            node = node.children.setdefault(states, _Node(states, {}, []))
        node.words.append(word)
    return root
