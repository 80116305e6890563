"""Tables of the judges, and of what they know of each word."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.compiler.phonegraph import Label
from dashvox.grammar.deciding import idle_words
from dashvox.grammar.wordgraph import ANY_CONTACT, WordGraph
from dashvox.language.words import Word
from dashvox.reference.traits import Traits
from dashvox.reference.verdict import SLIGHT_PHONES

Spellings = Mapping[Word, Sequence[tuple[int, ...]]]


def verdict_tables(model: Model, labels: Sequence[Label], words: WordGraph, spelled: Spellings) -> dict[str, Any]:
    judges = {name: weights for name, weights in vars(model.calibration).items() if name.endswith("_judge")}
    return {
        "misfit_slack_q3": round(8 * model.tuning.filler_cost / 4),
        "misfit_shift": 0 if model.transform.timing.stride > 1 else 2,
        "label_traits": [traits.packed() for traits in _traits(labels, words, spelled)],
        **{f"{name}_q8": np.rint(256 * np.array(weights)) for name, weights in judges.items()},
    }


def idle_among(words: WordGraph, spelled: Spellings) -> set[Word]:
    return idle_words(words, lambda word: word.text != ANY_CONTACT and min(map(len, spelled[word])) <= SLIGHT_PHONES)


def _traits(labels: Sequence[Label], words: WordGraph, spelled: Spellings) -> list[Traits]:
    idle, sounds, rivals = idle_among(words, spelled), _sounds(spelled), dict[Label, int]()
    for arcs in words.arcs:
        count = len({arc.word for arc in arcs})
        for label in (Label(arc.marks, arc.word) for arc in arcs):
            rivals[label] = max(rivals.get(label, 1), count)

    def of(label: Label) -> Traits:
        if not (word := label.word):
            return Traits(0, 0, 0)
        phones = min(*map(len, spelled[word]), 255)
        return Traits(0 if word in idle else sounds[word], round(8 * math.log(rivals[label])), phones)

    return list(map(of, labels))


def _sounds(spelled: Spellings) -> dict[Word, int]:
    """Words that are written alike, or can be said alike, share a number: nothing that is heard can part them."""
    numbers: dict[Hashable, int] = {}
    sounds: dict[Word, int] = {}
    for word, ways in spelled.items():
        keys = word.text.casefold(), *ways
        sounds[word] = next((numbers[key] for key in keys if key in numbers), len(sounds) % 0xFFFF + 1)
        for key in keys:
            numbers.setdefault(key, sounds[word])
    return sounds
