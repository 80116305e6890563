"""Writes the lists from which the compiler chooses competitor words. It needs wordfreq.

Each line has a word and its phones, and the most frequent word comes first. English keeps only the words of CMUdict.
"""

import argparse
import gzip

import wordfreq

from dashvox.language.common_words import file_of
from dashvox.language.lexicon import look_up
from dashvox.language.phones import ENGLISH
from dashvox.language.words import Word

_WORDS = 16_000


def _is_word(text: str, language: str) -> bool:
    """Abbreviations and stray English words are left out."""
    is_english = wordfreq.zipf_frequency(text, ENGLISH) > wordfreq.zipf_frequency(text, language) + 0.5
    return text.isalpha() and len(text) > 1 and not set(text).isdisjoint("aeiouyäöüéèêàáíóúù") and not is_english


def write_list(language: str) -> None:
    words = [Word(text, language) for text in wordfreq.top_n_list(language, _WORDS) if _is_word(text, language)]
    lexicon = look_up(words, {})
    known = lexicon.pronunciations.keys() - (set(lexicon.guessed) if language == ENGLISH else set())
    lines = [f"{word.text} {' '.join(lexicon.pronunciations[word][0])}\n" for word in words if word in known]
    file_of(language).write_bytes(gzip.compress("".join(lines).encode(), mtime=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="+", metavar="LANGUAGE")
    for name in parser.parse_args().languages:
        write_list(name)
