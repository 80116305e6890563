"""JSGF files, with their lists and wake phrase, to word graphs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.grammar.automaton import build_word_graph
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.lists import Name, read_names
from dashvox.grammar.simplify import simplify
from dashvox.grammar.wordgraph import ANY_CONTACT, WordGraph
from dashvox.language.spoken import spoken_words
from dashvox.language.words import Word


@dataclass(frozen=True)
class Grammar:
    words: WordGraph
    language: str  # of the main file, and so of the driver
    transcribed: list[Name] = field(default_factory=list)  # names whose list gives their pronunciation

    def vocabulary(self) -> list[Word]:
        return sorted(word for word in self._all_words() if word.text != ANY_CONTACT)

    def placeholders(self) -> list[Word]:
        """What stands in the reserved slot, for each language that uses it."""
        return sorted(word for word in self._all_words() if word.text == ANY_CONTACT)

    def languages(self) -> set[str]:
        return {word.language for word in self._all_words()}

    def _all_words(self) -> set[Word]:
        return {arc.word for arcs in self.words.arcs for arc in arcs}


def load_grammar(path: Path, lists: Mapping[str, Path] | None = None, wake_phrase: str | None = None) -> Grammar:
    return load_grammars([path], lists or {}, wake_phrase)[0]


def load_grammars(
    paths: Sequence[Path], lists: Mapping[str, Path], wake_phrase: str | None = None, reserved: str | None = None
) -> list[Grammar]:
    """The rule `reserved` is left for the device to fill. Each list must be used by one of the grammars."""
    names = {slot: read_names(file, slot) for slot, file in lists.items()}
    if reserved is not None:
        names.setdefault(reserved, []).append(Name(ANY_CONTACT, None, "", "", 1.0, f"the reserved slot <{reserved}>"))
    sets = [GrammarSet(path, names) for path in paths]
    transcribed = [name for entries in names.values() for name in entries if name.pronunciation]
    grammars = [Grammar(_word_graph(own, wake_phrase), own.main.language, transcribed) for own in sets]
    if unused := sorted(names.keys() - {slot for own in sets for slot in own.filled_slots()}):
        raise DashvoxError(f"{paths[0]}: uses no rule <{unused[0]}> for the list to fill; check its name")
    return grammars


def _word_graph(grammars: GrammarSet, wake_phrase: str | None) -> WordGraph:
    """The public rules of the main file are the intents; those of imported files are not."""
    intents, main = grammars.intents(), grammars.main
    if not intents:
        raise DashvoxError(f"{main.path}:1:1: has no public rule; write 'public' before each rule that is a command")
    graph = simplify(build_word_graph(intents, grammars.targets))
    if not graph.arcs[0]:
        raise DashvoxError(f"{intents[0].place}: no public rule can be spoken; give one a way to its end with a word")
    if wake_phrase is None:
        return graph
    if not (phrase := [Word(text, main.language) for text in spoken_words(wake_phrase)]):
        raise DashvoxError(f"the wake phrase '{wake_phrase}' has no words; give one such as 'hello dashboard'")
    return graph.after_wake_phrase(phrase, "the wake phrase")
