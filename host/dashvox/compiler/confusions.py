"""Words that compete at one place in a grammar, mean different things, and differ by one phone at most."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from dashvox.grammar.wordgraph import WordArc, WordGraph
from dashvox.language import ipa
from dashvox.language.ipa import Pronunciation
from dashvox.language.phones import as_ipa
from dashvox.language.words import Word

MOST_LISTED = 50
_MOST_PAIRS_ALIKE = 20  # of the words that share all phones but one
_EXTRA_PHONE = 3.0  # on the scale of `ipa.distance`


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
    alike: dict[tuple[Pronunciation, Pronunciation], list[tuple[str, WordArc]]] = defaultdict(list)
    for arc in arcs:
        for phones in map(as_ipa, pronunciations.get(arc.word, ())):
            for place in range(len(phones) + 1):
                alike[phones[:place], phones[place:]].append(("", arc))
                if place < len(phones):
                    alike[phones[:place], phones[place + 1 :]].append((phones[place], arc))
    for group in (sorted(own, key=lambda entry: entry[0]) for own in alike.values() if len(own) > 1):
        for (x, a), (y, b) in islice(combinations(group, 2), _MOST_PAIRS_ALIKE):
            same_value = a.marks == b.marks and a.target == b.target and a.marks and a.marks[-1].value
            if a.word.text.casefold() != b.word.text.casefold() and not same_value:
                yield 0.0 if x == y else ipa.distance(x, y) if x and y else _EXTRA_PHONE, a.word, b.word
