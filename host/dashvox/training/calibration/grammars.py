"""Random grammars like those of real use, each made around phrases that the held-out speech holds."""

import random
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.compiler.competitors import choose_competitors, vocabulary_of
from dashvox.compiler.inventory import Inventory
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.pipeline import Compiled, quantise
from dashvox.compiler.quantise.competitors import CompetitorTrees
from dashvox.compiler.stategraph import expand
from dashvox.grammar.loader import load_grammar
from dashvox.language import ipa
from dashvox.language.common_words import function_words
from dashvox.language.lexicon import look_up
from dashvox.language.phones import as_ipa, phone_numbers
from dashvox.language.words import Word
from dashvox.training.augmentation.examples import Examples, Rng
from dashvox.training.calibration.phrases import Phones, Phrase, draw_phrase

_LIST_SIZES = 3, 8, 8, 35, 35, 100, 300, 1200
_SLOT_SIZES = 1, 1, 2, 3, 5, 8, 12, 60
_CLEAR_FRAMES = 22  # a shorter word is too slurred to stand for a slot's value or a digit
_MOST_SAID = 50
_MOST_COMMANDS = 12  # a longer list is of names, which have no opposites
_ENOUGH_WORDS, _FUNCTION_WORDS = 600, 200
_RARE_WORDS_SHARE = 0.4  # of the grammars get no competitor that is said, as when a driver says a name
_MISPRONOUNCED_SHARE = 0.06  # of the words have one phone that the speaker does not say, as after a poor guess by G2P
_DIGITS_AS_LETTERS = str.maketrans("0123456789", "bcdfghjklm")


class Trial(NamedTuple):
    rules: list[str]
    listed: list[Phrase]  # sentences of the grammar
    unlisted: list[Phrase]  # the same but for one word
    near_misses: list[Phrase]  # and the grammar has an opposite or a like word in its place


class _Part(NamedTuple):
    words: tuple[Phones, ...]
    is_slot: bool
    is_clear: bool


class _Words(NamedTuple):
    long: list[Phones]
    short: list[Phones]
    neighbours: list[Array]  # the phones most like each one but the pause

    @staticmethod
    @lru_cache(maxsize=1)
    def of(examples: Examples) -> "_Words":
        words = sorted({word for spoken in examples.utterances for word in Phrase.whole(spoken).words})
        long, short = [word for word in words if len(word) > 2], [word for word in words if 1 < len(word) < 5]
        sounds = as_ipa(examples.phone_set.phones[1:])
        neighbours = [1 + np.argsort([ipa.distance(a, b) for b in sounds])[1:25] for a in sounds]
        return _Words(long or words, short or words, neighbours)


@lru_cache(maxsize=1)
def _function_word_names(language: str, phones: tuple[str, ...]) -> dict[Phones, str]:
    """Each pronunciation of a word gets that word in another case. Those that would cause an elision are left out."""
    vowels = "aàeèhiou" if language in ("fr", "it") else ""
    texts = (text for text in function_words(language) if text.isalpha() and text[0] not in vowels)
    lexicon = look_up((Word(text, language) for text in texts), {})
    return {
        phone_numbers(said, phones): name
        for (text, _), ways in lexicon.pronunciations.items()
        for said, name in zip(ways, dict.fromkeys([text, text.title(), text.upper()]), strict=False)
    }


class GrammarWriter:
    """Writes JSGF whose words stand for strings of phones."""

    def __init__(self, examples: Examples, rng: Rng) -> None:
        self.examples, self.rng = examples, rng
        self.names: dict[Phones, str] = {}
        self.opposites: dict[Phones, Phones] = {}  # of words in the grammar
        self.words = _Words.of(examples)
        self.language = examples.utterances[0].language
        self.vocabulary = vocabulary_of(self.language, examples.phone_set.phones)

    def kinds(self) -> list[Callable[[], Trial]]:
        return [self.word_list, self.sentences, self.word_list, self.sentences, self.loop]

    def word_list(self) -> Trial:
        """Single commands, or names; these are bare, or follow a word such as "call"."""
        rng = self.rng
        size, listed, unlisted, entries = int(rng.choice(_LIST_SIZES)), list[Phrase](), list[Phrase](), []
        for _ in range(min(size, _MOST_SAID)):
            phrase = draw_phrase(self.examples, 1 if rng.random() < 0.85 else 2, rng)
            draw = rng.random()
            (listed if draw > 0.11 or not listed else unlisted).append(phrase)
            if size <= _MOST_COMMANDS and rng.random() < 0.3:
                entries += [self._with_opposite(phrase.words, 0, lacking=listed[-1] is not phrase)]
            entries += [phrase.words] * (listed[-1] is phrase)
            entries += [self._padded(phrase.words)] * (draw < 0.06)
            entries += [(*phrase.words[:-1], self._near_miss(phrase.words[-1]))] * (0.06 <= draw < 0.2)
        entries += [(self._any_word(),) for _ in range(size - len(entries))]
        choice = f"({' | '.join(dict.fromkeys(map(self._text, entries)))})"
        return Trial([choice + " {name}" * (rng.random() < 0.5)], listed, unlisted, [])

    def sentences(self) -> Trial:
        """Commands with slots and optional parts. Some lack the value that is said, or a relevant word."""
        rng, trial = self.rng, Trial([], [], [], [])
        for _ in range(int(rng.choice([8, 20, 30]))):
            phrase = draw_phrase(self.examples, int(rng.choice([1, 2, 2, 2, 3, 3, 4, 5, 7, 9, 11, 14])), rng)
            parts = self._parts(phrase, slotted=rng.random() < 0.8)
            slots = [n for n, (_, is_slot, _) in enumerate(parts) if is_slot]
            clear = [n for n, (_, _, is_clear) in enumerate(parts) if is_clear]
            values = (slots if rng.random() < 0.6 else clear) or [len(parts) - 1]
            lacking = rng.choice(values) if trial.listed and rng.random() < 0.4 else None
            texts, is_near = [self._optional_part()], lacking is not None and rng.random() < 0.4
            for number, (words, is_slot, _) in enumerate(parts):
                has_like = is_near if number == lacking else rng.random() < 0.28
                texts += [self._choice(words, is_slot, number == lacking, has_like, number), self._optional_part()]
            if len(parts) > 3 and rng.random() < 0.5:  # its end is optional, as in "with milk"
                cut = 2 * int(rng.integers(len(parts) // 2, len(parts))) + 1
                texts = [*texts[:cut], "[", *texts[cut:], "]"]
            trial.rules.append(" ".join(texts))
            (trial.listed if lacking is None else trial.near_misses if is_near else trial.unlisted).append(phrase)
        return trial

    def loop(self) -> Trial:
        """Any string of a dozen or two short words, as of digits or letters."""
        rng, words, listed, unlisted = self.rng, list[Phones](), [], []
        for _ in range(int(rng.integers(3, 7))):
            whole = Phrase.whole(draw_phrase(self.examples, 1, rng).spoken)
            triples = zip(whole.places, whole.words, whole.frames, strict=True)
            places = [place for place, word, frames in triples if frames >= _CLEAR_FRAMES and len(word) < 6][:6]
            phrase = Phrase(whole.spoken, tuple(places or whole.places[:3]))
            words += phrase.words[:5]
            listed += [phrase.part(first, min(first + size, 5)) for first in (0, len(places) > 2) for size in (3, 5)]
            unlisted += [phrase.part(2, 6)] * (len(places) > 5)
        words += [self._any_of(self.words.short) for _ in range(4)]
        digit, lead = self._either(words), f"[{self._text([self._any_word()])}] "
        return Trial([f"{lead}({digit}{f' {digit}' * int(rng.choice([0, 0, 1]))}+) {{number}}"], listed, unlisted, [])

    def compile(self, model: Model, rules: Sequence[str], wake_phrases: Sequence[Phrase] = ()) -> Compiled:
        lines = [f"public <rule{number}> = {rule};" for number, rule in enumerate(rules)]
        with tempfile.TemporaryDirectory(prefix="dashvox-") as folder:
            (path := Path(folder) / "trial.jsgf").write_text(
                "\n".join([f"#JSGF V1.0 UTF-8 {self.language};", "grammar trial;", *lines])
            )
            grammar = load_grammar(path, wake_phrases=[self._text(phrase.words) for phrase in wake_phrases])
        spelled = self.spellings()
        phone_set, settings, trees = self.examples.phone_set, model.calibration.competitors, None
        graph = expand(spell(grammar.words, spelled), phone_set, model.search_tuning())
        if settings.kept_steps and not wake_phrases:
            withheld = {*self.words.long, *self.words.short} if self.rng.random() < _RARE_WORDS_SHARE else set()
            used = {word: spelled[word] for word in grammar.vocabulary()}
            inventory = Inventory({self.language: phone_set})
            opposites = {Word(self.name(word), self.language): other for word, other in self.opposites.items()}
            competitors = choose_competitors(
                grammar.words, used, inventory, self.language, settings, withheld, opposites
            )
            trees = CompetitorTrees(competitors, phone_set, model, graph.states)
        return quantise(model, graph, grammar.words, spelled, trees=trees)

    def spellings(self) -> dict[Word, list[Phones]]:
        """Wake phrases are read in lower case."""
        named = [(name, self._in_dictionary(phones)) for phones, name in self.names.items()]
        return {Word(name, self.language): [said] for name, said in [*((a.lower(), b) for a, b in named), *named]}

    def name(self, word: Phones) -> str:
        """A function word keeps its text, by which the compiler knows it."""
        text = _function_word_names(self.language, self.examples.phone_set.phones).get(word)
        return self.names.setdefault(word, text or f"w{len(self.names)}x".translate(_DIGITS_AS_LETTERS))

    def _in_dictionary(self, word: Phones) -> Phones:
        """It is the same at every call."""
        rng = random.Random(str(word))
        if len(word) < 5 or rng.random() > _MISPRONOUNCED_SHARE:
            return word
        place = rng.randrange(len(word))
        return *word[:place], int(rng.choice(self.words.neighbours[word[place] - 1][:4])), *word[place + 1 :]

    def _text(self, words: Iterable[Phones]) -> str:
        return " ".join(map(self.name, words))

    def _either(self, words: Iterable[Phones]) -> str:
        return f"({' | '.join(dict.fromkeys(map(self.name, words)))})"

    def _parts(self, phrase: Phrase, slotted: bool) -> list[_Part]:
        """Single words, and slots of up to three words of which one is clear."""
        words, frames, parts = list(phrase.words), phrase.frames, list[_Part]()
        reduced = _function_word_names(self.language, self.examples.phone_set.phones)
        while words:
            size = int(self.rng.choice([1, 1, 2, 2, 3]))
            is_slot = slotted and max(frames[:size]) >= _CLEAR_FRAMES and self.rng.random() < (0.7 if parts else 0.3)
            size = size if is_slot else 1
            is_clear = max(frames[:size]) >= _CLEAR_FRAMES and not (size == 1 and words[0] in reduced)
            parts.append(_Part(tuple(words[:size]), bool(is_slot), is_clear))
            del words[:size], frames[:size]
        return parts

    def _choice(self, words: tuple[Phones, ...], is_slot: bool, lacking: bool, has_like: bool, number: int) -> str:
        """Other values are unlike the one that is said, or share its last word. If `has_like`, one nearly is it."""
        rng, values = self.rng, list[tuple[Phones, ...]]()
        for _ in range(int(rng.choice(_SLOT_SIZES)) if is_slot else int(rng.choice([0, 0, 0, 1, 3])) + lacking):
            first = self._any_of(self.words.short) if len(words[0]) < 4 or rng.random() < 0.3 else self._any_word()
            shares = len(words) > 1 and (not lacking or len(words[0]) > 2) and rng.random() < 0.5
            values.append((first, *words[1:]) if shares else (first,))
        longest = max(range(len(words)), key=lambda place: len(words[place]))
        if has_like and len(values) <= _MOST_COMMANDS and rng.random() < 0.5:
            values = [*values[: len(values) - (lacking and not is_slot)], self._with_opposite(words, longest, lacking)]
        elif has_like:
            values = values[: len(values) - (lacking and not is_slot)]
            values.append((*words[:longest], self._near_miss(words[longest]), *words[longest + 1 :]))
        values = [value for value in values if value != words] + [words] * (not lacking) or [(self._any_word(),)]
        values += [words[1:]] * (len(words) > 1 and not lacking and rng.random() < 0.3)  # "some milk", or "milk"
        choice = f"({' | '.join(dict.fromkeys(map(self._text, values)))})" + f" {{slot{number}}}" * is_slot
        return f"[{choice}]" if number and rng.random() < 0.2 else choice

    def _optional_part(self) -> str:
        """Mostly none; else one that is not said."""
        draw, short = self.rng.random(), self._text([self._any_of(self.words.short)])
        if draw > 0.16:
            return ""
        values = self._either(self._any_word() for _ in range(self.rng.integers(2, 7)))
        return f"[{short}]" if draw < 0.02 else f"[{short * (draw < 0.08)} {values} {{extra}}]"

    def _padded(self, words: tuple[Phones, ...]) -> tuple[Phones, ...]:
        """With a short word before or after, which at times echoes the end: "go home" for "go"."""
        draw, short = self.rng.random(), self._any_of(self.words.short)
        echoes = [word for word in self.words.short if words[-1][-1] in word and len(word) < 4] or [short]
        return (short, *words) if draw < 0.35 else (*words, short if draw < 0.55 else self._any_of(echoes))

    def _with_opposite(self, said: tuple[Phones, ...], place: int, lacking: bool) -> tuple[Phones, ...]:
        """The words for the grammar. The one at `place` has an opposite, and if it is `lacking`, that is what is said.

        Few opposites are ever recorded, so words that differ as they do stand in: by a prefix, or as "on" and "off".
        """
        word, prefix, draw = said[place], self._any_word()[:2], self.rng.random()
        if len(word) > 4 and draw < 0.7:
            other = word[2:] if draw < 0.5 else prefix + word[2:]
        else:
            other = prefix + word if draw > 0.85 else self._near_miss(word)
        listed, opposite = (other, word) if lacking else (word, other)
        self.opposites[listed] = opposite
        return *said[:place], listed, *said[place + 1 :]

    def _near_miss(self, word: Phones) -> Phones:
        """A real word that sounds like it; or half of it, alone or with another's half; or some phones changed."""
        if self.rng.random() < 0.55 and (neighbours := self._real_neighbours(word)):
            return self._any_of(neighbours)
        rng, phones, draw, half = self.rng, list(word), self.rng.random(), (len(word) + 1) // 2
        if draw < 0.25 and len(word) > 3:
            return word[:half] if draw < 0.12 else word[-half:]
        if draw < 0.55:
            return (*word[:half], *self._any_word()[-2:]) if draw < 0.4 else (*self._any_word()[:2], *word[-half:])
        for place in rng.choice(len(word), (len(word) + 2) // 3, replace=False):
            phones[place] = int(rng.choice(self.words.neighbours[phones[place] - 1]))
        return tuple(phones)

    def _real_neighbours(self, word: Phones) -> list[Phones]:
        near = self.vocabulary.neighbours([word], 10)[word]
        return [own.phones for own in self.vocabulary.unlike([word], set(), near)]

    def _any_word(self) -> Phones:
        """Little speech has too few for a long list, so most are then frequent words, or made of two halves."""
        word = self._any_of(self.words.long)
        if len(self.words.long) >= _ENOUGH_WORDS or self.rng.random() > 0.8:
            return word
        if frequent := self.vocabulary.words[_FUNCTION_WORDS:]:
            return frequent[self.rng.integers(len(frequent))].phones
        other = self._any_of(self.words.long)
        return *word[: len(word) // 2], *other[len(other) // 2 :]

    def _any_of(self, words: Sequence[Phones]) -> Phones:
        return words[int(self.rng.integers(len(words)))]
