"""Guesses pronunciations with espeak-ng."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from dashvox.errors import DashvoxError

VOICES = {"en": "en-us"}
_WORDS_A_PROCESS = 500


def guess_ipa(words: Sequence[str], language: str) -> list[list[str]]:
    """Each word's IPA phones with their stress marks; no phones where there is nothing to say."""
    if not words:
        return []
    if not shutil.which("espeak-ng"):
        raise DashvoxError(
            f"'{words[0]}' is in no dictionary, and espeak-ng is not there to guess it; "
            "add the word to a --lexicon, or run: sudo apt-get install espeak-ng"
        )
    parts = min(os.cpu_count() or 1, len(words) // _WORDS_A_PROCESS + 1)
    edges = [part * len(words) // parts for part in range(parts + 1)]
    with ThreadPoolExecutor(parts) as pool:
        guesses = pool.map(lambda span: _guess(words[slice(*span)], language), pairwise(edges))
        return [phones for own in guesses for phones in own]


def _guess(words: Sequence[str], language: str) -> list[list[str]]:
    lines = _speak(words, language)
    if len(lines) != len(words):  # some word came back as several clauses, or as none
        half = len(words) // 2
        if half:
            return _guess(words[:half], language) + _guess(words[half:], language)
        lines = [" ".join(lines)]
    return [re.sub(r"\([\w-]+\)|_", " ", line).split() for line in lines]


def _speak(words: Sequence[str], language: str) -> list[str]:
    text = "".join(re.sub(r"[\[\]<>\x00-\x1f]", " ", word) + "\n" for word in words)
    run = subprocess.run(
        ["espeak-ng", "-q", "-b", "1", "--ipa", "--sep=_", "-v", VOICES.get(language, language)],
        input=text,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if run.returncode:
        raise DashvoxError(f"espeak-ng cannot speak '{language}' ({run.stderr.strip()}); give the words in a --lexicon")
    return run.stdout.splitlines()
