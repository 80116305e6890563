"""A model and a grammar to the tables that every engine runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dashvox.arrays import Array
from dashvox.errors import DashvoxError
from dashvox.grammar.loader import Grammar
from dashvox.grammar.wordgraph import Word, WordGraph
from dashvox.inventory import Inventory
from dashvox.lexicon import Entries, Transcription, look_up, read_lexicons
from dashvox.model import Model
from dashvox.phonegraph import spell
from dashvox.profile import Profile
from dashvox.quantise.frontend import frontend_tables
from dashvox.quantise.graph import graph_tables
from dashvox.quantise.scorer import codebook_tables, confidence_tables, mixture_tables
from dashvox.quantise.transform import transform_tables
from dashvox.quantise.warping import warping_tables
from dashvox.spoken import word_key
from dashvox.stategraph import StateGraph, expand
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import Tables


@dataclass(frozen=True)
class Compiled:
    model: Model
    tables: Tables
    states: Array  # the model's state behind each column from 1 on
    guessed: dict[str, str]  # words that are in no lexicon, and the phones they were given


def compile_grammar(model: Model, grammar: Grammar, lexicons: Sequence[Path] = ()) -> Compiled:
    """A foreign word gets its own pronunciation, and the one that the grammar's language reads from its spelling."""
    vocabulary, origins = grammar.vocabulary(), grammar.words.origins
    for word in vocabulary:
        if word.language not in model.languages:
            raise DashvoxError(
                f"{origins[word]}: '{word.text}' is in language '{word.language}', and the model knows only "
                f"{', '.join(model.languages)}; choose another --model, or change the word's language"
            )
    main = [grammar.language] if grammar.language in model.languages else []
    readings = {word: list(dict.fromkeys([word, *(Word(word.text, m) for m in main)])) for word in vocabulary}
    lexicon = look_up((r for word in vocabulary for r in readings[word]), read_lexicons(lexicons) | _listed(grammar))
    if mute := next((word for word in vocabulary if word not in lexicon.pronunciations), None):
        raise DashvoxError(f"{origins[mute]}: '{mute.text}' has no pronunciation; remove it, or put it in a --lexicon")

    inventory = Inventory({name: model.languages[name] for name in sorted(grammar.languages().union(main))})
    spelled = {
        word: [inventory.numbers(p, r.language) for r in readings[word] for p in lexicon.pronunciations.get(r, [])]
        for word in vocabulary
    }
    graph = expand(spell(grammar.words, spelled), inventory.phone_set, model.tuning)
    guessed = {word.text: " ".join(lexicon.pronunciations[word][0]) for word in lexicon.guessed if word in readings}
    return replace(quantise(model, graph, grammar.words), guessed=guessed)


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
            model_id=model.identity(),
            second_pass_frames=0,
        )
    except CodegenError as error:
        raise DashvoxError(f"the decoder cannot hold this model and grammar: {error}; make them smaller") from error
    return Compiled(model, tables, states, {})


def personalise(compiled: Compiled, profile: Profile | None, second_pass: bool) -> Compiled:
    extras = warping_tables(compiled.model, compiled.states) if second_pass else {}
    if profile:
        extras["profile"] = np.frombuffer(profile.pack(), np.uint8)
    return replace(compiled, tables=replace(compiled.tables, **extras)) if extras else compiled


def _listed(grammar: Grammar) -> Entries:
    entries: Entries = {}
    for name in grammar.transcribed:
        entries.setdefault(word_key(name.text), []).append(Transcription.checked(name.pronunciation, name.place))
    return entries
