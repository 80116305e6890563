"""Which words are semantically relevant. Uncertainty between others, such as "a" and "an", rejects nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache

from dashvox.grammar.graphs.wordgraph import Mark, WordArc, WordGraph, is_placeholder
from dashvox.language.words import Word


def irrelevant_words(graph: WordGraph, is_function_word: Callable[[Word], bool]) -> set[Word]:
    """The words that stand outside all slots, and are optional or only lead to or from a slot of one intent.

    For a function word, such as "a", it is enough to do so in one place.
    """
    leaving = graph.arcs[: graph.wake_start or None]
    onward = {state: {arc.target for arc in arcs} for state, arcs in enumerate(leaving)}
    backward: dict[int, set[int]] = defaultdict(set)
    by_intent: dict[str, set[int]] = defaultdict(set)
    for state, arcs in enumerate(leaving):
        for arc in arcs:
            backward[arc.target].add(state)
        for marks in [*(arc.marks for arc in arcs), graph.endings[state].marks if state in graph.endings else ()]:
            for mark in filter(lambda mark: mark.kind == "intent", marks):
                by_intent[mark.name].add(state)
    slotted = [(state, arc.target) for state, arcs in enumerate(leaving) for arc in arcs if _opens_slot(arc.marks)]
    before_slot, after_slot = _reached((s for s, _ in slotted), backward), _reached((t for _, t in slotted), onward)
    seen, undecided = set[int](), set[int]()
    for states in by_intent.values():
        leading = _reached(states, backward)
        undecided |= seen & leading
        seen |= leading

    @cache
    def choices(state: int) -> set[tuple[Word, int] | None]:
        return {(arc.word, arc.target) for arc in leaving[state]} | ({None} if state in graph.endings else set())

    @cache
    def is_optional(state: int, target: int) -> bool:
        return state != target and choices(target) <= choices(state)

    def is_irrelevant(state: int, arc: WordArc) -> bool:
        carries = state not in undecided and (state in after_slot or arc.target in before_slot)
        return carries or is_optional(state, arc.target)

    depths = open_tags(graph)
    uses = {
        (arc.word, not depths[arc.target] and is_irrelevant(state, arc))
        for state, arcs in enumerate(leaving)
        if state in depths  # what follows an empty reserved slot cannot be reached
        for arc in arcs
    }
    return {word for word, irrelevant in uses if irrelevant and (is_function_word(word) or (word, False) not in uses)}


def alternatives_of(graph: WordGraph) -> dict[Word, frozenset[Word]]:
    """The words that can replace each word wherever it stands, itself included."""
    found: dict[Word, frozenset[Word]] = {}
    for arcs in graph.arcs[: graph.wake_start or None]:
        by_target: dict[int, list[Word]] = defaultdict(list)
        for arc in arcs:
            by_target[arc.target] += [arc.word] * (not is_placeholder(arc.word.text))
        for parallel in by_target.values():
            group, meets = frozenset(parallel), dict[frozenset[Word], frozenset[Word]]()
            for word in parallel:
                before = found.get(word, group)
                found[word] = meets.get(before) or meets.setdefault(before, before & group)
    return found


def open_tags(graph: WordGraph) -> dict[int, int]:
    """How many tags are open during the words that lead into each state of the sentences."""
    depths, order = {0: 0}, [0]
    for state in order:  # the list grows while it is read
        for arc in graph.arcs[state]:
            if arc.target not in depths:
                depths[arc.target] = depths[state] + sum((m.kind == "begin") - (m.kind == "end") for m in arc.marks)
                order.append(arc.target)
    return depths


def states_within_values(graph: WordGraph) -> set[int]:
    """The states that are entered only by words which a tag replaces with its value."""
    seen: set[tuple[int, tuple[bool, ...]]] = {(0, ())}  # a state, and whether each open tag has a value
    pending = list(seen)
    while pending:
        state, before = pending.pop()
        for arc in graph.arcs[state]:
            tags = before
            for mark in arc.marks:
                tags = (
                    (*tags, mark.value is not None)
                    if mark.kind == "begin"
                    else tags[: len(tags) - (mark.kind == "end")]
                )
            if (arc.target, tags) not in seen:
                seen.add((arc.target, tags))
                pending.append((arc.target, tags))
    return {state for state, _ in seen} - {state for state, tags in seen if not any(tags)}


def is_whole_slot(graph: WordGraph, arc: WordArc) -> bool:
    """Whether a slot begins with the arc's word, and may end right after it."""
    opened = {mark.name for mark in arc.marks if mark.kind == "begin" and mark.name}
    if not opened:
        return False
    following = [own.marks for own in graph.arcs[arc.target]]
    if ending := graph.endings.get(arc.target):
        following.append(ending.marks)
    return any(mark.kind == "end" and mark.name in opened for marks in following for mark in marks)


def _opens_slot(marks: tuple[Mark, ...]) -> bool:
    return any(mark.kind == "begin" and mark.name for mark in marks)


def _reached(starts: Iterable[int], neighbours: Mapping[int, set[int]]) -> set[int]:
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = neighbours[pending.pop()] - found
        found |= fresh
        pending += fresh
    return found
