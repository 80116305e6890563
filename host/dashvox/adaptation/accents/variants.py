"""Aalburg and Hoege's pronunciation scores, the phone mappings that follow from them, and a lexicon with variants."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.adaptation.accents.clustering import Segments
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.language import ipa
from dashvox.language.ipa import Pronunciation
from dashvox.language.phones import as_ipa
from dashvox.language.words import Word

Pronunciations = dict[Word, list[Pronunciation]]
WORD_BEGINNING, WORD_END = "WB", "WE"
_LEAST_OCCURRENCES = 10  # of a phone in a context, for a mapping to count


class Mapping(NamedTuple):
    phone: str
    left: str  # classes
    right: str
    heard_as: str
    share: float  # of the phone's occurrences in this context
    times: int


@dataclass(frozen=True)
class Scores:
    by_phone: dict[str, float]  # equation 8; 1 if the phone always fits best itself
    mappings: list[Mapping]  # the most frequent first

    def passing(self, least_score: float, least_share: float) -> list[Mapping]:
        return [m for m in self.mappings if self.by_phone[m.phone] >= least_score and m.share >= least_share]


def score_phones(model: Model, language: str, takes: Iterable[Aligned]) -> Scores:
    """Each aligned phone against the best of all phones over the same steps."""
    phone_set, voice = model.languages[language], Voice(model.mean_prior)
    weights = Segments(model, language).weights.astype(np.float32)
    ratios: dict[str, list[float]] = defaultdict(list)
    heard: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    for aligned in takes:
        features = voice.features(model, aligned.take.log_mel)
        log_densities = model.codebook.log_densities(features)
        top = log_densities.max(axis=1, keepdims=True)
        constant = model.codebook.sharpness * features.shape[1] * np.log(2 * np.pi) / 2
        costs = constant - top - np.log(np.exp(log_densities - top) @ weights.T)
        for word in _words(aligned):
            phones = tuple(phone_set.phones[phone] for phone, _ in word)
            for context, (phone, span) in zip(contexts(phones), word, strict=True):
                totals = _viterbi(costs[span].reshape(-1, len(phone_set.phones) - 1, phone_set.positions))
                ratios[context[0]].append(totals[phone - 1] / totals.min())
                heard[context][phone_set.phones[1 + totals.argmin()]] += 1
    mappings = [
        Mapping(*context, other, count / counts.total(), count)
        for context, counts in heard.items()
        for other, count in counts.items()
        if other != context[0] and counts.total() >= _LEAST_OCCURRENCES
    ]
    by_phone = {phone: float(np.mean(values)) for phone, values in sorted(ratios.items())}
    return Scores(by_phone, sorted(mappings, key=lambda mapping: (-mapping.share, mapping)))


def contexts(phones: Pronunciation) -> list[tuple[str, str, str]]:
    """Each phone with the classes of its neighbours."""
    classes = [WORD_BEGINNING, *map(ipa.phone_class, as_ipa(phones)), WORD_END]
    return list(zip(phones, classes, classes[2:], strict=False))


def with_variants(pronunciations: Sequence[Pronunciation], mappings: Sequence[Mapping]) -> list[Pronunciation]:
    """A variant for each place at which a mapping fits."""
    variants = [
        (*phones[:place], mapping.heard_as, *phones[place + 1 :])
        for phones in pronunciations
        for place, context in enumerate(contexts(phones))
        for mapping in mappings
        if mapping[:3] == context
    ]
    return list(dict.fromkeys([*pronunciations, *variants]))


def varied_words(plain: Pronunciations, mappings: Sequence[Mapping]) -> Pronunciations:
    """Only the words that gain a variant."""
    return {word: more for word, own in plain.items() if (more := with_variants(own, mappings)) != own}


def lexicon_text(words: Pronunciations) -> str:
    return "".join(f"{word.text}\t{' '.join(phones)}\n" for word, variants in words.items() for phones in variants)


def _words(aligned: Aligned) -> list[list[tuple[int, slice]]]:
    """Each word's phones and their steps."""
    phones, starts = aligned.alignment.phones(aligned.phone_set)
    words: list[list[tuple[int, slice]]] = []
    for phone, start, end in zip(phones.tolist(), starts, [*starts[1:], len(aligned.states)], strict=True):
        if phone:
            words += [[]] if start in aligned.alignment.boundaries or not words else []
            words[-1].append((phone, slice(start, end)))
    return words


def _viterbi(costs: Array) -> Array:
    """From (steps, phones, positions) to each phone's cheapest way through its positions."""
    totals = np.full(costs.shape[1:], np.inf)
    totals[:, 0] = costs[0, :, 0]
    for row in costs[1:]:
        totals[:, 1:] = np.minimum(totals[:, 1:], totals[:, :-1])
        totals += row
    return totals[:, -1]
