"""What a grammar makes of a typed sentence."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from dashvox.grammar.graphs.candidates import resolved
from dashvox.grammar.graphs.meaning import Meaning, meaning_of
from dashvox.grammar.graphs.wordgraph import Mark, WordArc
from dashvox.grammar.loader import Grammar
from dashvox.language.dialects import BRITISH, DIALECTS, base_language, variety_of
from dashvox.language.elision import split_elision
from dashvox.language.forms import Piece, Reader
from dashvox.language.lexicon import Entries, reader_with
from dashvox.language.numerals import NUMERALS
from dashvox.language.spoken import spoken_words, word_key
from dashvox.language.words import Word

MOST_MEANINGS = 16
_COMPOUNDING = "de", "es", "it"  # write as one word the numbers that a grammar has in parts
_RESPELLINGS = {  # from how numbers and times are typed to how the libraries have their parts
    "en": (("^am$", "a m"), ("^zee$", "z")),
    BRITISH: (("^zed$", "z"),),
    "es": (("^am$", "a m"), ("^pm$", "p m")),
    "fr": ((r"\b(cent|vingt)s\b", r"\1"), (r"\bvingt\b", "vingts"), ("^demie$", "demi")),
    "it": (("centott", "cento ott"), ("centun", "cento un")),
}
_NO_ACUTE = str.maketrans("áéíóú", "aeiou")

_Events = tuple[Mark | str, ...]
_Score = tuple[int, float]  # how far the text was read from the way it is typed, then nats


@dataclass(frozen=True)
class Match:
    text: str  # as it was typed
    accepted: bool
    intent: str | None = None
    slots: dict[str, str] = field(default_factory=dict)
    words: tuple[str, ...] = ()  # as the grammar writes them, and as a recognizer reports them
    alternatives: tuple[Meaning, ...] = ()  # that fit as well; a recognizer may report any of them
    understood: str = ""  # of a rejected text, the words before it left the grammar
    stopped_at: str | None = None  # the word that did not fit; None if the text ended too soon
    expected: tuple[str, ...] = ()  # the words that could have come there
    could_end: bool = False  # so could the sentence's end
    candidates: tuple[str, ...] = ()  # the people whom a name fits, if there are several; it is then not accepted

    def as_json(self) -> dict[str, Any]:
        fields = {"text": self.text, "accepted": self.accepted, "intent": self.intent, "slots": self.slots}
        if self.candidates:
            return fields | {"candidates": self.candidates}
        if self.accepted:
            return fields | {"alternatives": [other._asdict() for other in self.alternatives]}
        return fields | {name: getattr(self, name) for name in ("understood", "stopped_at", "expected", "could_end")}


@dataclass
class _Tree:
    """The ways to say the words that leave a state."""

    branches: dict[str, "_Tree"] = field(default_factory=dict)
    arcs: list[WordArc] = field(default_factory=list)


class _Lattice(NamedTuple):
    """The ways to read a typed text. Every step leads to a higher node."""

    steps: list[list[tuple[str, int, int]]]  # by node: what is said, the next node, and the rank of that reading
    pieces: dict[int, int]  # for a node between pieces, how many lie before it


class _Search(NamedTuple):
    best: list[_Events]
    reached: int  # the most pieces that fit
    open_trees: list[_Tree]  # what could follow them
    states: list[int]  # those of them that lie between words


class Matcher:
    """Takes words as they are said or written, in any case. `lexicon` may hold spoken forms."""

    def __init__(self, grammar: Grammar, lexicon: Entries | None = None) -> None:
        self._graph, self._language = grammar.words, grammar.language
        self._reader: Callable[[str], Reader] = cache(lambda variety: reader_with(variety, lexicon or {}))
        self._dialects = grammar.dialects or ()
        self._possible_dialects = DIALECTS if grammar.dialects is None else grammar.dialects
        self._ways, self._tree = cache(self._find_ways), cache(self._grow_tree)

    def match(self, text: str) -> Match:
        pieces = self._reader(variety_of(self._language, self._dialects)).pieces(text)
        found = self._search(pieces, by_letter=False)
        if not found.best and self._language in _COMPOUNDING:
            joined = self._search(pieces, by_letter=True)
            if joined.best or (joined.reached > found.reached and joined.states):
                found = joined._replace(open_trees=[self._tree(state, False) for state in joined.states])
        if found.best:
            events, ambiguity = resolved(found.best[0])
            if ambiguity:
                return Match(text, False, *meaning_of(events), candidates=ambiguity.candidates)
            meanings = [meaning_of(resolved(path)[0]) for path in found.best]
            first, *others = (meaning for index, meaning in enumerate(meanings) if meaning not in meanings[:index])
            words = tuple(event for event in found.best[0] if isinstance(event, str))
            return Match(text, True, first.intent, first.slots, words, tuple(others))
        return Match(
            text,
            False,
            understood=" ".join(piece.written for piece in pieces[: found.reached]),
            stopped_at=pieces[found.reached].written if found.reached < len(pieces) else None,
            expected=tuple(sorted({word for tree in found.open_trees for word in tree.branches})),
            could_end=found.reached > 0 and any(state in self._graph.endings for state in found.states),
        )

    def said(self, word: Word) -> str:
        """The plainest way to say a word of the grammar."""
        ways = self._reader(variety_of(word.language, self._dialects)).readings(word.text)
        return word.text if not ways or list(ways[0]) == spoken_words(word.text) else " ".join(ways[0])

    def _varieties(self, *languages: str) -> list[str]:
        dialects = (name for name in self._possible_dialects if base_language(name) in languages)
        return list(dict.fromkeys([*languages, *dialects]))

    def _find_ways(self, word: Word) -> list[Sequence[str]]:
        readers = list(map(self._reader, self._varieties(word.language, self._language)))
        if all(reader.is_plain(word.text) for reader in readers):
            return [word.text.lower().split()]
        written = [part for piece in readers[0].pieces(word.text) for part in _as_written(piece)]
        return [written, *(way for reader in readers for way in reader.readings(word.text))]

    def _grow_tree(self, state: int, by_letter: bool) -> _Tree:
        root = _Tree()
        for arc in self._graph.arcs[state]:
            for way in {tuple(_units(way, self._language, by_letter)) for way in self._ways(arc.word) if way}:
                tree = root
                for unit in way:
                    tree = tree.branches.setdefault(unit, _Tree())
                tree.arcs.append(arc)
        return root

    def _search(self, pieces: Sequence[Piece], by_letter: bool) -> _Search:
        """Each node keeps, for each state, the ways to it that score best."""
        lattice = _lattice(pieces, self._varieties(self._language), by_letter)
        ways: list[dict[int, tuple[_Score, list[_Events]]]] = [{} for _ in lattice.steps]
        ways[0][0] = (0, 0.0), [()]
        trees: dict[int, list[_Tree]] = defaultdict(list)
        for node, here in enumerate(ways):
            for state, ((strayed, cost), histories) in here.items():
                for tree, end, rank in _walk(self._tree(state, by_letter), node, lattice):
                    if end in lattice.pieces:
                        trees[end].append(tree)
                    for arc in tree.arcs:
                        longer = [(*events, *arc.marks, arc.word.text) for events in histories]
                        _keep(ways[end], arc.target, (strayed + rank, cost + arc.cost), longer)
        final: dict[int, tuple[_Score, list[_Events]]] = {}
        for state, ((strayed, cost), histories) in ways[-1].items():
            if pieces and (ending := self._graph.endings.get(state)):
                _keep(final, 0, (strayed, cost + ending.cost), [events + ending.marks for events in histories])
        last = max(trees)
        return _Search(final[0][1] if final else [], lattice.pieces[last], trees[last], list(ways[last]))


def _keep(ways: dict[int, tuple[_Score, list[_Events]]], state: int, score: _Score, histories: list[_Events]) -> None:
    score = score[0], round(score[1], 4)
    if state not in ways or score < ways[state][0]:
        ways[state] = score, histories
    elif score == ways[state][0]:
        ways[state] = score, list(dict.fromkeys(ways[state][1] + histories))[:MOST_MEANINGS]


def _walk(root: _Tree, start: int, lattice: _Lattice) -> Iterator[tuple[_Tree, int, int]]:
    """Each place in the tree that the text can reach, with its node and the ranks on the way."""
    pending = [(root, start, 0)]
    while pending:
        tree, node, strayed = entry = pending.pop()
        yield entry
        steps = lattice.steps[node]
        pending += [(tree.branches[unit], end, strayed + rank) for unit, end, rank in steps if unit in tree.branches]


def _lattice(pieces: Sequence[Piece], varieties: Sequence[str], by_letter: bool) -> _Lattice:
    """`varieties` are the language, and then its dialects."""
    lattice, language = _Lattice([[]], {0: 0}), varieties[0]
    changes = [change for variety in varieties for change in _RESPELLINGS.get(variety, ())]
    for count, piece in enumerate(pieces, 1):
        # Digit by digit comes first, as "eight hundred five" may be 8005 where a grammar takes a phone number.
        digits = NUMERALS[language].digits(piece.written) if language in NUMERALS and piece.written.isdecimal() else []
        respelled = [re.sub(*change, piece.ways[0]) for change in changes]
        said = [_as_written(piece), *map(spoken_words, digits + piece.ways + respelled)]
        ways = list(dict.fromkeys(tuple(_units(way, language, by_letter)) for way in said if way))
        start = len(lattice.steps) - 1
        end = start + 1 + sum(len(way) - 1 for way in ways)
        for rank, way in enumerate(ways):
            node = start
            for unit in way[:-1]:
                lattice.steps[node].append((unit, len(lattice.steps), 0))
                node = len(lattice.steps)
                lattice.steps.append([])
            lattice.steps[node].append((way[-1], end, rank))
        lattice.steps.append([])
        lattice.pieces[end] = count
    return lattice


def _as_written(piece: Piece) -> list[str]:
    return word_key(piece.written).split()


def _units(words: Iterable[str], language: str, by_letter: bool) -> Iterable[str]:
    """In letters, "STRASSE" is also "Straße", and an acute accent may come and go. A number stays whole.

    An elided form is a unit of its own, so that "l'eau" fits both `l'eau` and `l' eau`.
    """
    if by_letter:
        return [unit for word in words for unit in re.findall(r"\d+|.", word.casefold().translate(_NO_ACUTE))]
    return [part for word in words for part in split_elision(word, language)]
