"""Chooses competitor words: real words that a driver might say in place of a word of the grammar."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import CompetitorSettings
from dashvox.aliases import Array
from dashvox.compiler.inventory import Inventory
from dashvox.grammar.graphs.relevance import alternatives_of
from dashvox.grammar.graphs.wordgraph import WordGraph
from dashvox.language import ipa
from dashvox.language.common_words import affixes_of, antonyms_of, common_words, function_words, is_determiner
from dashvox.language.phones import ENGLISH, as_ipa, from_ipa, phone_numbers
from dashvox.language.words import Word

Phones = tuple[int, ...]
Spellings = Mapping[Word, Sequence[Phones]]

_MOST_WORDS_WITH_NEIGHBOURS = 300
_MOST_CHOICES_FOR_OPPOSITES = 24  # a word among more is a name or a number, which has no opposite
_CHECKED_NEIGHBOURS = 8  # of each word; a model may keep fewer
_LEAST_STEM_PHONES = 3
_ALIKE_VOWELS = 1.5  # on the scale of `ipa.distance`; accents differ by this much
# A neighbour's distance is its edits of phones, plus its edits of phone classes, plus this times the log of its rank.
_RANK_WEIGHT = 0.25
_FARTHEST = 0.9  # edits for each phone


class Competitor(NamedTuple):
    text: str
    phones: Phones
    is_opposite: bool = False  # to act on the word in its place would do the reverse of what was asked


@dataclass(frozen=True)
class Competitors:
    common: list[Competitor]  # they compete with every word
    near: dict[Word, list[Competitor]]  # its opposites, and then the nearest first
    close: dict[Word, list[str]]  # the frequent words that differ from each by one phone, kept or not


class Vocabulary:
    """A language's frequent words in a model's phones. No two are homophones."""

    def __init__(self, language: str, phones: tuple[str, ...]) -> None:
        self.sounds = ("", *as_ipa(phones[1:]))
        numbers = {phone: number for number, phone in enumerate(phones)}
        self._language, texts, self._by_text = language, dict[Phones, str](), dict[str, Phones]()
        for text, said in common_words(language):
            known = numbers.keys() >= set(said)
            self._by_text[text] = tuple(map(numbers.__getitem__, said)) if known else phone_numbers(said, phones)
            texts.setdefault(self._by_text[text], text)
        self.words = [Competitor(text, said) for said, text in texts.items()]
        kinds = [ipa.phone_class(sound) if sound else "" for sound in self.sounds]
        self._classes = bytes(map(kinds.index, kinds)).ljust(256)
        self._strings = [bytes(word.phones) for word in self.words]
        self._class_strings = [string.translate(self._classes) for string in self._strings]

        def read(text: str) -> Phones:
            return phone_numbers(from_ipa(text.split()) if language == ENGLISH else tuple(text.split()), phones)

        affixes = affixes_of(language)
        self._negating = [Competitor(text, read(said)) for text, said in affixes.negating.items()]
        self._contrasting = [Competitor(text, read(said)) for text, said in affixes.contrasting.items()]
        self._endings = [(), *map(read, affixes.endings)]

    def inflected_forms(self, word: Phones) -> set[Phones]:
        """They include the word."""
        stems = [word[: len(word) - len(end)] for end in self._endings if word[len(word) - len(end) :] == end]
        return {word} | {stem + end for stem in stems if len(stem) >= _LEAST_STEM_PHONES for end in self._endings}

    def opposites(self, text: str, word: Phones, may_be_verb: bool) -> list[Competitor]:
        """Its antonyms, and its forms with another prefix. Only a verb gets forms that are no frequent words."""
        antonyms = [other for other in antonyms_of(text, self._language) if other in self._by_text]
        found = [Competitor(other, self._by_text[other]) for other in antonyms]
        for form in self._prefixed_forms(text, word):
            is_word = any(form.text + ending in self._by_text for ending in ("", "d", "ed", "s", "ing"))
            found += [form, form._replace(phones=self._by_text.get(form.text, form.phones))] * (is_word or may_be_verb)
        return [own._replace(is_opposite=True) for own in dict.fromkeys(found)]

    def _prefixed_forms(self, text: str, word: Phones) -> list[Competitor]:
        """The word with a negating prefix; or if it has a prefix, without that and with any other."""
        prefixes = [*self._negating, *self._contrasting]
        forms = [Competitor(prefix.text + text, prefix.phones + word) for prefix in self._negating]
        for prefix in prefixes:
            stem = word[len(prefix.phones) :]
            if text.startswith(prefix.text) and len(stem) >= _LEAST_STEM_PHONES:
                others = [Competitor("", ()), *(other for other in prefixes if other.text != prefix.text)]
                return [Competitor(other.text + text[len(prefix.text) :], other.phones + stem) for other in others]
        return forms if len(word) >= _LEAST_STEM_PHONES else []

    def neighbours(self, words: Sequence[Phones], count: int) -> dict[Phones, list[Competitor]]:
        """The frequent words that sound most like each of these."""
        strings, found = list(map(bytes, words)), dict[Phones, list[Competitor]]()
        class_edits = _edits([string.translate(self._classes) for string in strings], self._class_strings)
        rarity = _RANK_WEIGHT * np.log(np.arange(len(self.words)) + 100.0)
        for word, edits, more in zip(words, _edits(strings, self._strings), class_edits, strict=True):
            near = np.flatnonzero(edits <= max(_FARTHEST * len(word), 1))
            order = np.argsort(edits[near] + more[near] + rarity[near], kind="stable")
            found[word] = [self.words[rank] for rank in near[order[:count]]]
        return found

    def unlike(self, ways: Sequence[Phones], allowed: set[Phones], found: Iterable[Competitor]) -> list[Competitor]:
        """Each once, unless it is `allowed`, or an inflection or an accented form of the word with these `ways`."""
        seen, kept = allowed.union(*map(self.inflected_forms, ways)), []
        for own in found:
            if own.phones not in seen and not any(self._sound_alike(said, own.phones) for said in ways):
                kept.append(own)
            seen.add(own.phones)
        return kept

    def _sound_alike(self, a: Phones, b: Phones) -> bool:
        """Whether one may be the other in some accent."""
        pairs = [(self.sounds[x], self.sounds[y]) for x, y in zip(a, b, strict=False) if x != y]
        return len(a) == len(b) and all(
            ipa.phone_class(x).endswith("V") and ipa.distance(x, y) <= _ALIKE_VOWELS for x, y in pairs
        )


@lru_cache(maxsize=8)
def vocabulary_of(language: str, phones: tuple[str, ...]) -> Vocabulary:
    return Vocabulary(language, phones)


def _edits(strings: Sequence[bytes], others: Sequence[bytes]) -> Array:
    """Levenshtein distances. The import is late, so that tables from the cache start fast."""
    from rapidfuzz import process
    from rapidfuzz.distance import Levenshtein

    return process.cdist(strings, others, scorer=Levenshtein.distance, dtype=np.int16)


def choose_competitors(
    words: WordGraph,
    spelled: Spellings,
    inventory: Inventory,
    language: str,
    settings: CompetitorSettings,
    withheld: Collection[Phones] = (),
    more_opposites: Mapping[Word, Phones] | None = None,
) -> Competitors:
    """The common words are in the grammar's `language`, and a word's near ones in its own. Phones are the inventory's.

    Calibration can have words `withheld` from the vocabularies, and gives `more_opposites`.
    """
    alternatives, verbs = alternatives_of(words), _possible_verbs(words)
    ranked = sorted(alternatives, key=lambda word: (len(alternatives[word]), min(map(len, spelled[word]))))
    ranked = ranked[:_MOST_WORDS_WITH_NEIGHBOURS]
    common, near, close = list[Competitor](), dict[Word, list[Competitor]](), dict[Word, list[str]]()
    for name, phone_set in inventory.languages.items():
        vocabulary, offset = vocabulary_of(name, phone_set.phones), inventory.offsets[name]
        ways = {word: _in_language(own, offset, len(phone_set.phones)) for word, own in spelled.items()}
        if name == language:
            taken = {form for own in ways.values() for said in own for form in vocabulary.inflected_forms(said)}
            lacking = (own for own in vocabulary.words if own.phones not in taken and own.phones not in withheld)
            common = _shifted(islice(lacking, settings.common_words), offset)
        native = [word for word in ranked if word.language == name]
        neighbours = vocabulary.neighbours([ways[word][0] for word in native], 4 * _CHECKED_NEIGHBOURS)
        for word in native:
            said, text = ways[word][0], word.text.lower()
            opposites = (
                [Competitor("", more_opposites[word], True)] if more_opposites and word in more_opposites else []
            )
            if len(alternatives[word]) <= _MOST_CHOICES_FOR_OPPOSITES:
                opposites += vocabulary.opposites(text, said, word in verbs and text not in function_words(name))
            found = [*opposites, *(own for own in neighbours[said] if own.phones not in withheld)]
            allowed = {way for other in alternatives[word] for way in ways[other]}
            chosen = vocabulary.unlike(ways[word], allowed, found)[: len(opposites) + _CHECKED_NEIGHBOURS]
            if kept := chosen[: sum(own.is_opposite for own in chosen) + settings.near_words]:
                near[word] = _shifted(kept, offset)
            edits = _edits([bytes(said)], [bytes(own.phones) for own in chosen])[0]
            close[word] = [own.text for own, count in zip(chosen, edits, strict=True) if count == 1]
    return Competitors(common, near, {word: texts for word, texts in close.items() if texts})


def _in_language(ways: Sequence[Phones], offset: int, size: int) -> list[Phones]:
    """Those pronunciations that lie in one language of an inventory, in that language's own numbers."""
    shifted = (tuple(phone - offset for phone in said) for said in ways)
    return [said for said in shifted if all(0 < phone < size for phone in said)]


def _shifted(competitors: Iterable[Competitor], offset: int) -> list[Competitor]:
    return [own._replace(phones=tuple(phone + offset for phone in own.phones)) for own in competitors]


def _possible_verbs(words: WordGraph) -> set[Word]:
    """The words that stand only first in a command, apart from optional words, and those before a determiner.

    A German verb may also be last.
    """
    first = {(arc.word, arc.target) for arc in words.arcs[0]}
    uses = [(arc.word, arc.target) for arcs in words.arcs[: words.wake_start or None] for arc in arcs]
    last = {word for word, target in uses if target in words.endings and word.language == "de"}
    objects = {state for state, arcs in enumerate(words.arcs) if any(is_determiner(arc.word) for arc in arcs)}
    transitive = {word for word, target in uses if target in objects and target not in words.endings}
    return last | transitive | {word for word, _ in first} - {use[0] for use in uses if use not in first}
