"""Pronunciations: the user's lexicon, then CMUdict for English, then espeak-ng."""

import gzip
import re
from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, groupby, islice, product, zip_longest
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text
from dashvox.language.espeak import guess_ipa
from dashvox.language.formfile import Form, parse_form, without_comment
from dashvox.language.forms import Reader, combinations, reader_of
from dashvox.language.french import FRENCH, french_ways
from dashvox.language.ipa import Pronunciation, clean_symbols, parse_ipa
from dashvox.language.phones import ENGLISH, ENGLISH_PHONES, as_ipa, from_arpabet, from_ipa
from dashvox.language.spoken import plain_letters, spoken_words, word_key
from dashvox.language.words import Word

CMUDICT = Path(__file__).with_name("cmudict") / "cmudict.dict.gz"  # CMU's, unchanged; its licence lies beside it
_VARIANT_NUMBER = re.compile(r"\(\d+\)$")
_MOST_PHRASE_VARIANTS = 4
_MOST_READINGS = 16
_WESTERN = "en", "de", "fr", "es", "it"  # their voices do not know the letters of other languages


class Transcription(NamedTuple):
    """A user's phones. Some, such as `b e t`, read as both ARPAbet and IPA; the word's language then decides."""

    text: str
    place: str

    @classmethod
    def checked(cls, text: str, place: str) -> "Transcription":
        """For a word whose language is not known yet."""
        transcription = cls(text, place)
        if not parse_ipa(text):
            transcription.phones(ENGLISH)
        return transcription

    def phones(self, language: str) -> list[Pronunciation]:
        symbols, sounds = self.text.split(), parse_ipa(self.text)
        if sounds and language != ENGLISH:
            return [sounds]
        variants = from_arpabet(symbols)
        known = ENGLISH_PHONES.intersection(variants[0])
        if sounds and len(known) < len(set(variants[0])) and all(len(phone) == 1 for phone in known):
            return [from_ipa(sounds)]
        for symbol, phone in zip(symbols, variants[0], strict=True):
            if phone not in ENGLISH_PHONES:
                raise DashvoxError(
                    f"{self.place}: '{symbol}' is not a phone; write IPA such as /ˈʁaːdio/, "
                    f"or phones from: {' '.join(sorted(ENGLISH_PHONES))}"
                )
        return variants if language == ENGLISH else list(map(as_ipa, variants))


Entries = dict[str, list[Transcription | Form]]


@dataclass(frozen=True)
class Lexicon:
    pronunciations: dict[Word, list[Pronunciation]]  # a word with nothing to say is left out
    guessed: list[Word]


def read_lexicons(paths: Sequence[Path]) -> Entries:
    """The first file that has a word gives all its pronunciations."""
    return {word: entry for path in reversed(paths) for word, entry in read_lexicon(path).items()}


def read_lexicon(path: Path) -> Entries:
    """Lines of `word PHONE PHONE ...` in CMUdict, Sphinx or Kaldi style. Before a tab, a name may hold spaces.

    A line such as `Rd = road` is a spoken form.
    """
    entries: Entries = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = without_comment(line)
        if form := parse_form(line, f"{path}:{number}"):
            entries.setdefault(form.written, []).append(form)
            continue
        word, _, phones = (
            line.partition("\t") if re.match(r"[^\t]+\t+\S", line) else re.sub(r"\s", " ", line).partition(" ")
        )
        if not line or re.fullmatch(r"<.*>|\[.*\]|!sil", word.lower()):
            continue
        phones = re.sub(r"^\s*([\d.]+(\s+|$))*", "", phones)  # Kaldi's probabilities
        if not phones:
            raise DashvoxError(f"{path}:{number}: '{word}' has no phones; write a line such as 'radio R EY D IY OW'")
        key = word_key(_VARIANT_NUMBER.sub("", word.strip()))
        entries.setdefault(key, []).append(Transcription.checked(phones, f"{path}:{number}"))
    return entries


def reader_with(language: str, user: Mapping[str, Sequence[Transcription | Form]]) -> Reader:
    if not user:
        return reader_of(language)
    forms = [entry for entries in user.values() for entry in entries if isinstance(entry, Form)]
    return Reader(language, forms, _transcriptions(user))


def look_up(words: Iterable[Word], user: Mapping[str, Sequence[Transcription | Form]]) -> Lexicon:
    """Each word in all its readings. One that no dictionary has, such as `Saint-Denis`, is looked up in its parts."""
    wanted, transcribed = sorted(set(words)), _transcriptions(user)
    found: dict[Word, list[Pronunciation]] = {}
    guessed = []
    for language in sorted({word.language for word in wanted}):
        reader = reader_with(language, user)
        ways = {word: _ways(word.text, reader, transcribed) for word in wanted if word.language == language}
        keys = {key for own in ways.values() for way in own for key in (way.whole, *way.parts)}
        known = _cmudict_entries(keys) if language == ENGLISH else {}
        for key in keys & transcribed.keys():
            known[key] = list(dict.fromkeys(phones for entry in transcribed[key] for phones in entry.phones(language)))
        pieces = {word: [_pieces(way, language, known) for way in own] for word, own in ways.items()}
        guesses = _guess(
            sorted({key for own in pieces.values() for way in own for key in way} - known.keys()), language
        )
        known |= guesses
        for word, own in pieces.items():
            if variants := _variants([[known[key] for key in way] for way in own]):
                found[word] = variants
                guessed += [word] if not guesses.keys().isdisjoint(chain(*own)) else []
    return Lexicon(found, guessed)


class _Way(NamedTuple):
    """One reading of a word, as keys of a dictionary."""

    whole: str
    parts: list[str]


def _transcriptions(user: Mapping[str, Sequence[Transcription | Form]]) -> dict[str, list[Transcription]]:
    kept = {key: [entry for entry in entries if isinstance(entry, Transcription)] for key, entries in user.items()}
    return {key: entries for key, entries in kept.items() if entries}


def _ways(text: str, reader: Reader, transcribed: Container[str]) -> list[_Way]:
    written = _Way(word_key(text), spoken_words(text))
    if written.whole in transcribed or reader.is_plain(text):
        return [written]
    said = [" ".join(way) for way in combinations([piece.ways for piece in reader.pieces(text)], _MOST_READINGS)]
    return [written if way.split() == written.parts else _Way(way, way.split()) for way in said]


def _pieces(way: _Way, language: str, known: Container[str]) -> list[str]:
    """What is looked up or guessed. espeak-ng gets a name whole where it can, to link its words; letters go singly."""
    if way.whole in known:
        return [way.whole]
    if language == ENGLISH or any(part in known for part in way.parts):
        return way.parts
    runs = groupby(way.parts, lambda part: part.endswith("."))
    link = " " if " " in way.whole else "-"
    return [piece for spelled, run in runs for piece in (run if spelled else [link.join(run)])]


def _variants(ways: Sequence[Sequence[Sequence[Pronunciation]]]) -> list[Pronunciation]:
    """The first pronunciation of every reading comes before the second of any."""
    each = [islice(product(*choices), _MOST_PHRASE_VARIANTS if len(choices) > 1 else None) for choices in ways]
    joined = (tuple(chain(*variant)) for rank in zip_longest(*each, fillvalue=()) for variant in rank)
    return list(dict.fromkeys(filter(None, joined)))[: _MOST_READINGS if len(ways) > 1 else None]


def _guess(keys: Sequence[str], language: str) -> dict[str, list[Pronunciation]]:
    convert = from_ipa if language == ENGLISH else clean_symbols
    guesses = guess_ipa([plain_letters(key) if language in _WESTERN else key for key in keys], language)
    pairs = zip(keys, map(convert, guesses), strict=True)
    return {key: french_ways(key, phones) if language == FRENCH else [phones] for key, phones in pairs}


def _cmudict_entries(wanted: set[str]) -> dict[str, list[Pronunciation]]:
    entries: dict[str, list[Pronunciation]] = {}
    lines = sorted(gzip.decompress(CMUDICT.read_bytes()).decode().splitlines())
    spans = ((f"{word}{first}", f"{word}{end}") for word in sorted(wanted) for first, end in (" !", "()"))
    for line in (line for first, end in spans for line in lines[bisect_left(lines, first) : bisect_left(lines, end)]):
        head, _, phones = line.partition(" ")
        if (word := head.partition("(")[0]) in wanted:
            entries[word] = list(dict.fromkeys(entries.get(word, []) + from_arpabet(phones.partition("#")[0].split())))
    return entries
