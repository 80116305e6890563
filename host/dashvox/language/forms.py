"""Written text to the ways in which it is read out: abbreviations, initialisms, numbers and signs."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from dashvox.language.dialects import BRITISH, base_language
from dashvox.language.elision import ELIDING, elided_phones
from dashvox.language.figures import (
    LONG_ROMAN,
    ROMAN,
    figure_pattern,
    is_month,
    read_day,
    read_dotted_time,
    read_figure,
    read_roman,
    roman_value,
)
from dashvox.language.formfile import Form, Where, built_in_forms
from dashvox.language.numerals import NUMERALS
from dashvox.language.spoken import LETTER, SYMBOLS, plain_letters, spoken_words, tidy, word_key

Reading = tuple[str, ...]

MOST_READINGS = 64
_LONGEST_INITIALISM = 4  # of those that can also be read as a word
_VOWELS = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿœ"
_ONSET = re.compile(f"(?:s?ch?[lmnrw]?|[bfgkp][lnr]|[dtw]r|[gkprstwz]h|s[klmnpqtw]|s[pt]r|[dtz]w|p[fs]|.)?[{_VOWELS}]")
_ORDINARY_WORD = f"(?=(?i:[^ {_VOWELS}]*[{_VOWELS}]))[A-ZÀ-ÖØ-Þa-zß-öø-ÿ][a-zß-öø-ÿ]+"
_ORDINARY = re.compile(f"{_ORDINARY_WORD}(?: {_ORDINARY_WORD})*")
_CURRENCIES = "$€£"
_STYLISED = re.compile(  # signs that stand for letters, as in "P!nk" and "Ke$ha"
    r"(?<=[A-Za-z])!(?=[a-z])|(?<=[A-Z])!(?=[A-Z]{2})|(?<![\d$])\$+(?=[A-Za-z])|(?<=[a-z]{2})\$+(?!\s?[\d$])"
)
_DEGREE_AS_ORDINAL = "it", "es", "fr"  # keyboards have ° where º is meant


class Piece(NamedTuple):
    """A word, number or sign of a text."""

    written: str
    ways: list[str]  # phrases in lower case; a spelled letter has a full stop after it, as in dictionaries


class _Token(NamedTuple):
    text: str
    kind: str  # "word", "figure" or "sign"
    before: str  # what parts it from the last token
    after: str


def readings(text: str, language: str) -> list[Reading]:
    """The usual ways to say a text, the plainest first, as lower-case words. There are none if it has no words."""
    return reader_of(language).readings(text)


@cache
def reader_of(variety: str) -> "Reader":
    return Reader(variety)


def combinations(choices: Sequence[Sequence[str]], most: int) -> list[Reading]:
    """One of each; first those that stray least from the first choices."""
    best: list[tuple[int, Reading]] = [(0, ())]
    for ways in choices:
        longer = ((strayed + rank, (*said, way)) for strayed, said in best for rank, way in enumerate(ways))
        best = sorted(longer, key=lambda entry: entry[0])[:most]
    return [said for _, said in best if said]


class Reader:
    """`variety` is a language or a dialect. A user's `forms` take the place of its own.

    Words that the user has `transcribed` stay as they are.
    """

    def __init__(self, variety: str, forms: Iterable[Form] = (), transcribed: Container[str] = ()) -> None:
        self._variety, language = variety, base_language(variety)
        self._language, self._transcribed, self._numerals = language, transcribed, NUMERALS.get(language)
        self._layers = [_by_written(forms), _by_written(built_in_forms(language))]
        every = [form for layer in self._layers for own in layer.values() for form in own]
        self._endings = tuple({form.written.rstrip(".") for form in every if Where.ENDING in form.where})
        streets = [form for form in every if Where.STREET in form.where]
        self._streets = {word for form in streets for word in (form.written.rstrip("."), *form.said)}
        self._heads = {form.written.split()[0].rstrip(".") for form in every}
        odd = {form.written for form in every if not re.fullmatch(rf"{LETTER}+\.?", form.written)}
        listed = [
            rf"(?<!{LETTER})" * written[0].isalpha()
            + r"(?<![\d.,])" * written[0].isdigit()
            + re.escape(written).replace(r"\ ", r"\s+")
            + rf"(?!{LETTER})" * written[-1].isalpha()
            + r"(?![.,]?\d)" * written[-1].isdigit()
            for written in sorted(odd - {"-"}, key=lambda written: (-len(written), written))
        ]
        self._token = re.compile(
            rf"(?P<sign>{'|'.join(listed) or '(?!)'}|(?<![^\s(])-(?=[{_CURRENCIES}]?\.?\d)|[{SYMBOLS}])"
            rf"|(?P<figure>{figure_pattern(language)})|(?P<word>{LETTER}+(?:'{LETTER}+)*)",
            re.IGNORECASE,
        )

    def readings(self, text: str) -> list[Reading]:
        ways = combinations([piece.ways for piece in self.pieces(text)], MOST_READINGS)
        return list(dict.fromkeys(words for way in ways if (words := tuple(spoken_words(" ".join(way))))))

    def is_plain(self, text: str) -> bool:
        """Whether it is surely read just as it is written. Most names are, and this is quick to tell."""
        words = text.lower().split()
        if not (self._numerals and _ORDINARY.fullmatch(text) and self._heads.isdisjoint(words)):
            return False
        return not any(word.endswith(self._endings) or ROMAN.fullmatch(word) for word in words)

    def pieces(self, text: str) -> list[Piece]:
        """Every reading is one way of each piece."""
        text = _STYLISED.sub(_as_letters, tidy(text))
        tokens = self._tokens(text)
        shouted = text.isupper() and sum(token.kind == "word" for token in tokens) > 1
        address = any(token.kind == "figure" or self._key(token.text) in self._streets for token in tokens)
        return [
            Piece(token.text, list(dict.fromkeys(self._ways(tokens, index, shouted, address))))
            for index, token in enumerate(tokens)
        ]

    def _key(self, text: str) -> str:
        return word_key(text.replace("I", "ı") if self._language in ("tr", "az") else text)

    def _matches(self, text: str) -> Iterator[re.Match[str]]:
        """Letters and digits are parted, but not in a word that is transcribed, such as "MP3"."""
        start = 0
        for mixed in re.finditer(r"[^\W_]+", text) if self._transcribed else ():
            if not mixed[0].isalpha() and not mixed[0].isdigit() and self._key(mixed[0]) in self._transcribed:
                yield from (*self._token.finditer(text, start, mixed.start()), mixed)
                start = mixed.end()
        yield from self._token.finditer(text, start)

    def _elided(self, token: _Token) -> Iterator[_Token]:
        """An elided form keeps its apostrophe. It is parted from what is not read as written, as in "l'USB"."""
        head, apostrophe, rest = token.text.partition("'")
        if not apostrophe and token.after.startswith("'") and elided_phones(f"{head}'", self._language):
            yield token._replace(text=f"{head}'", after=token.after[1:])
        elif rest and elided_phones(f"{head}'", self._language) and self._stands_apart(token, rest):
            yield from (token._replace(text=f"{head}'", after=""), token._replace(text=rest, before=""))
        else:
            yield token

    def _stands_apart(self, token: _Token, word: str) -> bool:
        if self._key(token.text) in self._transcribed:
            return False
        abbreviated = token.after.startswith(".") and self._key(word) in self._heads
        return word.isupper() or abbreviated or self._key(word) in self._transcribed

    def _tokens(self, text: str) -> list[_Token]:
        found = list(self._matches(text))
        edges = [0, *(edge for match in found for edge in match.span()), len(text)]
        gaps = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
        tokens = [_Token(match[0], match.lastgroup or "word", *gaps[i : i + 2]) for i, match in enumerate(found)]
        for index in reversed(range(len(tokens) - 1)):  # "$5" is "five dollars"
            sign, figure = tokens[index : index + 2]
            if sign.text in _CURRENCIES and figure.kind == "figure" and not sign.after:
                tokens[index : index + 2] = figure._replace(after=""), sign._replace(after=figure.after)
            elif self._language in _DEGREE_AS_ORDINAL and re.fullmatch(
                r"[0-9]{1,3}°", sign.text + sign.after + figure.text
            ):
                tokens[index : index + 2] = [sign._replace(text=f"{sign.text}°", after=figure.after)]
        return [part for token in tokens for part in self._elided(token)] if self._language in ELIDING else tokens

    def _ways(self, tokens: Sequence[_Token], index: int, shouted: bool, address: bool) -> Iterator[str]:
        token = tokens[index]
        key = " ".join(self._key(token.text).split())
        if key in self._transcribed or self.is_plain(token.text) or key.endswith("'"):
            yield key
            return
        holding = _positions(tokens, index) | ({Where.IN_ADDRESS} if address else set())
        # In a station's name, such as "hr3" or "hr info", the letters abbreviate no title.
        numbered = Where.BEFORE_NUMBER in holding and not token.after
        if numbered:
            holding.discard(Where.BEFORE_WORD)
        if listed := self._listed(key, token.after.startswith("."), holding):
            yield from listed
            if Where.FIRST in holding and token.text.islower() and _is_consonants(key) and "." not in token.after:
                yield _spelled(key)
            yield from self._read_numeral_letter(token, holding, len(tokens) == 1)
        elif numbered and self._numerals and re.fullmatch("[a-z]{2,3}", token.text):
            yield from [_spelled(key)] if _is_consonants(key) else [key, _spelled(key)]
        elif token.kind == "figure" and self._numerals:
            yield from self._read_figure(tokens, index, key, holding)
        elif token.kind == "word" and self._numerals:
            yield from self._read_word(token, key, holding, shouted, len(tokens) == 1)
        else:
            yield key

    def _read_figure(self, tokens: Sequence[_Token], index: int, key: str, holding: set[Where]) -> list[str]:
        counts = index + 1 < len(tokens) and Where.BEFORE_WORD in holding
        ways = read_figure(number := key.removesuffix("°"), self._variety, tokens[index].after.startswith("."), counts)
        if number != key:
            ordinals = NUMERALS[self._language].ordinals(int(number))
            units = self._listed("°", False, holding | {Where.AFTER_NUMBER, Where.UNIT})
            degrees = [f"{way} {unit}" for unit in units for way in read_figure(number, self._variety, False, True)]
            return [*ordinals, ways[0], *degrees] if counts else [*degrees, *ordinals]
        onward = [self._key(token.text) for token in tokens[index + 1 : index + 3]]
        beside = [word for word in onward if word not in ("de", "of")][:1]
        if self._language == "en":  # "July 4"
            beside += [self._key(token.text) for token in tokens[:index][-1:]]
        if any(is_month(word, self._language) for word in beside):
            ways += read_day(key, self._language)
        if self._language != "en" or self._variety == BRITISH or onward[:1] in (["am"], ["pm"], ["a.m."], ["p.m."]):
            ways += read_dotted_time(key, self._variety)
        return ways

    def _listed(self, key: str, dotted: bool, holding: set[Where]) -> list[str]:
        splits = [("", key), *((key.removesuffix(end), end) for end in self._endings if key[1:].endswith(end))]
        for layer in self._layers:
            ways = [
                way
                for stem, written in splits
                for form in (*(layer.get(f"{written}.", ()) if dotted else ()), *layer.get(written, ()))
                if form.where - {Where.ENDING} <= holding and (Where.ENDING in form.where) == bool(stem)
                for said in map(_with_letters_marked, form.said)
                for way in ((stem + said, f"{stem} {said}") if stem else (said,))  # apart, espeak-ng sees the seam
            ]
            if ways:  # "HR" is not only "Herr"
                initials = Where.IN_CAPITALS in holding and re.fullmatch("[a-z]{2,3}", key)
                return [*ways, _spelled(key)] if initials and layer is self._layers[-1] else ways
        return []

    def _read_word(self, token: _Token, key: str, holding: set[Where], shouted: bool, alone: bool) -> list[str]:
        capitals, plain, spelled = token.text.isupper(), plain_letters(key), _spelled(key)
        follows = Where.AFTER_WORD in holding and not alone
        if len(key) == 1:
            initial = capitals and not alone and token.after.startswith(".")
            return [spelled if initial else key, *self._read_numeral_letter(token, holding, alone)]
        if capitals and follows and Where.IN_ADDRESS in holding and LONG_ROMAN.fullmatch(key):
            return [*read_roman(key, self._language, True), spelled, key]
        if ROMAN.fullmatch(key) and (capitals or follows):
            numbers = read_roman(key, self._language, follows or alone)
            return [*numbers, *([spelled] if len(key) == 2 else [])] if capitals else [key, *numbers]
        if self._language == "fr" and (century := re.fullmatch("([IVX]+)(?:e|ème)", token.text)):
            numeral = century[1].lower()
            return [*(NUMERALS["fr"].ordinals(roman_value(numeral)) if ROMAN.fullmatch(numeral) else ()), key]
        if joined := re.fullmatch("(.*[a-z])([A-Z]{2,3})", token.text):  # as in "SiriusXM"
            return [f"{self._key(joined[1])} {_spelled(joined[2].lower())}", key]
        if "'" in key or (not plain.isascii() and not capitals) or max(plain) > "ɏ":
            return [key]
        if not any(letter in _VOWELS for letter in plain):
            return [spelled] if capitals else [key, spelled]
        if not capitals:
            return [key]
        if len(key) <= _LONGEST_INITIALISM and not _ONSET.match(plain):
            return [spelled, key]
        return [key, spelled] if len(key) <= _LONGEST_INITIALISM - (shouted or not key.isascii()) else [key]

    def _read_numeral_letter(self, token: _Token, holding: set[Where], alone: bool) -> list[str]:
        """I, V or X as a number. Before a word it is often an initial, an article or the English pronoun."""
        if alone or token.text not in ("I", "V", "X") or not self._numerals or Where.BEFORE_NUMBER in holding:
            return []
        follows, in_address = Where.AFTER_WORD in holding, Where.IN_ADDRESS in holding
        if Where.BEFORE_WORD not in holding:
            fits = follows
        elif token.after.startswith("."):
            fits = follows and in_address and self._language == "de"
        elif self._language == "en":
            fits = follows and (in_address or token.text != "I")
        else:
            fits = follows or token.text != "I"
        return read_roman(token.text.lower(), self._language, follows) if fits else []


def _as_letters(signs: re.Match[str]) -> str:
    letters = signs[0].replace("!", "i").replace("$", "s")
    return letters.upper() if signs.string[signs.end() :][:1].isupper() else letters


def _is_consonants(word: str) -> bool:
    return bool(re.fullmatch("[b-df-hj-np-tv-xz]{2,}", word))


def _by_written(forms: Iterable[Form]) -> dict[str, list[Form]]:
    found = defaultdict(list)
    for form in forms:
        found[form.written].append(form)
    return dict(found)


def _positions(tokens: Sequence[_Token], index: int) -> set[Where]:
    """Commas and brackets part a text into names."""
    token, alone = tokens[index], len(tokens) == 1
    last = tokens[index - 1].kind if index and not re.search("[,;()]", token.before) else None
    following = tokens[index + 1].kind if index + 1 < len(tokens) and not re.search("[,;()]", token.after) else None
    holds = {
        Where.BEFORE_WORD: alone or following,
        Where.AFTER_WORD: alone or last,
        Where.BEFORE_NUMBER: following == "figure",
        Where.AFTER_NUMBER: last == "figure",
        Where.UNIT: alone or last == "figure",
        Where.AFTER_COMMA: index and "," in token.before,
        Where.FIRST: following and not last,
        Where.IN_CAPITALS: token.text.isupper(),
        Where.STREET: True,
    }
    return {where for where, true in holds.items() if true}


def _spelled(letters: Iterable[str]) -> str:
    return " ".join(f"{letter}." for letter in letters)


def _with_letters_marked(phrase: str) -> str:
    words = phrase.split()
    return _spelled(words) if len(words) > 1 and max(map(len, words)) == 1 else phrase
