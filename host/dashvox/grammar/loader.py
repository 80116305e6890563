"""A JSGF file, with its lists and wake phrase, to a word graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.grammar.automaton import build_word_graph
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.lists import Name, read_names
from dashvox.grammar.simplify import simplify
from dashvox.grammar.wordgraph import Word, WordGraph
from dashvox.spoken import spoken_words


@dataclass(frozen=True)
class Grammar:
    words: WordGraph
    language: str  # of the main file, and so of the driver
    transcribed: list[Name] = field(default_factory=list)  # names whose list gives their pronunciation

    def vocabulary(self) -> list[Word]:
        return sorted({arc.word for arcs in self.words.arcs for arc in arcs})

    def languages(self) -> set[str]:
        return {word.language for word in self.vocabulary()}


def load_grammar(path: Path, lists: Mapping[str, Path] | None = None, wake_phrase: str | None = None) -> Grammar:
    """The public rules of this file are the intents; those of imported files are not."""
    names = {slot: read_names(file, slot) for slot, file in (lists or {}).items()}
    grammars = GrammarSet(path, names)
    intents, language = grammars.intents(), grammars.main.language
    if not intents:
        raise DashvoxError(f"{path}:1:1: has no public rule; write 'public' before each rule that is a command")
    graph = simplify(build_word_graph(intents, grammars.targets))
    if not graph.arcs[0]:
        raise DashvoxError(f"{intents[0].place}: no public rule can be spoken; give one a way to its end with a word")
    if wake_phrase is not None:
        if not (phrase := [Word(text, language) for text in spoken_words(wake_phrase)]):
            raise DashvoxError(f"the wake phrase '{wake_phrase}' has no words; give one such as 'hello dashboard'")
        graph = graph.after_wake_phrase(phrase, "the wake phrase")
    return Grammar(graph, language, [name for entries in names.values() for name in entries if name.pronunciation])
