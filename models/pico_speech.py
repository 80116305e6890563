"""Writes synthetic training speech by SVOX Pico. It is no real speech, so it serves for training only.

The real speech outside English lacks many words and pairs of phones. This has every word of the grammar library, the
letters, yes and no, and the language's frequent words, both alone and in running speech.
It needs wordfreq, and `libttspico-utils` from Debian's non-free section.
"""

import argparse
import random
import re
import string
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr
import wordfreq

import dashvox
from dashvox import SAMPLE_RATE

VOICES = {"en": ("en-US", "en-GB"), "de": ("de-DE",), "fr": ("fr-FR",), "es": ("es-ES",), "it": ("it-IT",)}
_ANSWERS = {"en": "yes no", "de": "ja nein", "fr": "oui non", "es": "sí no", "it": "sì no"}
_LETTER_NAMES = {("fr", "y"): "i grec", ("es", "y"): "i griega"}  # as a word, the letter is said otherwise
_FREQUENT_WORDS, _WORDS_SAID_ALONE = 12_000, 2400
_RUNNING_UTTERANCES, _DIGIT_UTTERANCES = 500, 60


def library_text(language: str) -> str:
    """The rules of the grammar library, without comments and tags."""
    files = sorted(Path(dashvox.__file__).parent.rglob(f"library/*_{language}.jsgf"))
    text = "\n".join(path.read_text("utf-8") for path in files)
    return re.sub(r"(?m)//.*|\{[^}]*\}|^(#JSGF|grammar|import).*|^public", " ", text)


def words_in(rules: str) -> list[str]:
    return sorted(set(re.findall(r"[^\W\d_]+(?:['-][^\W\d_]+)*", re.sub(r"<[^>]*>", " ", rules))))


def required_words(language: str) -> list[str]:
    letters = [_LETTER_NAMES.get((language, letter), letter) for letter in string.ascii_lowercase]
    return [*words_in(library_text(language)), *letters, *_ANSWERS[language].split()]


def _texts(language: str, rng: random.Random) -> Iterator[str]:
    """A full stop after each word has it said alone, with a pause."""
    frequent = [word for word in wordfreq.top_n_list(language, _FREQUENT_WORDS) if _is_plain(word, language)]
    required = required_words(language)
    digits = words_in(" ".join(re.findall(r"<(?:digit|unit)> =([^;]*);", library_text(language))))
    alone = [*required, *required, *digits * 8, *rng.sample(frequent[:6000], _WORDS_SAID_ALONE)]
    rng.shuffle(alone)
    for words in _groups(alone, 8):
        yield " ".join(f"{word.capitalize()}{rng.choice('....!?')}" for word in words)
    for words in _groups(rng.sample(required, len(required)), 5):
        yield f"{', '.join(words)}."
    for _ in range(_DIGIT_UTTERANCES):
        yield f"{' '.join(rng.choices(digits, k=4))}, {' '.join(rng.choices(digits, k=4))}."
    weights = [(rank + 10) ** -0.7 for rank in range(len(frequent))]
    for _ in range(_RUNNING_UTTERANCES):
        yield f"{' '.join(rng.choices(frequent, weights, k=rng.randint(4, 11)))}{rng.choice('...?')}"


def _is_plain(word: str, language: str) -> bool:
    """Abbreviations and English loan words are left out, as Pico and the lexicon may not say them alike."""
    is_loan = language != "en" and wordfreq.zipf_frequency(word, "en") > wordfreq.zipf_frequency(word, language)
    return word.isalpha() and len(word) > 1 and bool(re.search("[aeiouäöüéèáíóúà]", word)) and not is_loan


def _groups(words: Sequence[str], size: int) -> Iterator[Sequence[str]]:
    return (words[first : first + size] for first in range(0, len(words), size))


def write_speech(language: str, output: Path) -> None:
    """Pico's one voice is varied in speed and pitch, and by resampling in the length of its vocal tract."""
    rng, dither = random.Random(0), np.random.default_rng(0)
    (folder := output / "synthetic-pico").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for number, text in enumerate(_texts(language, rng)):
            marked = (
                f'<speed level="{rng.randint(75, 125)}"><pitch level="{rng.randint(65, 125)}">{text}</pitch></speed>'
            )
            subprocess.run(
                ["pico2wave", "-l", rng.choice(VOICES[language]), "-w", f"{scratch}/a.wav", marked], check=True
            )
            samples = soundfile.read(f"{scratch}/a.wav")[0]
            samples = 0.5 * soxr.resample(samples, SAMPLE_RATE * rng.uniform(0.82, 1.06), SAMPLE_RATE)
            samples += dither.normal(0, 10 ** rng.uniform(-4.2, -3.2), len(samples))
            soundfile.write(folder / f"{number}.wav", samples, SAMPLE_RATE)
            (folder / f"{number}.txt").write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("language", choices=VOICES)
    parser.add_argument("output", type=Path)
    asked = parser.parse_args()
    write_speech(asked.language, asked.output)
