"""Forced alignment. An alignment names each step's phone, contexts and position, so it suits any tying."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashvox import _loops
from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import Codebook, mixture_costs
from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.stategraph import StateGraph, expand
from dashvox.grammar.graphs.wordgraph import WordGraph
from dashvox.training.common.shards import Shard
from dashvox.training.common.workspace import cached, fingerprint

LONGEST_FRAMES = 12_000
NOTHING_FITS = "no utterance fits its transcript; check that the texts and the recordings belong together"
_BEAM = 400.0


@dataclass(frozen=True)
class Alignment:
    contexts: Array  # per step, an index into the flattened `PhoneSet.tying`
    boundaries: Array  # the steps at which a word or a pause begins
    cost: float = 0.0  # of the steps' states, in nats

    def states(self, phone_set: PhoneSet) -> Array:
        return phone_set.tying.ravel()[self.contexts]

    def phones(self, phone_set: PhoneSet) -> tuple[Array, Array]:
        """The phones and pauses that were spoken, and the step at which each begins."""
        positions, _, centres, _ = np.unravel_index(self.contexts, phone_set.tying.shape)
        begins = (np.diff(self.contexts, prepend=-1) != 0) & (positions == 0)
        begins[self.boundaries] = True
        return centres[begins], np.flatnonzero(begins)


def transcript_graphs(shard: Shard, phone_set: PhoneSet, skip_cost: float | None = None) -> list[StateGraph]:
    """With every pronunciation, and a pause allowed between any two words."""
    tuning = Tuning(word_cost=0.0, skip_cost=skip_cost)
    sentences = (WordGraph.of_sentence(shard.words(utterance)) for utterance in shard.utterances)
    return cached(
        shard.folder / f"graphs-{fingerprint(phone_set.tying.tobytes(), skip_cost)}",
        lambda: [expand(spell(words, shard.pronunciations), phone_set, tuning) for words in sentences],
    )


def best_nodes(graph: StateGraph, costs: Array, columns: Array) -> Array | None:
    """Each step's node. Node n pays `costs[:, columns[n]]`. None if the words do not fit the audio."""
    return _loops.best_path(
        np.ascontiguousarray(costs, np.float32),
        columns.astype(np.int32),
        graph.first_arcs,
        graph.targets,
        graph.costs,
        graph.pause_nodes - 1,
        _BEAM,
    )


def align(
    graph: StateGraph, phone_set: PhoneSet, features: Array, codebook: Codebook, weights: Array | None, best_count: int
) -> Alignment | None:
    """Without `weights`, Gaussian i is state i."""
    states, columns = np.unique(graph.states, return_inverse=True)
    if weights is None:
        costs = -codebook.pick(states).log_densities(features)
    else:
        costs = mixture_costs(*codebook.best(features, best_count), weights[states])
    return align_by_costs(graph, phone_set, costs, columns)


def align_by_costs(graph: StateGraph, phone_set: PhoneSet, costs: Array, columns: Array) -> Alignment | None:
    if (path := best_nodes(graph, costs, columns)) is None:
        return None
    moved = np.diff(path, prepend=-1) != 0
    positions = graph.positions[path]
    starts = moved & (positions == 0)
    contexts = encode_contexts(graph.phones[path][starts], np.cumsum(starts) - 1, positions, phone_set.tying.shape)
    cost = float(costs[np.arange(len(path)), columns[path]].sum())
    return Alignment(contexts, np.flatnonzero(moved & (path < graph.boundary_nodes)), cost)


def align_evenly(log_mel: Array, spoken: Sequence[int], phone_set: PhoneSet) -> Alignment | None:
    """The flat start: the `spoken` phones share the loud stretch of the recording equally."""
    loud = np.flatnonzero(frontend.voiced(log_mel))
    positions = len(spoken) * phone_set.positions
    if not spoken or len(loud) < positions:
        return None
    places = np.floor((np.arange(len(log_mel)) - loud[0]) * positions / (loud[-1] + 1 - loud[0])).astype(int)
    instances, within = np.divmod(np.clip(places, -1, positions), phone_set.positions)
    contexts = encode_contexts(np.array([0, *spoken, 0]), instances + 1, within, phone_set.tying.shape)
    return Alignment(contexts, np.zeros(0, int))


def encode_contexts(spoken: Array, instances: Array, positions: Array, shape: tuple[int, ...]) -> Array:
    """`instances` gives each step's place in the `spoken` phones. A pause is context 0, whatever surrounds it."""
    padded = np.pad(spoken, 1)
    left, centre, right = padded[instances], padded[instances + 1], padded[instances + 2]
    return np.where(centre == 0, 0, np.ravel_multi_index((positions, left, centre, right), shape)).astype(np.int32)
