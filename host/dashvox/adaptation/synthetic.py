"""Frequent words spoken by espeak-ng. They stand in for the speech that an adaptation's own data lack."""

import io
import random
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from dashvox.acoustics import frontend
from dashvox.adaptation.takes import Take
from dashvox.aliases import Array
from dashvox.corpus import Utterance
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, to_pcm, write_wav
from dashvox.language.common_words import common_words, function_words
from dashvox.language.espeak import VOICES, espeak_version
from dashvox.notes import note

_VARIANTS = "m1", "m2", "m3", "m4", "f1", "f2", "f3", "f4"
_CHECKED_WORDS, _SENTENCES = 120, 240
_RANKS = 3000
_SHORT_PHONES = range(2, 7)  # short words are the ones that pass for others
_PAUSE_S, _HISS = 0.25, 15.0


def content_words(language: str) -> list[str]:
    """The frequent words that are no function words."""
    reduced = set(function_words(language))
    return [
        text for text, _ in common_words(language)[:_RANKS] if text.isalpha() and len(text) > 1 and text not in reduced
    ]


@cache
def spoken_words(language: str) -> list[Take]:
    """For the check. There are none without espeak-ng, or without a list of the language's words."""
    texts = _checked_words(language)
    pairs = zip(texts, _speak(texts, language), strict=False)
    return [Take(text, text, (text,), frontend.log_mel(frontend.mel_energies(samples))) for text, samples in pairs]


def spoken_sentences(language: str, folder: Path) -> list[Utterance]:
    """For training: random strings of other words than those of the check, written to `folder`."""
    rng, words = random.Random(1), sorted({*content_words(language)} - {*_checked_words(language)})
    texts = [
        ", ".join(rng.choices(words, k=3)) + " " + " ".join(rng.choices(words, k=4))
        for _ in range(_SENTENCES * bool(words))
    ]
    utterances = []
    for number, (text, samples) in enumerate(zip(texts, _speak(texts, language), strict=False)):
        write_wav(file := folder / f"{number}.wav", samples)
        utterances.append(Utterance(file.stem, _VARIANTS[number % len(_VARIANTS)], (), file).saying(text))
    return utterances


def _checked_words(language: str) -> list[str]:
    phones = dict(common_words(language)[:_RANKS])
    short = [text for text in content_words(language) if len(phones[text]) in _SHORT_PHONES]
    return short[: 4 * _CHECKED_WORDS : 4]


def _speak(texts: Sequence[str], language: str) -> list[Array]:
    if not espeak_version():
        note("espeak-ng is not installed, so words outside the data are not checked; install it, or give --keep")
        return []

    def speak(number: int) -> Array:
        rng = np.random.default_rng(number)
        voice = f"{VOICES.get(language, language)}+{_VARIANTS[number % len(_VARIANTS)]}"
        manner = "-v", voice, "-s", str(rng.integers(125, 175)), "-p", str(rng.integers(30, 70))
        run = subprocess.run(
            ["espeak-ng", "-b", "1", *manner, "--stdout"], input=texts[number].encode(), capture_output=True
        )
        if run.returncode or not run.stdout:
            raise DashvoxError(f"espeak-ng cannot speak with the voice {voice}; install it again")
        samples, rate = soundfile.read(io.BytesIO(run.stdout), dtype="int16")
        padded = np.pad(soxr.resample(samples / 2, rate, SAMPLE_RATE), round(_PAUSE_S * SAMPLE_RATE))
        return to_pcm(padded + rng.normal(0, _HISS, len(padded)))

    with ThreadPoolExecutor() as threads:
        return list(threads.map(speak, range(len(texts))))
