"""A model and a grammar to the tables that every engine runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import Model, PhoneSet
from dashvox.acoustics.profile import Profile
from dashvox.aliases import Array
from dashvox.compiler.caching import Quantised, cached_tables
from dashvox.compiler.competitors import Competitors, Phones, Spellings, choose_competitors
from dashvox.compiler.inventory import Inventory
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.quantise.codebook import codebook_tables
from dashvox.compiler.quantise.competitors import CompetitorTrees
from dashvox.compiler.quantise.confidence import confidence_tables
from dashvox.compiler.quantise.foreground import foreground_tables
from dashvox.compiler.quantise.format1 import format1_tables
from dashvox.compiler.quantise.frontend import frontend_tables
from dashvox.compiler.quantise.graph import LEAST_NODES, packed
from dashvox.compiler.quantise.lists import Gates, reserve
from dashvox.compiler.quantise.mixtures import mixture_tables
from dashvox.compiler.quantise.mlp import mlp_tables
from dashvox.compiler.quantise.search import search_tables
from dashvox.compiler.quantise.transform import transform_tables
from dashvox.compiler.quantise.warping import warping_tables
from dashvox.compiler.stategraph import StateGraph, expand
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.wordgraph import PLACEHOLDER, WordGraph
from dashvox.grammar.loader import Grammar
from dashvox.grammar.phonebooks.lists import Name
from dashvox.language.dictionaries import with_ipa_as_written
from dashvox.language.french import liaison, takes_liaison
from dashvox.language.lexicon import Entries, Lexicon, Transcription, look_up, read_lexicons
from dashvox.language.phones import ENGLISH
from dashvox.language.spoken import word_key
from dashvox.language.words import Word
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import Tables

# In nats. A foreign word's nativised pronunciation loses to another word that properly sounds the same.
_NATIVISED_COST = 3.0


@dataclass(frozen=True)
class Compiled:
    model: Model
    tables: Tables
    states: Array  # the model's state behind each column from 1 on
    words: WordGraph
    lexicon: Lexicon = field(default_factory=lambda: Lexicon({}, []))
    language: str = ENGLISH  # the grammar's main one
    locale: str = ""  # with its region, as in "en-GB", if the grammar names one

    def suited_model(self) -> Model:
        """With the settings and the garbage model that the tables have."""
        return _suited(self.model, Grammar(self.words, self.language))


class _Expanded(NamedTuple):
    graph: StateGraph
    spelled: Spellings
    gates: Gates | None  # of a reserved slot
    trees: CompetitorTrees | None


def compile_grammar(model: Model, grammar: Grammar, lexicons: Sequence[Path] = ()) -> Compiled:
    return compile_grammars(model, [grammar], lexicons)[0]


def compile_grammars(
    model: Model, grammars: Sequence[Grammar], lexicons: Sequence[Path] = (), cached: bool = True
) -> list[Compiled]:
    """The grammars share the model's tables, which hold the states that any of them reaches."""
    user = read_lexicons(lexicons)
    pronounced = [_pronounce(model, grammar, user) for grammar in grammars]
    placeless = [
        replace(grammar, words=replace(grammar.words, origins={}), transcribed=[], files=()) for grammar in grammars
    ]
    work = partial(_tables, model, placeless, pronounced)
    states, tables = cached_tables(work, model, placeless, pronounced, LEAST_NODES) if cached else work()
    parts = zip(tables, grammars, pronounced, strict=True)
    return [
        Compiled(model, own, states, grammar.words, lexicon, grammar.language, grammar.locale)
        for own, grammar, lexicon in parts
    ]


def _tables(model: Model, grammars: Sequence[Grammar], lexicons: Sequence[Lexicon]) -> Quantised:
    """Its result is cached, so it must read no file from outside the package, and run no program."""
    models = [_suited(model, grammar) for grammar in grammars]
    expanded = list(map(_expand, models, grammars, lexicons))
    reached = [part.graph.states for part in expanded]
    reached += [part.gates.states() for part in expanded if part.gates]
    reached += [part.trees.states().ravel() for part in expanded if part.trees]
    states, results = np.unique(np.concatenate(reached)), []
    for grammar, suited, (graph, spelled, gates, trees) in zip(grammars, models, expanded, strict=True):
        tables = quantise(suited, graph, grammar.words, spelled, states, trees).tables
        if gates:
            slots = [word.text.removeprefix(PLACEHOLDER) for word in grammar.placeholders()]
            tables = reserve(tables, graph, gates, slots, states, suited.search_tuning())
        elif len(graph.states) >= LEAST_NODES:
            tables = packed(tables, graph, suited.search_tuning().skip_cost)
        results.append(tables)
    return states, results


def _suited(model: Model, grammar: Grammar) -> Model:
    languages = grammar.languages()
    return model.for_languages(sorted(languages, key=lambda name: (name != grammar.language, name)))


def _spoken_as(word: Word, model: Model, grammar: Grammar) -> list[Word]:
    """A foreign word gets its own pronunciation, and the one that the grammar's language reads from its spelling."""
    foreign = word.language != grammar.language and grammar.language in model.languages
    return [word, Word(word.text, grammar.language)] if foreign else [word]


def _pronounce(model: Model, grammar: Grammar, user: Entries) -> Lexicon:
    vocabulary, placeholders, origins = grammar.vocabulary(), grammar.placeholders(), grammar.words.origins
    for word in vocabulary + placeholders:
        if word.language not in model.languages:
            raise DashvoxError(
                f"{origins[word]}: '{word.text.removeprefix(PLACEHOLDER)}' is in language '{word.language}', and the "
                f"model knows only {', '.join(model.languages)}; choose another --model, or change the word's language"
            )
    if other := next((word for word in placeholders if word.language != placeholders[0].language), None):
        raise DashvoxError(f"{origins[other]}: reserved slots are used in files of two languages; use them in one")
    if lacking := [name for name in grammar.list_languages or () if name not in model.languages]:
        raise DashvoxError(
            f"--list-languages {lacking[0]}: the model knows only {', '.join(model.languages)}; choose another --model"
        )
    spoken_as = {word: _spoken_as(word, model, grammar) for word in vocabulary}
    entries, dialects = user | listed_entries(grammar.transcribed), grammar.dialects or ()
    entries = with_ipa_as_written(entries) if model.takes_ipa_as_written else entries
    lexicon = look_up((r for word in vocabulary for r in spoken_as[word]), entries, dialects)
    if mute := next((word for word in vocabulary if word not in lexicon.pronunciations), None):
        raise DashvoxError(f"{origins[mute]}: '{mute.text}' has no pronunciation; remove it, or put it in a --lexicon")
    return replace(lexicon, guessed=[word for word in lexicon.guessed if word in spoken_as])


def _expand(model: Model, grammar: Grammar, lexicon: Lexicon) -> _Expanded:
    placeholders, inventory = grammar.placeholders(), _inventory(model, grammar)
    gates = Gates.of(inventory, _list_languages(model, grammar)) if placeholders else None
    spelled, surcharges = _in_phones(model, grammar, lexicon, inventory)
    competitors = _competitors(model, grammar, spelled, inventory)
    spelled = (dict.fromkeys(placeholders, gates.spellings()) if gates else {}) | spelled
    phones = spell(grammar.words, spelled, surcharges, _liaisons(grammar.words, lexicon, inventory))
    graph = expand(phones, (gates or inventory).phone_set, model.search_tuning())
    reached = np.append(graph.states, gates.states()) if gates else graph.states
    trees = CompetitorTrees(competitors, inventory.phone_set, model, reached) if competitors else None
    return _Expanded(graph, spelled, gates, trees)


def _list_languages(model: Model, grammar: Grammar) -> dict[str, PhoneSet]:
    additional = model.languages if grammar.list_languages is None else grammar.list_languages
    return {name: model.languages[name] for name in (grammar.placeholders()[0].language, *sorted(additional))}


def competitors_of(compiled: Compiled) -> Competitors | None:
    model, grammar = compiled.suited_model(), Grammar(compiled.words, compiled.language)
    inventory = _inventory(model, grammar)
    return _competitors(model, grammar, _in_phones(model, grammar, compiled.lexicon, inventory)[0], inventory)


def competitor_trees_of(compiled: Compiled) -> CompetitorTrees | None:
    """The tables hold no names of competitors, so this compiles the grammar again."""
    return _expand(compiled.suited_model(), Grammar(compiled.words, compiled.language), compiled.lexicon).trees


def _inventory(model: Model, grammar: Grammar) -> Inventory:
    languages = grammar.languages() | {grammar.language}
    return Inventory({name: model.languages[name] for name in sorted(languages & model.languages.keys())})


def _competitors(model: Model, grammar: Grammar, spelled: Spellings, inventory: Inventory) -> Competitors | None:
    settings = model.calibration.competitors
    if not settings.kept_steps:
        return None
    main = next(iter(model.grammar_languages or inventory.languages))
    return choose_competitors(grammar.words, spelled, inventory, main, settings)


def _in_phones(
    model: Model, grammar: Grammar, lexicon: Lexicon, inventory: Inventory
) -> tuple[dict[Word, list[Phones]], dict[tuple[Word, Phones], float]]:
    """Each word's pronunciations in the inventory's phones, and the costs of the less likely ones."""
    spelled, surcharges = dict[Word, list[Phones]](), dict[tuple[Word, Phones], float]()
    for word in grammar.vocabulary():
        spoken_as = _spoken_as(word, model, grammar)
        native, *read = (
            [inventory.numbers(p, r.language) for p in lexicon.pronunciations.get(r, [])] for r in spoken_as
        )
        spelled[word] = [*native, *chain(*read)]
        surcharges |= {(word, said): _NATIVISED_COST for said in chain(*read)}
    return spelled, surcharges


def _liaisons(
    words: WordGraph, lexicon: Lexicon, inventory: Inventory
) -> dict[tuple[int, Word], list[tuple[int, ...]]]:
    """French liaison: each word's pronunciations with a consonant that the word before it may supply."""
    found: dict[tuple[int, Word], list[tuple[int, ...]]] = defaultdict(list)
    for state, lent in sorted(
        {(arc.target, consonant) for arcs in words.arcs for arc in arcs if (consonant := liaison(arc.word))}
    ):
        for word in dict.fromkeys(arc.word for arc in words.arcs[state]):
            variants = (phones for phones in lexicon.pronunciations.get(word, ()) if takes_liaison(word, phones))
            found[state, word] += [inventory.numbers((lent, *phones), word.language) for phones in variants]
    return found


def quantise(
    model: Model,
    graph: StateGraph,
    words: WordGraph,
    spelled: Spellings,
    states: Array | None = None,
    trees: CompetitorTrees | None = None,
) -> Compiled:
    if states is None:
        states = np.union1d(graph.states, trees.states() if trees else graph.states)
    calibrated = {}
    if model.calibration.has_mlps:
        calibrated = foreground_tables(model, states) | mlp_tables(model, graph.labels, words, spelled)
        calibrated |= trees.tables(model, graph.labels, states) if trees else {}
    try:
        tables = Tables(
            **frontend_tables(model.mean_prior, model.foreground_span),
            **transform_tables(model.transform),
            **codebook_tables(model.codebook, model.packing.gaussian_bits),
            **mixture_tables(model, states),
            **search_tables(graph, words, states, model),
            **confidence_tables(model),
            **format1_tables(model, words),
            **calibrated,
            model_id=model.identity(),
            former_model_ids=np.array(model.former_identities),
        )
    except CodegenError as error:
        raise DashvoxError(f"the decoder cannot hold this model and grammar: {error}; make them smaller") from error
    return Compiled(model, tables, states, words)


def personalise(
    compiled: Compiled, profile: Profile | None, second_pass: bool, model_id: int | None = None
) -> Compiled:
    """A model that was shrunk keeps its `model_id`, as its features and so its profiles are the same."""
    extras = warping_tables(compiled.model, compiled.states) if second_pass else {}
    if model_id not in (None, compiled.tables.model_id):
        extras["model_id"] = model_id
    if profile:
        extras["profile"] = np.frombuffer(profile.pack(), np.uint8)
    return replace(compiled, tables=replace(compiled.tables, **extras)) if extras else compiled


def guessed_words(grammars: Iterable[Compiled]) -> dict[str, str]:
    """The words that are in no dictionary, and the phones that they were given."""
    lexicons = [compiled.lexicon for compiled in grammars]
    return {word.text: " ".join(lexicon.pronunciations[word][0]) for lexicon in lexicons for word in lexicon.guessed}


def listed_entries(names: Sequence[Name]) -> Entries:
    """The pronunciations that a list gives."""
    entries: Entries = {}
    for name in filter(lambda name: name.pronunciation, names):
        entries.setdefault(word_key(name.text), []).append(Transcription.checked(name.pronunciation, name.place))
    return entries
