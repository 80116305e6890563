"""The sentences that the page suggests: the grammar's own examples, or else its plainest sentences."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dashvox.files.textfile import decode_text, read_bytes
from dashvox.grammar.graphs.wordgraph import WordArc
from dashvox.grammar.imports import LIBRARY
from dashvox.grammar.loader import Grammar
from dashvox.grammar.matching import Matcher
from dashvox.grammar.sampling import sample_paths
from dashvox.language.lexicon import Entries
from dashvox.language.words import Word

_SENTENCES, _LEAST_EACH, _MOST_EACH = 30, 2, 8
_CANDIDATES = 40  # for each intent
_PHONE_NUMBERS = "5550142", "5550187"
_DURATIONS = {
    "en": ("twenty minutes", "two hours"),
    "de": ("zwanzig Minuten", "zwei Stunden"),
    "fr": ("vingt minutes", "deux heures"),
    "es": ("veinte minutos", "dos horas"),
    "it": ("venti minuti", "due ore"),
}
_TIMES = {
    "en": ("seven thirty", "nine o'clock"),
    "de": ("sieben Uhr dreißig", "neun Uhr"),
    "fr": ("sept heures trente", "neuf heures"),
    "es": ("las siete y media", "las nueve", "siete y media", "nueve"),
    "it": ("sette e trenta", "nove", "le sette e trenta", "le nove"),
}
_USUAL_NUMBER_WORDS = 2
_EXAMPLE = re.compile(r"@example[ \t]+(.*?)[ \t]*(?=\*/|@example|$)", re.MULTILINE)
_VOWEL_SOUND = re.compile(r"(?i)(?!one|eu|u[nst][aeiou])([aeiou8]|hour)")
_ELIDABLE = re.compile(r"(?i)l[aeo']|d[e']|(al|del|nel|sul)l[ao']")
_ELIDING = re.compile(r"(?i)h?[aeiouàâéèêîô]")
# The ending of a numeral after an article: in German, French, Spanish and Italian.
_ENDINGS = {
    "de": {"der die das": "e", "den dem des am im zum zur vom beim einen einem einer": "en"},
    "fr": {"la une ma": "e", "le un au du mon": "(?<!ère)(?<!onde)"},
    "es": {"la una": "a", "el un al del": "(?<!a)"},
    "it": {"la una alla della nella": "a", "il lo un al del nel": "o"},
}


class _Candidate(NamedTuple):
    arcs: Sequence[WordArc]
    text: str
    sources: frozenset[str]  # the lines of the grammar, and the lists, that its words come from
    oddness: float
    agrees: bool  # its articles with their words


def grammar_examples(path: Path) -> list[str]:
    """From JSGF's `@example` tags. A grammar on a pipe cannot be read twice."""
    text = decode_text(path, read_bytes(path), "latin-1") if path.is_file() else ""
    return [example for comment in re.findall(r"(?s)/\*\*.*?\*/", text) for example in _EXAMPLE.findall(comment)]


def suggestions(grammar: Grammar, lexicon: Entries, examples: Sequence[str]) -> dict[str, list[str]]:
    """By intent. An example that the grammar does not accept is left out. Each list gets a sentence."""
    chooser, found = _Chooser(grammar, lexicon), defaultdict[str, list[str]](list)
    for match in map(chooser.matcher.match, dict.fromkeys(examples)):
        if match.accepted:
            found[match.intent or ""].append(match.text)
    drawn = {intent: list(filter(None, islice(paths, _CANDIDATES))) for intent, paths in sample_paths(grammar).items()}
    each = min(max(_SENTENCES // max(len(drawn), 1), _LEAST_EACH), _MOST_EACH)
    for intent, paths in drawn.items():
        found[intent] += chooser.best(intent, paths, 0 if found[intent] else each)
    return {intent: list(dict.fromkeys(found[intent])) for intent in drawn if found[intent]}


class _Chooser:
    def __init__(self, grammar: Grammar, lexicon: Entries) -> None:
        self.matcher, self._graph = Matcher(grammar, lexicon), grammar.words
        self._language, self._sizes = grammar.language, Counter(map(self._source, grammar.vocabulary()))

    def best(self, intent: str, paths: Sequence[Sequence[WordArc]], count: int) -> Iterator[str]:
        """Each time the one that shows most that is new, such as a long row of cities, and is least odd."""
        candidates = list({own.text: own for own in map(self._candidate, paths)}.values())
        candidates = [own for own in candidates if own.agrees] or candidates
        shown_sources, shown_words, given = set[str](), set[Word](), 0

        def merit(own: _Candidate) -> float:
            news = max((self._sizes[source] ** 0.5 for source in own.sources - shown_sources), default=0)
            fresh = len({arc.word for arc in own.arcs} - shown_words) / len(own.arcs)
            return min(news, 4) + fresh - own.oddness

        while candidates:
            if given >= count:
                candidates = [own for own in candidates if any(map(_is_list, own.sources - shown_sources))]
            if chosen := max(candidates, key=merit, default=None):
                candidates.remove(chosen)
                if text := self._plainly_said(intent, chosen, given):
                    shown_sources |= chosen.sources
                    shown_words |= {arc.word for arc in chosen.arcs}
                    given += 1
                    yield text

    def _source(self, word: Word) -> str:
        """A grammar's "file:line:", a list's "file", or nothing for the library."""
        place = self._graph.origins.get(word, "")
        if place.startswith(str(LIBRARY)):
            return ""
        found = re.fullmatch(r"(.*:\d+:)\d+|(.*):\d+", place)
        return found[1] or found[2] if found else place

    def _candidate(self, arcs: Sequence[WordArc]) -> _Candidate:
        sources = [self._source(arc.word) for arc in arcs]
        repeats = len(arcs) - len({arc.target for arc in arcs})
        oddness = max(sources.count("") - _USUAL_NUMBER_WORDS, 0) + repeats + 0.1 * len(arcs)
        article, agrees = "", True
        for before, arc, source in zip(arcs, arcs[1:], sources, strict=False):
            article = before.word.text.lower() if source else article  # it governs all the words of a numeral
            agrees = agrees and not self._disagrees(article, before, arc)
        text = " ".join(arc.word.text for arc in arcs)
        return _Candidate(arcs, text, frozenset(sources) - {""}, oddness, agrees)

    def _disagrees(self, article: str, before: WordArc, arc: WordArc) -> bool:
        """Whether the word does not agree with the article, where the grammar may have a form that does."""
        if arc.word.language == "en" and before.word.text.lower() in ("a", "an"):
            return (before.word.text.lower() == "an") != bool(_VOWEL_SOUND.match(arc.word.text))
        if arc.word.language in ("fr", "it") and _ELIDABLE.fullmatch(before.word.text):
            is_elided = bool(_ELIDING.match(arc.word.text) and self._source(arc.word))  # but not before a numeral
            if is_elided != before.word.text.endswith("'"):
                return True
        endings = _ENDINGS.get(arc.word.language, {})
        ending = next((end for words, end in endings.items() if article in words.split()), None)
        if ending is None or re.search(f"{ending}$", arc.word.text):
            return False
        synonyms = (
            own for own in self._graph.arcs[before.target] if (own.marks, own.target) == (arc.marks, arc.target)
        )
        stem = arc.word.text[:-2]
        return any(own.word.text.startswith(stem) and re.search(f"{ending}$", own.word.text) for own in synonyms)

    def _plainly_said(self, intent: str, candidate: _Candidate, turn: int) -> str | None:
        """The library has rare ways to say a number, a time or a duration. Each is replaced by a usual one."""
        match, said = self.matcher.match(candidate.text), [arc.word.text for arc in candidate.arcs]
        if not match.accepted or match.intent != intent:
            return None
        for slot, start, end in reversed(list(_slot_spans(candidate.arcs))):
            if any(_is_list(self._source(arc.word)) for arc in candidate.arcs[start:end]):
                continue
            for text, value in self._usual(match.slots.get(slot, ""), turn):
                plain = self.matcher.match(" ".join([*said[:start], text, *said[end:]]))
                slots = match.slots | {slot: value or plain.slots.get(slot)}
                if plain.accepted and (plain.intent, plain.slots) == (intent, slots):
                    said, match = (
                        [*said[:start], *plain.words[start : len(plain.words) - len(said) + end], *said[end:]],
                        plain,
                    )
                    break
        text = " ".join(said)
        return re.sub(r"(?<=\w)' ", "'", text) if self._language in ("fr", "it") else text

    def _usual(self, value: str, turn: int) -> list[tuple[str, str | None]]:
        """Texts to try in the place of a slot's words, each with the value that it must give, if that is known."""
        if re.fullmatch(r"[-+]?\d[\d.*#]*", value):
            return [(number, number) for number in (_PHONE_NUMBERS[turn % 2], value)]
        kind = _DURATIONS if value.startswith("PT") else _TIMES if re.fullmatch(r"\d\d:\d\d", value) else {}
        return [(text, None) for text in kind.get(self._language, ())[turn % 2 :: 2]]


def _is_list(source: str) -> bool:
    return bool(source) and not source.endswith(":")


def _slot_spans(arcs: Sequence[WordArc]) -> Iterator[tuple[str, int, int]]:
    """The slots that hold no other, each with its first word and the one after its last."""
    slot, start = "", 0
    for place, arc in enumerate(arcs):
        for mark in (mark for mark in arc.marks if mark.name):
            if mark.kind == "begin":
                slot, start = mark.name, place
            elif (mark.kind, mark.name) == ("end", slot):
                yield slot, start, place
                slot = ""
    if slot:
        yield slot, start, len(arcs)
