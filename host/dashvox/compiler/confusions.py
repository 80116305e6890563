"""Words that compete at one place in a grammar, mean different things, and differ by one phone at most."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, islice
from typing import NamedTuple

from dashvox.grammar.graphs.wordgraph import WordArc, WordGraph
from dashvox.language import ipa
from dashvox.language.ipa import Pronunciation
from dashvox.language.phones import as_ipa
from dashvox.language.words import Word

MOST_LISTED = 50
_MOST_PAIRS_ALIKE = 20  # of the words that share all phones but one
_EXTRA_PHONE = 3.0  # on the scale of `ipa.distance`
_distance = cache(ipa.distance)


class Confusion(NamedTuple):
    distance: float  # 0 for homophones
    first: str  # each with the fewest words that lead up to it
    second: str


def find_confusions(words: WordGraph, pronunciations: Mapping[Word, Sequence[Pronunciation]]) -> list[Confusion]:
    """The closest first."""
    leads, order, found = {0: ""}, [0], dict[frozenset[Word], Confusion]()
    for state in order:  # the list grows while it is read
        for arc in words.arcs[state]:
            if arc.target not in leads:
                leads[arc.target] = f"{leads[state]}{arc.word.text if arc.word in pronunciations else '…'} "
                order.append(arc.target)
        for distance, a, b in _near_pairs(words.arcs[state], pronunciations):
            pair = Confusion(round(distance, 1), *sorted(leads[state] + word.text for word in (a, b)))
            if (key := frozenset((a, b))) not in found or pair.distance < found[key].distance:
                found[key] = pair
    return sorted(found.values())[:MOST_LISTED]


def _near_pairs(
    arcs: Sequence[WordArc], pronunciations: Mapping[Word, Sequence[Pronunciation]]
) -> Iterator[tuple[float, Word, Word]]:
    """Two such words are equal once a phone is blanked in both, or a blank is put into the shorter."""
    letters: dict[str, str] = defaultdict(lambda: chr(len(letters) + 1))  # a phone as one letter, for short keys
    first: dict[str, tuple[str, WordArc]] = {}
    alike: dict[str, list[tuple[str, WordArc]]] = {}  # only where there are two, which is rare
    for arc in arcs:
        for phones in map(as_ipa, pronunciations.get(arc.word, ())):
            text = "".join(map(letters.__getitem__, phones))
            blanks = [(f"{text[:place]}\0{text[place:]}", "") for place in range(len(text) + 1)]
            blanks += [(f"{text[:place]}\0{text[place + 1 :]}", phone) for place, phone in enumerate(phones)]
            for key, phone in blanks:
                if (other := first.setdefault(key, entry := (phone, arc))) is not entry:
                    alike.setdefault(key, [other]).append(entry)
    for group in (sorted(entries, key=lambda entry: entry[0]) for entries in alike.values()):
        for (x, a), (y, b) in islice(combinations(group, 2), _MOST_PAIRS_ALIKE):
            same_value = a.marks == b.marks and a.target == b.target and a.marks and a.marks[-1].value
            if a.word.text.casefold() != b.word.text.casefold() and not same_value:
                yield 0.0 if x == y else _distance(x, y) if x and y else _EXTRA_PHONE, a.word, b.word
