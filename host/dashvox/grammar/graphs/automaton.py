"""Rules to a word graph, by way of an automaton with empty arcs."""

import heapq
import math
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.wordgraph import Ending, Mark, WordArc, WordGraph
from dashvox.grammar.jsgf.syntax import Choice, Expansion, Reference, Repeat, Rule, Series, Tagged, Token
from dashvox.language.words import Word

MOST_STATES = 1_000_000
MOST_ARCS = 2_000_000
HIGHEST_COST = 100.0  # nats


class _Arc(NamedTuple):
    symbol: Word | Mark | None
    cost: float
    target: int


_FINAL = 0
_Steps = Generator["_Steps", int, int]  # yields what it needs built and gets its state, so nesting takes no stack


def _run(steps: _Steps) -> int:
    stack: list[_Steps] = [steps]
    state: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(state))
            state = None
        except StopIteration as end:
            stack.pop()
            state = end.value
    return state


class _Builder:
    """Works from the sentence's end to its start, so that a rule with the same continuation is built once."""

    def __init__(self, rule_of: Callable[[Reference], Rule]) -> None:
        self.rule_of = rule_of
        self.arcs: list[list[_Arc]] = [[]]
        self.origins: dict[Word, str] = {}
        self.entries: dict[tuple[Rule, int, frozenset[str]], int] = {}
        self.past_tags: dict[int, int] = {}  # where a state leads if it only closes tags
        self.unfinished: dict[Rule, int] = {}  # rules being built, and their continuations past tags
        self.place = ""

    def state(self, *arcs: _Arc) -> int:
        if len(self.arcs) > MOST_STATES:
            raise DashvoxError(f"{self.place}: expands to more than {MOST_STATES:,} states; use fewer nested rules")
        self.arcs.append(list(arcs))
        return len(self.arcs) - 1

    def build(self, item: Expansion, then: int, open_slots: frozenset[str]) -> _Steps:
        """The state from which `item` leads to `then`."""
        match item:
            case Token(word, place):
                self.origins[word] = place
                return self.state(_Arc(word, 0.0, then))
            case Series(items):
                for part in reversed(items):
                    then = yield self.build(part, then, open_slots)
                return then
            case Choice(options):
                start, heaviest = self.state(), max((weight for _, weight in options), default=1.0)
                for option, weight in options:
                    if weight:
                        cost = min(math.log(heaviest) - math.log(weight), HIGHEST_COST)
                        self.arcs[start].append(_Arc(None, cost, (yield self.build(option, then, open_slots))))
                return start
            case Repeat(body):
                again = self.state(_Arc(None, 0.0, then))
                start = yield self.build(body, again, open_slots)
                self.arcs[again].append(_Arc(None, 0.0, start))
                return start
            case Tagged(body, slot, value, yields):
                if slot in open_slots or (yields and open_slots):  # the outermost tag of a slot wins
                    return (yield self.build(body, then, open_slots))
                end = self.state(_Arc(Mark("end", slot, value if slot else None), 0.0, then))
                self.past_tags[end] = self.past_tags.get(then, then)
                start = yield self.build(body, end, open_slots | {slot})
                return self.state(_Arc(Mark("begin", slot, value), 0.0, start))
            case Reference():
                self.place = item.place
                return (yield self.rule(self.rule_of(item), then, open_slots))

    def rule(self, rule: Rule, then: int, open_slots: frozenset[str]) -> _Steps:
        key, continuation = (rule, then, open_slots), self.past_tags.get(then, then)
        outermost = rule not in self.unfinished
        if self.unfinished.setdefault(rule, continuation) != continuation:
            raise DashvoxError(
                f"{self.place}: <{rule.name}> refers to itself before its end; "
                "move the reference to the end of the rule, or use '*' or '+'"
            )
        if key not in self.entries:
            self.entries[key] = entry = self.state()
            self.arcs[entry].append(_Arc(None, 0.0, (yield self.build(rule.expansion, then, open_slots))))
        if outermost:
            del self.unfinished[rule]
        return self.entries[key]


def build_word_graph(intents: Sequence[Rule], rule_of: Callable[[Reference], Rule]) -> WordGraph:
    """Each ending names its intent. Some states may be dead ends, which `simplify` removes."""
    builder = _Builder(rule_of)
    start = builder.state()
    for rule in intents:
        builder.place = rule.place
        end = builder.state(_Arc(Mark("intent", rule.name), 0.0, _FINAL))
        builder.arcs[start].append(_Arc(None, 0.0, _run(builder.rule(rule, end, frozenset()))))

    states, numbers = [start], {start: 0}
    arcs: list[list[WordArc]] = []
    endings, work = {}, 0
    for state in states:  # the list grows while it is read
        arcs.append([])
        reached = _closure(builder.arcs, state)
        if (work := work + len(reached)) > MOST_ARCS * 2:
            raise DashvoxError(f"{intents[0].place}: expands to more than {MOST_ARCS:,} arcs; use fewer optional parts")
        if _FINAL in reached:
            endings[numbers[state]] = reached[_FINAL]
        for inner, (marks, cost) in reached.items():
            for word, _, target in builder.arcs[inner]:
                if isinstance(word, Word):
                    if target not in numbers:
                        numbers[target] = len(states)
                        states.append(target)
                    arcs[-1].append(WordArc(marks, word, cost, numbers[target]))
    return WordGraph(arcs, endings, builder.origins)


def _closure(arcs: Sequence[Sequence[_Arc]], start: int) -> dict[int, Ending]:
    """The cheapest way without a word to each state; among equals, the one that the grammar gives first."""
    reached: dict[int, Ending] = {}
    queue: list[tuple[float, int, int, tuple[Mark, ...]]] = [(0.0, 0, start, ())]
    pushes = 0
    while queue:
        cost, _, state, marks = heapq.heappop(queue)
        if state not in reached:
            reached[state] = Ending(marks, round(cost, 4))
            for symbol, extra, target in reversed(arcs[state]):
                if not isinstance(symbol, Word):
                    pushes += 1
                    heapq.heappush(queue, (cost + extra, -pushes, target, (*marks, symbol) if symbol else marks))
    return reached
