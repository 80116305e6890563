"""A JSGF file to its word graph."""

from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.grammar.automaton import build_word_graph
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.simplify import simplify
from dashvox.grammar.wordgraph import WordGraph


def load_grammar(path: Path) -> WordGraph:
    """The public rules of this file are the intents; those of imported files are not."""
    grammars = GrammarSet(path)
    intents = [rule for rule in grammars.main.rules.values() if rule.public]
    if not intents:
        raise DashvoxError(f"{path}:1:1: has no public rule; write 'public' before each rule that is a command")
    graph = simplify(build_word_graph(intents, grammars.targets))
    if not graph.arcs[0]:
        raise DashvoxError(f"{intents[0].place}: no public rule can be spoken; give one a way to its end with a word")
    return graph
