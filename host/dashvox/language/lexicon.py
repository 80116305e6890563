"""Pronunciations: the user's lexicon, then CMUdict for English, then espeak-ng."""

import gzip
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, product
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text
from dashvox.language.espeak import guess_ipa
from dashvox.language.french import FRENCH, with_mute_e
from dashvox.language.ipa import Pronunciation, clean_symbols, parse_ipa
from dashvox.language.phones import ENGLISH, ENGLISH_PHONES, as_ipa, from_arpabet, from_ipa
from dashvox.language.spoken import plain_letters, spoken_words, word_key
from dashvox.language.words import Word

CMUDICT = Path(__file__).with_name("cmudict") / "cmudict.dict.gz"  # CMU's, unchanged; its licence lies beside it
_VARIANT_NUMBER = re.compile(r"\(\d+\)$")
_MOST_PHRASE_VARIANTS = 4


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


Entries = dict[str, list[Transcription]]


@dataclass(frozen=True)
class Lexicon:
    pronunciations: dict[Word, list[Pronunciation]]  # a word with nothing to say is left out
    guessed: list[Word]


def read_lexicons(paths: Sequence[Path]) -> Entries:
    """The first file that has a word gives all its pronunciations."""
    return {word: entry for path in reversed(paths) for word, entry in read_lexicon(path).items()}


def read_lexicon(path: Path) -> Entries:
    """Lines of `word PHONE PHONE ...` in CMUdict, Sphinx or Kaldi style. Before a tab, a name may hold spaces."""
    entries: Entries = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = re.sub(r"^\s*(;;;|#).*|\s#.*", "", line).strip()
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


def look_up(words: Iterable[Word], user: Mapping[str, list[Transcription]]) -> Lexicon:
    """A word that no dictionary has, such as `Saint-Denis`, is looked up in its parts."""
    parts = {word: [word_key(word.text), *spoken_words(word.text)] for word in sorted(set(words))}
    found: dict[Word, list[Pronunciation]] = {}
    guessed = []
    for language in sorted({word.language for word in parts}):
        members = [word for word in parts if word.language == language]
        keys = {key for word in members for key in parts[word]}
        known = _cmudict_entries(keys) if language == ENGLISH else {}
        for key in keys & user.keys():
            known[key] = list(dict.fromkeys(phones for entry in user[key] for phones in entry.phones(language)))
        pieces = {word: _pieces(word, parts[word], known) for word in members}
        guesses = _guess(sorted({key for word in members for key in pieces[word]} - known.keys()), language)
        known |= guesses
        for word in members:
            choices = [known[key] for key in pieces[word]]
            variants = islice(product(*choices), _MOST_PHRASE_VARIANTS if len(choices) > 1 else None)
            if joined := [phones for variant in variants if (phones := tuple(chain(*variant)))]:
                found[word] = joined
                guessed += [word] if not guesses.keys().isdisjoint(pieces[word]) else []
    return Lexicon(found, guessed)


def _pieces(word: Word, keys: list[str], known: Mapping[str, object]) -> list[str]:
    """What is looked up or guessed. espeak-ng gets a name whole where it can, to link its words."""
    whole, *parts = keys
    if whole in known:
        return [whole]
    if word.language == ENGLISH or any(part in known for part in parts):
        return parts
    return [(" " if " " in whole else "-").join(parts)] if parts else []


def _guess(keys: Sequence[str], language: str) -> dict[str, list[Pronunciation]]:
    convert = from_ipa if language == ENGLISH else clean_symbols
    guesses = guess_ipa(list(map(plain_letters, keys)), language)
    pairs = zip(keys, map(convert, guesses), strict=True)
    return {key: with_mute_e(key, phones) if language == FRENCH else [phones] for key, phones in pairs}


def _cmudict_entries(wanted: set[str]) -> dict[str, list[Pronunciation]]:
    entries: dict[str, list[Pronunciation]] = {}
    for line in gzip.decompress(CMUDICT.read_bytes()).decode().splitlines():
        head, _, phones = line.partition(" ")
        if (word := head.partition("(")[0]) in wanted:
            entries[word] = list(dict.fromkeys(entries.get(word, []) + from_arpabet(phones.partition("#")[0].split())))
    return entries
