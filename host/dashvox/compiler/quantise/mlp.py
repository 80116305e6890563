"""Tables of the confidence model's MLPs, and of what it needs to know about each word."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.compiler.competitors import Spellings
from dashvox.compiler.phonegraph import Label
from dashvox.grammar.graphs.relevance import irrelevant_words, is_whole_slot, states_within_values
from dashvox.grammar.graphs.wordgraph import Mark, WordGraph, is_placeholder
from dashvox.language.common_words import function_words
from dashvox.language.words import Word
from dashvox.reference.search.labels import Traits
from dashvox_codegen.thresholds import FUNCTION_WORD_PHONES

_FEW_CHOICES = 8


def mlp_tables(model: Model, labels: Sequence[Label], words: WordGraph, spelled: Spellings) -> dict[str, Any]:
    calibration = model.calibration
    return {
        "mismatch_slack_q3": round(8 * model.step_thresholds().mismatch_slack),
        "mismatch_shift": 0 if model.transform.timing.stride > 1 else 2,
        "label_traits": [traits.packed() for traits in _traits(labels, words, spelled, calibration.format)],
        "word_mlp_q8": np.rint(256 * np.array(calibration.word_mlp)),
        "leftover_mlp_q8": np.rint(256 * np.array(calibration.leftover_mlp)),
        "sentence_mlp_q8": np.rint(256 * np.array(calibration.sentence_mlp)),
        "wake_mlp_q8": np.rint(256 * np.array(calibration.wake_mlp)),
    }


def irrelevant_among(words: WordGraph, spelled: Spellings) -> set[Word]:
    return irrelevant_words(
        words, lambda word: not is_placeholder(word.text) and min(map(len, spelled[word])) <= FUNCTION_WORD_PHONES
    )


def _traits(labels: Sequence[Label], words: WordGraph, spelled: Spellings, model_format: int) -> list[Traits]:
    irrelevant, homophone_ids, branching = irrelevant_among(words, spelled), _homophone_ids(spelled), dict[Label, int]()
    reduced = _function_word_labels(words) if model_format > 2 else set()
    if model_format > 2:
        homophone_ids = _with_synonyms_joined(homophone_ids, words)
    for arcs in words.arcs:
        count = len({arc.word for arc in arcs})
        for label in (Label(arc.marks, arc.word) for arc in arcs):
            branching[label] = max(branching.get(label, 1), count)

    def of(label: Label) -> Traits:
        if not (word := label.word):
            return Traits(0, 0, 0)
        phones = min(*map(len, spelled[word]), 255)
        homophone_id = 0 if word in irrelevant else homophone_ids[word]
        return Traits(homophone_id, round(8 * math.log(branching[label])), phones, label in reduced)

    return list(map(of, labels))


def _function_word_labels(words: WordGraph) -> set[Label]:
    """A word is not reduced where it is a whole sentence or slot, or one of many choices as the letter "a" is."""
    languages = {arc.word.language for arcs in words.arcs for arc in arcs}
    listed = {Word(text, language) for language in languages for text in function_words(language)}
    reduced, stressed = set[Label](), set[Label]()
    for state, arcs in enumerate(words.arcs):
        choices = Counter(arc.target for arc in arcs)
        for arc in (arc for arc in arcs if Word(arc.word.text.casefold(), arc.word.language) in listed):
            is_alone = (not state and arc.target in words.endings) or is_whole_slot(words, arc) or arc.word.text == "A"
            (stressed if is_alone or choices[arc.target] > _FEW_CHOICES else reduced).add(Label(arc.marks, arc.word))
    return reduced - stressed


def _with_synonyms_joined(homophone_ids: Mapping[Word, int], words: WordGraph) -> dict[Word, int]:
    """Words also share a number if they stand for a value and can always replace each other, as inflected forms do."""
    uses: dict[int, set[tuple[int, tuple[Mark, ...], int] | None]] = defaultdict(set)
    valued = states_within_values(words)
    for state, arcs in enumerate(words.arcs):
        for arc in arcs:
            uses[homophone_ids[arc.word]].add((state, arc.marks, arc.target) if arc.target in valued else None)
    first: dict[Hashable, int] = {}
    joined = {number: first.setdefault(frozenset(own), number) for number, own in uses.items() if None not in own}
    return {word: joined.get(number, number) for word, number in homophone_ids.items()}


def _homophone_ids(spelled: Spellings) -> dict[Word, int]:
    """Words that are written or pronounced alike share a number, because no sound can tell them apart."""
    numbers: dict[Hashable, int] = {}
    homophone_ids: dict[Word, int] = {}
    for word, variants in spelled.items():
        keys = word.text.casefold(), *variants
        homophone_ids[word] = next((numbers[key] for key in keys if key in numbers), len(homophone_ids) % 0xFFFF + 1)
        for key in keys:
            numbers.setdefault(key, homophone_ids[word])
    return homophone_ids
