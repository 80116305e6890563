"""A model and a grammar to the tables that every engine runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dashvox.arrays import Array
from dashvox.errors import DashvoxError
from dashvox.grammar.wordgraph import Word, WordGraph
from dashvox.lexicon import Lexicon, look_up
from dashvox.model import Model
from dashvox.phonegraph import spell
from dashvox.quantise.frontend import frontend_tables
from dashvox.quantise.graph import graph_tables
from dashvox.quantise.scorer import codebook_tables, confidence_tables, mixture_tables
from dashvox.quantise.transform import transform_tables
from dashvox.stategraph import StateGraph, expand
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import Tables


@dataclass(frozen=True)
class Compiled:
    model: Model
    tables: Tables
    states: Array  # the model's state behind each column from 1 on
    guessed: dict[str, str]  # words that are in no lexicon, and the phones they were given


def compile_grammar(model: Model, words: WordGraph, lexicons: Sequence[Path] = ()) -> Compiled:
    vocabulary = sorted({arc.word for arcs in words.arcs for arc in arcs})
    for word in vocabulary:
        if word.language not in model.languages:
            raise DashvoxError(
                f"{words.origins[word]}: '{word.text}' is in language '{word.language}', and the model knows only "
                f"{', '.join(model.languages)}; choose another --model, or change the locale in the grammar's header"
            )
    lexicon = look_up(vocabulary, lexicons)
    (phone_set,) = model.languages.values()
    spelled = {word: _phone_numbers(word, words, lexicon, phone_set.phones) for word in vocabulary}
    graph = expand(spell(words, spelled), phone_set, model.tuning)
    guessed = {word.text: " ".join(lexicon.pronunciations[word][0]) for word in lexicon.guessed}
    return replace(quantise(model, graph, words), guessed=guessed)


def quantise(model: Model, graph: StateGraph, words: WordGraph) -> Compiled:
    states = np.unique(graph.states)
    try:
        tables = Tables(
            **frontend_tables(model.mean_prior),
            **transform_tables(model.transform),
            **codebook_tables(model.codebook),
            **mixture_tables(model, states),
            **graph_tables(graph, words, states, model.tuning),
            **confidence_tables(model),
        )
    except CodegenError as error:
        raise DashvoxError(f"the decoder cannot hold this model and grammar: {error}; make them smaller") from error
    return Compiled(model, tables, states, {})


def _phone_numbers(word: Word, words: WordGraph, lexicon: Lexicon, phones: Sequence[str]) -> list[tuple[int, ...]]:
    if word not in lexicon.pronunciations:
        raise DashvoxError(
            f"{words.origins[word]}: '{word.text}' has no pronunciation; remove it, or give it one in a --lexicon"
        )
    return [tuple(map(phones.index, pronunciation)) for pronunciation in lexicon.pronunciations[word]]
