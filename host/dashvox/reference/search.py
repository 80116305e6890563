"""Viterbi beam search. No rule depends on the order in which tokens are visited, so whole arrays move at once."""

from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import ARC_COST_BITS, MOST_TOKENS, NO_ENDING, Tables

LEAD_COLUMN, PAUSE_COLUMN = 0, 1  # once costs are relative to garbage, its column serves the first pause
MOST_STEPS = 65_535
NO_RECORD = -1


class Tokens(NamedTuple):
    """One array per field, sorted by node, score and sentence."""

    node: Array
    score: Array
    sentence: Array  # a hash of the labels so far
    label: Array  # of the word under way, once it is known
    deficit: Array  # the acoustic part of the score
    history: Array

    def pick(self, which: Array) -> "Tokens":
        return Tokens(*(column[which] for column in self))

    def ranking(self) -> Array:
        return np.argsort(self.score, kind="stable")


class Record(NamedTuple):
    """The end of a word or a pause. Deficit and speech are totals since the search began."""

    previous: int
    label: int
    step: int
    deficit: int
    speech: int


class Path(NamedTuple):
    records: list[Record]  # oldest first
    ending: int | None  # the ending's label; None if the sentence is unfinished
    score: int


def extend_hash(sentence: Array, label: Array) -> Array:
    return np.where(label, (sentence * 1_000_003 + label) & 0xFFFFFFFF, sentence)


class Search:
    """Costs may also be floats on the Q3 scale; that is how the float engine searches."""

    def __init__(self, tables: Tables, nbest: int) -> None:
        self.tables, self.nbest = tables, nbest
        self.most_tokens = min(tables.max_active * nbest, MOST_TOKENS)
        self.most_records = min(tables.history_records * nbest, 65_000)
        self.first_arcs = tables.first_arcs.astype(np.int64)
        self.targets, self.arc_costs = np.divmod(tables.arcs.astype(np.int64), 1 << ARC_COST_BITS)
        self.restart()

    def restart(self) -> None:
        self.tokens = Tokens(*np.array([[0], [0], [0], [0], [0], [NO_RECORD]]))
        self.records: list[Record] = []
        self.most_live = 0  # no more records than this are behind the tokens
        self.steps = self.speech = 0
        self.full = False

    def step(self, state_costs: Array) -> None:
        self.full = self.full or self.steps == MOST_STEPS or not self._make_room()
        if self.full:
            return
        tables, old = self.tables, self.tokens
        pause = state_costs[PAUSE_COLUMN]
        costs = state_costs.copy()
        costs[[LEAD_COLUMN, PAUSE_COLUMN]] = min(pause, tables.lead_filler_q3), min(pause, tables.filler_q3)

        counts = self.first_arcs[old.node + 1] - self.first_arcs[old.node]
        stays = np.arange(len(counts))
        leaves = np.repeat(stays, counts)
        arcs = np.arange(len(leaves)) + (self.first_arcs[old.node] - np.cumsum(counts) + counts)[leaves]
        source = np.concatenate([stays, leaves])
        node = np.concatenate([old.node, self.targets[arcs]])
        emitted = costs[tables.node_columns[node]]
        score = np.concatenate([old.score, old.score[leaves] + self.arc_costs[arcs]]) + emitted

        kept = np.flatnonzero(score <= score.min() + tables.beam_q3)
        source, node, score, moved = source[kept], node[kept], score[kept], kept >= len(stays)
        label = tables.node_labels[node].astype(np.int64) * moved
        sentence = extend_hash(old.sentence[source], label)
        chosen = self._recombine(np.lexsort((old.node[source] * 2 + moved, sentence, score, node)), node, sentence)
        if len(chosen) > self.most_tokens:
            chosen = chosen[np.sort(np.argsort(score[chosen], kind="stable")[: self.most_tokens])]

        source, node, label = source[chosen], node[chosen], label[chosen]
        crossed = moved[chosen] & (node < tables.boundary_nodes)
        ended = np.unique(source[crossed])
        history = np.where(crossed, len(self.records) + np.searchsorted(ended, source), old.history[source])
        fields = (column[ended].tolist() for column in (old.history, old.label, old.deficit))
        self.records += [Record(a, b, self.steps, int(c), self.speech) for a, b, c in zip(*fields, strict=True)]
        self.most_live += len(ended)
        label = np.where(crossed | (label > 0), label, old.label[source])
        deficit = old.deficit[source] + emitted[kept[chosen]]
        self.tokens = Tokens(node, score[chosen], sentence[chosen], label, deficit, history)
        self.steps += 1
        self.speech += min(max(int(pause) - tables.speech_floor_q3, 0), tables.speech_span_q3)

    def leader(self) -> int:
        return int(self.tokens.score.argmin())

    def path_so_far(self, token: int) -> Path:
        _, score, _, label, deficit, history = (int(column[token]) for column in self.tokens)
        records = [Record(history, label, self.steps, deficit, self.speech)]
        while records[-1].previous != NO_RECORD:
            records.append(self.records[records[-1].previous])
        return Path(records[::-1], None, score)

    def best_paths(self) -> list[Path]:
        """Whole sentences, all different and best first; if there is none, the best unfinished one."""
        tables, tokens = self.tables, self.tokens
        final = np.flatnonzero(tokens.node < tables.pause_nodes)
        final = final[tables.ending_costs_q3[tokens.node[final]] != NO_ENDING]
        endings = tables.ending_labels[tokens.node[final]].astype(np.int64)
        totals = tokens.score[final] + tables.ending_costs_q3[tokens.node[final]]
        sentences = extend_hash(tokens.sentence[final], endings)
        paths: dict[int, Path] = {}
        for i in np.argsort(totals, kind="stable"):
            if len(paths) < self.nbest and sentences[i] not in paths:
                paths[sentences[i]] = Path(self.path_so_far(final[i]).records, int(endings[i]), int(totals[i]))
        return list(paths.values()) or [self.path_so_far(self.leader())]

    def _recombine(self, order: Array, node: Array, sentence: Array) -> Array:
        """Each node keeps its best tokens, no two of them for the same sentence."""
        if self.nbest > 1:
            order = order[np.sort(np.unique(node[order] << 32 | sentence[order], return_index=True)[1])]
        nodes = node[order]
        return np.append(order[: self.nbest], order[self.nbest :][nodes[self.nbest :] != nodes[: -self.nbest]])

    def _make_room(self) -> bool:
        """Every token may end a word in this step. While the history could not take that, the worse half goes."""
        while self.most_live + len(self.tokens.node) > self.most_records:
            live = {NO_RECORD}
            for record in self.tokens.history.tolist():
                while record not in live:
                    live.add(record)
                    record = self.records[record].previous
            self.most_live, count = len(live) - 1, len(self.tokens.node)
            if self.most_live + count > self.most_records:
                if count == 1:
                    return False
                self.tokens = self.tokens.pick(np.sort(self.tokens.ranking()[: count // 2]))
        return True
