"""Guesses pronunciations with espeak-ng."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox_codegen import cache
from dashvox_codegen.progress import step

VOICES = {"en": "en-us", "en-GB": "en-gb-x-rp"}
_WORDS_A_PROCESS = 500
_LEAST_CACHED = 32  # fewer are guessed as fast as they are looked up
_MOST_CACHED = 150_000  # of a language; the longest list fits


def guess_ipa(words: Sequence[str], language: str) -> list[list[str]]:
    """Each word's IPA phones with their stress marks; no phones where there is nothing to say."""
    if not words:
        return []
    if not shutil.which("espeak-ng"):
        raise DashvoxError(
            f"'{words[0]}' is in no dictionary, and espeak-ng is not there to guess it; "
            "add the word to a --lexicon, or run: sudo apt-get install espeak-ng"
        )
    if len(words) < _LEAST_CACHED:
        return _guess(words, language)
    key = cache.digest(_identity(), language)
    known: dict[str, list[str]] = json.loads((cache.load(key) or [b"{}"])[0])
    if new := [word for word in dict.fromkeys(words) if word not in known]:
        known |= zip(new, _guess_on_all_cores(new, language), strict=True)
        cache.store(key, [json.dumps(dict(list(known.items())[-_MOST_CACHED:])).encode()])
    return [known[word] for word in words]


def espeak_version() -> str | None:
    """Such as "1.51"; None if it is not installed."""
    found = re.search(rb"\d+\.\d\S*", _about()) if shutil.which("espeak-ng") else None
    return found[0].decode() if found else None


def _about() -> bytes:
    return subprocess.run(["espeak-ng", "--version"], capture_output=True).stdout


def _identity() -> list[object]:
    """Of the program, its rules and dictionaries, and the way in which it is asked."""
    version = _about()
    data = [Path(os.fsdecode(folder)) for folder in re.findall(rb"Data at: (.+)", version)]
    files = [Path(shutil.which("espeak-ng") or ""), *sorted(path for folder in data for path in folder.rglob("*"))]
    return [version, cache.stamps(files), Path(__file__).read_bytes()]


def _guess_on_all_cores(words: Sequence[str], language: str) -> list[list[str]]:
    parts = [words[start : start + _WORDS_A_PROCESS] for start in range(0, len(words), _WORDS_A_PROCESS)]
    guesses: list[list[str]] = []
    with step("Guessing pronunciations", len(words)) as progress, ThreadPoolExecutor(os.cpu_count()) as pool:
        for own in pool.map(lambda part: _guess(part, language), parts):
            guesses += own
            progress.done = len(guesses)
    return guesses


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
