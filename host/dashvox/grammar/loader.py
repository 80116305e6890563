"""JSGF files, with their lists and wake phrase, to word graphs."""

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.grammar.caching import cached_graph
from dashvox.grammar.graphs.automaton import build_word_graph
from dashvox.grammar.graphs.elision import with_elision
from dashvox.grammar.graphs.simplify import simplify
from dashvox.grammar.graphs.wordgraph import PLACEHOLDER, WordGraph, is_placeholder
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.grammar.phonebooks.names import Name, with_lexicon
from dashvox.grammar.phonebooks.partial_names import with_partial_names
from dashvox.grammar.phonebooks.short_names import with_short_names
from dashvox.language.spoken import spoken_words
from dashvox.language.words import Word

MOST_WAKE_PHRASES = 16


@dataclass(frozen=True)
class Grammar:
    words: WordGraph
    language: str  # of the main file, and so of the driver
    transcribed: list[Name] = field(default_factory=list)  # names whose list gives their pronunciation
    warnings: list[str] = field(default_factory=list)  # about what may not mean what it was meant to
    dialects: tuple[str, ...] | None = None  # such as "en-GB"; None for a graph that was read back from tables
    files: tuple[Path, ...] = ()  # its own, and then those of the user's that it imports
    list_languages: tuple[str, ...] | None = None  # of a reserved slot's names, beside its own; None for the model's
    locale: str = ""  # of the main file's header

    def vocabulary(self) -> list[Word]:
        return sorted(word for word in self._all_words() if not is_placeholder(word.text))

    def placeholders(self) -> list[Word]:
        """What stands in each reserved slot, for each language that uses it."""
        return sorted(word for word in self._all_words() if is_placeholder(word.text))

    def languages(self) -> set[str]:
        return {word.language for word in self._all_words()}

    def _all_words(self) -> set[Word]:
        return {arc.word for arcs in self.words.arcs for arc in arcs}


def load_grammar(
    path: Path, lists: Mapping[str, Path] | None = None, wake_phrases: Sequence[str] = (), partial: Collection[str] = ()
) -> Grammar:
    return load_grammars([path], lists or {}, wake_phrases, partial=partial)[0]


def load_grammars(
    paths: Sequence[Path],
    lists: Mapping[str, Path],
    wake_phrases: Sequence[str] = (),
    reserved: Sequence[str] = (),
    in_lexicon: Container[str] = (),
    partial: Collection[str] = (),
) -> list[Grammar]:
    """The rules `reserved` are left for the device to fill. The lists of the slots `partial` get partial names.

    Each list must be used by one of the grammars.
    """
    if unknown := [slot for slot in partial if slot not in lists and slot not in reserved]:
        raise DashvoxError(f"--partial-names {unknown[0]}: that slot has no list; add --list {unknown[0]}=FILE")
    names = {slot: with_short_names(read_names(file, slot)) for slot, file in lists.items()}
    names = {slot: with_partial_names(own) if slot in partial else own for slot, own in names.items()}
    names = {slot: with_lexicon(own, in_lexicon) for slot, own in names.items()}
    for slot in reserved:
        names.setdefault(slot, []).append(Name(PLACEHOLDER + slot, None, "", "", 1.0, f"the reserved slot <{slot}>"))
    sets = [GrammarSet(path, names) for path in paths]
    transcribed = [name for entries in names.values() for name in entries if name.pronunciation]
    grammars = [
        Grammar(
            _word_graph(rules, wake_phrases),
            rules.main.language,
            transcribed,
            rules.warnings(),
            rules.dialects,
            rules.paths(),
            locale=rules.main.locale,
        )
        for rules in sets
    ]
    if unused := sorted(names.keys() - {slot for rules in sets for slot in rules.filled_slots()}):
        raise DashvoxError(f"{paths[0]}: uses no rule <{unused[0]}> for the list to fill; check its name")
    return grammars


def _word_graph(grammars: GrammarSet, wake_phrases: Sequence[str]) -> WordGraph:
    """The public rules of the main file are the intents; those of imported files are not."""
    intents, main = grammars.intents(), grammars.main
    if not intents:
        raise DashvoxError(f"{main.path}:1:1: has no public rule; write 'public' before each rule that is a command")
    graph = cached_graph(grammars, lambda: simplify(with_elision(build_word_graph(intents, grammars.rule_of))))
    if not graph.arcs[0]:
        raise DashvoxError(f"{intents[0].place}: no public rule can be spoken; give one a way to its end with a word")
    return graph.with_wake_phrases(_spoken_phrases(wake_phrases, main.language)) if wake_phrases else graph


def _spoken_phrases(texts: Sequence[str], language: str) -> dict[tuple[Word, ...], str]:
    if len(texts) > MOST_WAKE_PHRASES:
        raise DashvoxError(f"there are {len(texts)} wake phrases; give {MOST_WAKE_PHRASES} at most")
    phrases: dict[tuple[Word, ...], str] = {}
    for text in texts:
        if not (words := tuple(Word(word, language) for word in spoken_words(text))):
            raise DashvoxError(f"the wake phrase '{text}' has no words; give one such as 'hello dashboard'")
        phrases.setdefault(words, text if text.isprintable() else " ".join(word.text for word in words))
    for words, text in phrases.items():
        if shorter := next((phrases[words[:end]] for end in range(1, len(words)) if words[:end] in phrases), None):
            raise DashvoxError(f"the wake phrase '{text}' begins with '{shorter}', which wakes first; leave one out")
    return phrases
