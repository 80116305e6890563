"""The words that a speller learns from, with the pronunciations that the host gives them."""

import gzip
import importlib
import math
import random
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest
from pathlib import Path

import faker
import wordfreq

from dashvox.files.textfile import read_text
from dashvox.language.ipa import Pronunciation
from dashvox.language.lexicon import CMUDICT, look_up
from dashvox.language.spoken import word_key
from dashvox.language.words import Word

Dictionary = dict[str, list[Pronunciation]]
MARKED = {"en": "", "de": "äöüßé", "fr": "àâçèéêëîïô", "es": "áéíñóúü", "it": "àèéìòù"}
_NAMES = {"de": "de_DE de_AT de_CH", "fr": "fr_FR fr_CA fr_CH fr_BE", "es": "es_ES es_MX es_CO", "it": "it_IT"}
_COMMONEST = 3000
_COMMON_WORDS, _RARE_WORDS = 18_000, 14_000


def alphabet(language: str) -> str:
    """The apostrophe, the vowels and the consonants."""
    return "'aeiouy" + "".join(sorted(MARKED[language], key=lambda letter: letter in "çñß")) + "bcdfghjklmnpqrstvwxz"


def is_held_out(word: str) -> bool:
    """A twentieth of all words."""
    return zlib.crc32(word.encode()) % 20 == 0


def words_in(paths: Iterable[Path]) -> Counter[str]:
    return Counter(word for path in paths for word in re.findall(r"[^\W\d_]+(?:'\w+)?", word_key(read_text(path))))


def dictionary(language: str) -> Dictionary:
    """CMUdict for English. For the others, espeak-ng's reading of common and rare words, and of people's names."""
    if language == "en":
        words = [line.split()[0] for line in gzip.decompress(CMUDICT.read_bytes()).decode().splitlines()]
    else:
        ranked = wordfreq.top_n_list(language, 150_000)
        rare = random.Random(0).sample(ranked[_COMMON_WORDS:], _RARE_WORDS)
        words = [*ranked[:_COMMON_WORDS], *rare, *_names(_NAMES[language].split())]
        if language == "de":  # wordfreq writes ss for ß
            words += [
                own for word in words if (own := re.sub("(ei|ie|au|eu|gr[oöuü]|stra|ma|fu)ss", r"\1ß", word)) != word
            ]
    shape = re.compile(f"[{alphabet(language)}]{{2,24}}")
    kept = [Word(word, language) for word in words if shape.fullmatch(word) and re.search("[aeiouy]|[^a-z']", word)]
    return {word.text: ways for word, ways in look_up(kept, {}).pronunciations.items()}


def repeats(words: Iterable[str], language: str, transcripts: Sequence[Path]) -> dict[str, int]:
    """How often each word is shown in an epoch. Common words are often irregular, and titles are full of them."""
    if language == "en":
        counts = words_in(transcripts)
        return {word: 1 + round(math.log2(1 + counts[word]) / 1.5) for word in words}
    return {word: max(1, round(wordfreq.zipf_frequency(word, language) - 3)) for word in words}


def commonest(transcripts: Sequence[Path]) -> list[str]:
    """English first names, last names and words, each kind by how common they are, and the kinds in turn."""
    people = importlib.import_module("faker.providers.person.en_US").Provider
    counts = Counter(people.first_names), Counter(people.last_names), words_in(transcripts)
    kinds = ([word.lower() for word, _ in own.most_common(_COMMONEST)] for own in counts)
    return list(dict.fromkeys(filter(None, chain(*zip_longest(*kinds)))))


def _names(locales: Sequence[str]) -> list[str]:
    people = [
        importlib.import_module(f"faker.providers.person.{locale}").Provider(faker.Generator()) for locale in locales
    ]
    names = (name for own in people for name in [*own.first_names, *own.last_names])
    return [part for name in names for part in re.split("[ -]", word_key(name))]
