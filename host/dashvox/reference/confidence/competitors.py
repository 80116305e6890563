"""Competitor words: after the endpoint, each word's steps are scored again against real words that the grammar lacks.

A set of competitors is a prefix tree of triphones. Set 0 has common words, and a label may have a set of its own.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.acoustic.mixtures import mixtures
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import MOST_GAUSSIANS, MOST_LOOP_PHONES, PAUSE_COLUMN, Tables
from dashvox_codegen.thresholds import (
    COMPETITOR_BEAM_Q3,
    COMPETITOR_OVERLAP_FRAMES,
    COMPETITOR_REACH_FRAMES,
    KEPT_QUIET_FRAMES,
    LOG_FRAMES,
    MOST_COMPETITOR_MARGIN_Q3,
    OTHER_CONTEXT_Q3,
    SECOND_COMPETITOR_Q3,
)

ENDS_OPPOSITE = ENDS_WORD = 0x8000  # beside a node's first column and its second
_PRUNED = 0xFFFF
_MOST_GAP_Q3 = 0xFFFF // MOST_GAUSSIANS


class Margin(NamedTuple):
    """How a word fares against the best competitor of one kind. Both are 0 if there is none."""

    q3: int = 0  # that one's cost less the word's
    node: int = 0  # where it ends


class Margins(NamedTuple):
    common: Margin = Margin()
    near: Margin = Margin()
    opposite: Margin = Margin()


def own_competitors(tables: Tables, label: int) -> int:
    """The number of a label's own set; 0 if it has none."""
    return int(tables.label_competitors[label]) if label < len(tables.label_competitors) else 0


class _TreeSearch:
    """A Viterbi search through one set. Its arrays have an entry for each node, the root first."""

    def __init__(self, tables: Tables, number: int, joined_before: bool, joined_after: bool) -> None:
        """A competitor's triphones are those between pauses, unless the hypothesis's word is joined to another."""
        self.root, end = tables.competitor_roots[number : number + 2].tolist()
        first, second, first_children = tables.competitor_nodes.reshape(-1, 3)[self.root : end].T.astype(int)
        self.columns, self.second_columns, self.ends_word = (
            first % ENDS_OPPOSITE,
            second % ENDS_WORD,
            second >= ENDS_WORD,
        )
        self.kinds = first // ENDS_OPPOSITE
        self.parents = np.searchsorted(first_children, np.arange(self.root + 1, end), side="right") - 1
        self.is_outer = (np.append(False, self.parents == 0) & joined_before) | (self.ends_word & joined_after)
        self.first, self.second = np.full((2, end - self.root), _PRUNED)
        self.skip_q3, self.limit_q3 = tables.competitor_skip_q3, _PRUNED - 1
        self.ended_q3, self.ended_nodes = [_PRUNED] * 2, [0, 0]  # the best whole word, and the best whole opposite

    def step(self, costs_q3: Array, any_context_q3: Array, before_q3: int, outside_q3: int) -> None:
        """`before_q3` is the cost of all earlier steps outside any word, and `outside_q3` that of this one."""
        first, second = (np.where(own <= self.limit_q3, own, _PRUNED) for own in (self.first, self.second))
        exits = np.minimum(first + self.skip_q3, second)
        for kind in (0, 1):
            ended = np.where(self.ends_word & (self.kinds == kind) & (exits <= self.limit_q3), exits, _PRUNED)
            if (best_q3 := int(ended.min())) < self.ended_q3[kind]:
                self.ended_q3[kind] = best_q3
                self.ended_nodes[kind] = self.root + int(np.flatnonzero(ended == best_q3)[-1])
        exits[0] = before_q3 if self.root else min(before_q3, self.ended_q3[0] + SECOND_COMPETITOR_Q3)
        entries = np.append(_PRUNED, np.where(exits <= self.limit_q3, exits, _PRUNED)[self.parents])
        first_q3, second_q3 = (
            np.where(self.is_outer, any_context_q3[own], costs_q3[own]) for own in (self.columns, self.second_columns)
        )
        self.first = np.minimum(np.minimum(first, entries) + first_q3, _PRUNED)
        self.second = np.minimum(np.minimum(first, second) + second_q3, _PRUNED)
        self.limit_q3 = min(int(min(self.first.min(), self.second.min())) + COMPETITOR_BEAM_Q3, _PRUNED - 1)
        self.ended_q3 = [min(score_q3 + outside_q3, _PRUNED) for score_q3 in self.ended_q3]

    def margin(self, kind: int, word_q3: int) -> Margin:
        lead_q3 = min(max(self.ended_q3[kind] - word_q3, -MOST_COMPETITOR_MARGIN_Q3), MOST_COMPETITOR_MARGIN_Q3)
        return Margin(lead_q3, self.ended_nodes[kind]) if self.ended_nodes[kind] else Margin()


class Competitors:
    """It keeps the best Gaussians of the latest steps of speech, from which those can be scored again."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self._steps, self._quiet_frames = tables, 0, KEPT_QUIET_FRAMES + 1
        self._kept: deque[tuple[int, Array]] = deque(maxlen=tables.kept_steps)

    def add_step(self, step: Step, best: Array) -> None:
        self._quiet_frames = 0 if step.speech(self.tables) else self._quiet_frames + self.tables.stride
        self._steps += 1
        if self._quiet_frames <= KEPT_QUIET_FRAMES:
            self._kept.append((self._steps, best[: self.tables.kept_gaussians]))

    def rescore(self, log: Sequence[Step], hypothesis: Hypothesis, place: int) -> Margins:
        """If too few of the word's steps have been kept, it has no competitors."""
        tables, word = self.tables, hypothesis.words[place]
        first_pause = hypothesis.words[place - 1].end_step if place else 0
        end_pause = hypothesis.words[place + 1].first_step if place + 1 < len(hypothesis.words) else hypothesis.steps
        reach, overlap = COMPETITOR_REACH_FRAMES // tables.stride, COMPETITOR_OVERLAP_FRAMES // tables.stride
        first = max(word.first_step - reach, first_pause - overlap, hypothesis.steps - LOG_FRAMES // tables.stride, 0)
        window = range(first, min(word.end_step + reach, end_pause + overlap, hypothesis.steps))
        if word.steps > tables.kept_steps or first > word.first_step:
            return Margins()
        scored = self._scored_again(window, hypothesis.steps)
        if 2 * sum(step not in scored for step in range(word.first_step, word.end_step)) > word.steps:
            return Margins()

        own = own_competitors(tables, word.label)
        joined = 0 < first_pause == word.first_step, place + 1 < len(hypothesis.words) and end_pause == word.end_step
        searches = [_TreeSearch(tables, number, *joined) for number in sorted({0, own})]
        before_q3, word_q3 = 0, word.acoustic_q3
        for step in window:
            logged, in_word = log[step - hypothesis.steps], word.first_step <= step < word.end_step
            margin_q3 = tables.filler_margin_q3 if first_pause <= step < end_pause else 0
            outside_q3 = min(int(logged.pause_q3), logged.loop_q3 + margin_q3)
            # A step that was not kept is silence. Inside the word, it costs a competitor what it costs the word.
            unkept = np.full(tables.columns, word.acoustic_q3 // word.steps if in_word else tables.filler_q3)
            costs_q3 = scored.get(step, unkept)
            for search in searches:
                search.step(costs_q3, self._in_any_context(costs_q3), before_q3, outside_q3)
            before_q3 += outside_q3
            word_q3 += 0 if in_word else outside_q3
        for search in searches:  # one more step ends the words
            search.step(unkept, unkept, before_q3, 0)
        common, *others = (
            search.margin(kind, word_q3) for search, kind in zip(searches + searches[1:], (0, 0, 1), strict=False)
        )
        return Margins(common, *others)

    def _in_any_context(self, costs_q3: Array) -> Array:
        """Each column's cost if the best state of its phone and position may take its place."""
        phones, least_q3 = self.tables.column_phones, np.full(2 * MOST_LOOP_PHONES, 255)
        np.minimum.at(least_q3, phones[PAUSE_COLUMN + 1 :], costs_q3[PAUSE_COLUMN + 1 :])
        return np.minimum(costs_q3, least_q3[phones] + OTHER_CONTEXT_Q3)

    def _scored_again(self, window: range, steps: int) -> dict[int, Array]:
        """The state costs of those steps of a search of `steps` that have been kept."""
        found = {step: best for number, best in self._kept if (step := number - self._steps + steps - 1) in window}
        if not found:
            return {}
        costs, gaussians = np.divmod(np.array(list(found.values())), MOST_GAUSSIANS)
        behind = np.minimum(costs - costs[:, :1], 255)
        for rank in range(1, behind.shape[1]):  # each is stored by its gap to the one before
            behind[:, rank] = np.minimum(behind[:, rank], behind[:, rank - 1] + _MOST_GAP_Q3)
        return dict(zip(found, mixtures(self.tables, behind * MOST_GAUSSIANS + gaussians).astype(int), strict=True))
