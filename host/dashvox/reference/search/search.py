"""Viterbi beam search. No rule depends on the order in which tokens are visited, so whole arrays move at once."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.search.graph import graph_of
from dashvox.reference.search.labels import intent_of
from dashvox_codegen.schema import MOST_TOKENS, NO_ENDING, PAUSE_COLUMN, Tables
from dashvox_codegen.thresholds import (
    DISABLED_INTENT_Q3,
    EARLY_MERGE_FRAMES,
    LEAST_PHONE_FRAMES,
    LEAST_WORD_FRAMES,
    MEANINGS_BEAM_FACTOR,
)

LEAD_COLUMN = 0  # the garbage model's cost is always 0, so the first pause reuses its column
MOST_STEPS = 65_535
NO_RECORD = -1
NO_COMPETITOR = 255
TRACED_FIELDS = 5
_NEW_SPAN = {
    "label": 0,
    "age": 0,
    "recent_mismatch": 0,
    "mismatch": 0,
    "margin": NO_COMPETITOR,
    "early_margin": NO_COMPETITOR,
}
_NEW_SPAN |= {"phone_q3": 0, "phone_sum_q2": 0, "worst_phone_q3": 0}


class Filler(NamedTuple):
    """The filler model's view of one step: what it costs in a pause, which absorbs silence, noise and other speech."""

    lead_q3: int  # its cost in the first and last pause
    pause_q3: int  # and in any other pause
    speech: int  # how much it is the foreground's speech
    loop_q3: int  # its cost in the phone loop


class Tokens(NamedTuple):
    """One array per field, sorted by node, score and sentence."""

    node: Array
    score: Array
    sentence: Array  # a hash of the labels so far
    label: Array  # of the word under way, once it is known
    acoustic_q3: Array  # the acoustic part of the score
    history: Array
    meaning: Array  # a hash of the semantically relevant words so far
    age: Array  # steps in this word or pause, up to 255
    recent_mismatch: Array  # a running sum of the cost above the phone loop's, which never falls below 0
    mismatch: Array  # this and the next two are as in a record
    margin: Array
    early_margin: Array
    phone_q3: Array  # the current phone's lowest cost in the phone loop, over its steps
    phone_sum_q2: Array  # the sum over the word's earlier phones, in Q2
    worst_phone_q3: Array  # the maximum over those

    def pick(self, which: Array) -> "Tokens":
        return Tokens(*(column[which] for column in self))

    def ranking(self) -> Array:
        return np.argsort(self.score, kind="stable")


class Record(NamedTuple):
    """The end of a word or a pause, for the traceback. The cost and the speech are totals since the search began."""

    previous: int
    label: int
    step: int
    acoustic_q3: int
    speech: int
    mismatch: int = 0  # the peak of the running mismatch
    margin: int = NO_COMPETITOR  # the score lead over a hypothesis with another meaning, where the two merged
    early_margin: int = NO_COMPETITOR  # the same in the first steps, which belongs to the word before
    phone_sum_q2: int = 0  # the sum over its phones of each one's lowest cost in the phone loop
    worst_phone_q3: int = 0


class Path(NamedTuple):
    records: list[Record]  # oldest first
    ending: int | None  # the ending's label; None if the sentence is unfinished
    score: int
    margin: int = NO_COMPETITOR  # to the best whole sentence with another meaning


def extend_hash(sentence: Array, label: Array) -> Array:
    return np.where(label, (sentence * 1_000_003 + label) & 0xFFFFFFFF, sentence)


def _closed_phone_costs(tokens: Tokens) -> tuple[Array, Array]:
    """The sum and the maximum of the phones' costs, including the current phone."""
    return np.minimum(tokens.phone_sum_q2 + tokens.phone_q3 // 2, 255), np.maximum(
        tokens.worst_phone_q3, tokens.phone_q3
    )


class _Offers(NamedTuple):
    """The transitions that leave the tokens."""

    source: Array
    moved: Array  # false where a token stays in its node
    node: Array
    score: Array
    label: Array  # that the transition adds
    sentence: Array
    meaning: Array

    def pick(self, which: Array) -> "_Offers":
        return _Offers(*(column[which] for column in self))


class Search:
    """Costs may also be floats on the Q3 scale; that is how the float engine searches."""

    def __init__(
        self, tables: Tables, tokens: int, records: int, nbest: int = 1, first_node: int = 0, by_meaning: bool = False
    ) -> None:
        """With `by_meaning`, the N best differ in their semantically relevant words."""
        self.tables, self.nbest, self.first_node, self.by_meaning = tables, nbest, first_node, by_meaning
        self.beam_q3 = tables.beam_q3 * (MEANINGS_BEAM_FACTOR if by_meaning and nbest > 1 else 1)
        self.most_tokens, self.most_records = min(tokens, MOST_TOKENS), min(records, 65_000)
        self.columns, self.labels, self.first_arcs, self.targets, self.arc_costs, *numbering = graph_of(tables)
        self.is_boundary, self.ids, self.label_ids = numbering
        self.enable(None)
        traits = (
            tables.label_traits.astype(np.int64) if len(tables.label_traits) else np.zeros(len(tables.label_words), int)
        )
        self.homophone_ids = traits >> 16
        self.least_frames = (LEAST_WORD_FRAMES + LEAST_PHONE_FRAMES * (traits & 255)) * (self.homophone_ids > 0)
        self.restart()

    def enable(self, intents: Collection[str] | None) -> None:
        """None enables all."""
        self.intents, self.label_costs = intents, np.zeros(len(self.label_ids), int)
        for label in range(len(self.label_ids)) if intents is not None else ():
            intent = intent_of(self.tables, label, intents)
            self.label_costs[label] = DISABLED_INTENT_Q3 * (intent is not None and intent not in (intents or ()))

    def restart(self) -> None:
        self.tokens = Tokens(
            *np.array([[self.first_node, 0, 0, 0, 0, NO_RECORD, 0, 0, 0, 0, NO_COMPETITOR, NO_COMPETITOR, 0, 0, 0]]).T
        )
        self.records: list[Record] = []
        self.most_live = 0  # no more records than this are behind the tokens
        self.steps = self.speech = 0
        self.full = False

    def step(self, state_costs: Array, filler: Filler) -> None:
        """The costs of the columns are followed by those of the loop's phones."""
        self.full = self.full or self.steps == MOST_STEPS or not self._make_room()
        if self.full:
            return
        costs = state_costs.copy()
        costs[[LEAD_COLUMN, PAUSE_COLUMN]] = filler.lead_q3, filler.pause_q3
        offers = self._offers(costs)
        chosen = self._recombine(offers.node, offers.meaning if self.by_meaning else offers.sentence)
        if len(chosen) > self.most_tokens:
            chosen = chosen[np.sort(np.argsort(offers.score[chosen], kind="stable")[: self.most_tokens])]
        taken = offers.pick(chosen)
        emitted = costs[self.columns[taken.node]]
        self.tokens = self._aged(self._moved(taken), emitted, filler, self._margins(offers, chosen))
        if self.tables.loop_phones:
            self.tokens = self._with_phone_costs(self.tokens, taken.moved, costs[self.tables.columns :].astype(int))
        self.steps += 1
        self.speech += filler.speech

    def row(self) -> Array:
        """For a tracer."""
        shown = self.tokens._replace(node=self.ids[self.tokens.node], label=self.label_ids[self.tokens.label])
        return np.column_stack(shown[:TRACED_FIELDS]).ravel()

    def has_begun(self) -> bool:
        return bool(self.tokens.history[self.leader()] != NO_RECORD)

    def last_record(self) -> Record:
        """The end of the best token's last word or pause. The search has begun."""
        return self.records[int(self.tokens.history[self.leader()])]

    def may_end(self, token: int) -> bool:
        node = self.tokens.node[token]
        return bool(node < self.tables.pause_nodes and self.tables.ending_costs_q3[node] != NO_ENDING)

    def _offers(self, costs: Array) -> _Offers:
        """The transitions within the beam, by node, and the best of each node first."""
        tables, old = self.tables, self.tokens
        counts = self.first_arcs[old.node + 1] - self.first_arcs[old.node]
        stays = np.arange(len(counts))
        leaves = np.repeat(stays, counts)
        arcs = np.arange(len(leaves)) + (self.first_arcs[old.node] - np.cumsum(counts) + counts)[leaves]
        lacking = np.maximum(self.least_frames[old.label] - old.age * tables.stride, 0) * (old.age < 255)
        penalties = self.arc_costs[arcs] + self.is_boundary[self.targets[arcs]] * tables.short_word_q3 * lacking[leaves]
        penalties += self.label_costs[self.labels[self.targets[arcs]]]
        source = np.concatenate([stays, leaves])
        node = np.concatenate([old.node, self.targets[arcs]])
        score = np.concatenate([old.score, old.score[leaves] + penalties]) + costs[self.columns[node]]

        kept = np.flatnonzero(score <= score.min() + self.beam_q3)
        source, node, score, moved = source[kept], node[kept], score[kept], kept >= len(stays)
        label = self.labels[node].astype(np.int64) * moved
        sentence, homophone_id = (
            extend_hash(old.sentence[source], self.label_ids[label]),
            self.homophone_ids[label] * (label > 0),
        )
        meaning = np.where(homophone_id, (old.meaning[source] * 31421 + homophone_id) & 0xFFFF, old.meaning[source])
        order = np.lexsort((old.node[source] * 2 + moved, sentence, score, node))
        return _Offers(source, moved, node, score, label, sentence, meaning).pick(order)

    def _margins(self, offers: _Offers, chosen: Array) -> Array:
        """How far each chosen offer leads the best one to its node that has another meaning.

        Competitors that the C decoder may have pruned before they merged are ignored.
        """
        full = len(chosen) == self.most_tokens
        limit = offers.score[chosen].max() if full else offers.score.min() + self.beam_q3
        limit = min(limit, self.tokens.score.min() + 0xFFFF)
        is_best = np.diff(offers.node, prepend=-1) > 0
        bests, group = np.flatnonzero(is_best), np.cumsum(is_best) - 1
        differs = offers.meaning != offers.meaning[bests][group]
        runners_up = np.minimum.reduceat(np.where(differs, offers.score, limit), bests)
        competitor = np.where(differs[chosen], offers.score[bests][group[chosen]], runners_up[group[chosen]])
        return np.where(competitor < limit, np.clip(competitor - offers.score[chosen], 0, NO_COMPETITOR), NO_COMPETITOR)

    def _moved(self, taken: _Offers) -> Tokens:
        """The tokens in their new nodes. A word or a pause that one of them leaves gets a record."""
        old = self.tokens
        crossed = taken.moved & self.is_boundary[taken.node]
        ended = np.unique(taken.source[crossed])
        fresh = {"history": len(self.records) + np.searchsorted(ended, taken.source)}
        self.records += self._records_of(ended)
        self.most_live += len(ended)
        new = old.pick(taken.source)._replace(
            node=taken.node, score=taken.score, sentence=taken.sentence, meaning=taken.meaning
        )
        reset = fresh | _NEW_SPAN
        new = new._replace(**{name: np.where(crossed, value, getattr(new, name)) for name, value in reset.items()})
        return new._replace(label=np.where(taken.label, taken.label, new.label))

    def _aged(self, tokens: Tokens, emitted: Array, filler: Filler, margins: Array) -> Tokens:
        tables, age = self.tables, np.minimum(tokens.age + 1, 255)
        # A sound that is too faint to hear is no mismatch, but a different sound is.
        behind_q7 = (emitted - filler.loop_q3) * (16 * filler.speech // tables.speech_span_q3)
        excess = (behind_q7 - 16 * tables.mismatch_slack_q3) // (16 << tables.mismatch_shift)
        recent, early = np.clip(tokens.recent_mismatch + excess, 0, 255), age * tables.stride <= EARLY_MERGE_FRAMES
        return tokens._replace(
            acoustic_q3=tokens.acoustic_q3 + emitted,
            age=age,
            recent_mismatch=recent,
            mismatch=np.maximum(tokens.mismatch, recent),
            margin=np.where(early, tokens.margin, np.minimum(tokens.margin, margins)),
            early_margin=np.where(early, np.minimum(tokens.early_margin, margins), tokens.early_margin),
        )

    def _with_phone_costs(self, tokens: Tokens, moved: Array, phone_costs: Array) -> Tokens:
        """Costs are kept for each phone, because an average hides an unspoken phone that the path hurried through."""
        phones, begins = np.divmod(self.tables.column_phones[self.columns[tokens.node]], 2)
        fresh, (phone_sum_q2, worst) = moved & (begins > 0), _closed_phone_costs(tokens)
        return tokens._replace(
            phone_q3=np.where(fresh, phone_costs[phones], np.minimum(tokens.phone_q3, phone_costs[phones])),
            phone_sum_q2=np.where(fresh, phone_sum_q2, tokens.phone_sum_q2),
            worst_phone_q3=np.where(fresh, worst, tokens.worst_phone_q3),
        )

    def _records_of(self, which: Array) -> list[Record]:
        tokens = self.tokens
        columns = (
            tokens.history,
            tokens.label,
            tokens.acoustic_q3,
            tokens.mismatch,
            tokens.margin,
            tokens.early_margin,
            *_closed_phone_costs(tokens),
        )
        rows = zip(*(column[which].astype(int).tolist() for column in columns), strict=True)
        return [Record(a, b, self.steps, c, self.speech, *stats) for a, b, c, *stats in rows]

    def leader(self) -> int:
        return int(self.tokens.score.argmin())

    def path_so_far(self, token: int) -> Path:
        records = self._records_of(np.array([token]))
        while records[-1].previous != NO_RECORD:
            records.append(self.records[records[-1].previous])
        return Path(records[::-1], None, int(self.tokens.score[token]))

    def best_paths(self) -> list[Path]:
        """Whole sentences, all different and best first; if there is none, the best unfinished one."""
        tables, tokens = self.tables, self.tokens
        final = np.flatnonzero(tokens.node < tables.pause_nodes)
        final = final[tables.ending_costs_q3[tokens.node[final]] != NO_ENDING]
        endings = tables.ending_labels[tokens.node[final]].astype(np.int64)
        totals = tokens.score[final] + tables.ending_costs_q3[tokens.node[final]]
        sentences = extend_hash(tokens.sentence[final], endings)
        paths: dict[int, Path] = {}
        ranked = totals + self.label_costs[endings]
        for i in np.argsort(ranked, kind="stable"):
            if len(paths) < self.nbest and sentences[i] not in paths:
                competitors = totals[tokens.meaning[final] != tokens.meaning[final[i]]]
                margin = max(int((competitors - ranked[i]).min(initial=NO_COMPETITOR)), 0)
                paths[sentences[i]] = Path(self.path_so_far(final[i]).records, int(endings[i]), int(ranked[i]), margin)
        return list(paths.values()) or [self.path_so_far(self.leader())]

    def _recombine(self, node: Array, history_hash: Array) -> Array:
        """Each node keeps its best tokens, no two of them with the same hash."""
        order = np.arange(len(node))
        if self.nbest > 1:
            order = np.sort(np.unique(node << 32 | history_hash, return_index=True)[1])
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
