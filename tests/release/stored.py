"""The first release's fixtures, and the speech and settings that their results were recorded with."""

import hashlib
import json
from functools import cache

import numpy as np
from support import CARDS, FIXTURES

from dashvox import Listening, read_audio

STORED = FIXTURES / "f03fc14"
GRAMMAR, PHONE_GRAMMAR, BOARD = STORED / "cards.jsgf", STORED / "phone.jsgf", STORED / "board/board.toml"
BUILT_IN = "en", "en-lda", "europe"
WAKE = "eight of spades"
TRAILING_SILENCE_MS = 570
SETTINGS = {"nbest": 2, "trailing_silence_ms": TRAILING_SILENCE_MS, "max_utterance_ms": 20_000}
MODES = {
    "push-to-talk": Listening(**SETTINGS),
    "always-on": Listening(always_on=True, **SETTINGS),
    "wary": Listening(always_on=True, sensitivity=0.1, **SETTINGS),  # here the small model wakes only for the phrase
}
SHORT = slice(12_000, 52_000)  # the first command of the always-on speech, as a UART is slow


@cache
def recorded(name):
    return json.loads((STORED / f"{name}.json").read_text("utf-8"))


def speech(mode):
    """Three cards; always on, "ten of clubs" comes before them. The pauses depend on no library's random numbers."""
    ten_of_clubs, *_, three_cards = map(read_audio, CARDS)
    pause = np.frombuffer(hashlib.shake_128().digest(20_000), np.int8).astype(np.int16) // 3
    return three_cards if mode == "push-to-talk" else np.concatenate([pause, ten_of_clubs, pause, three_cards, pause])


def build_arguments(folder=STORED):
    """Those of the stored build, but for its board."""
    model = "--model", folder / "lda.dvm"
    return "build", "-g", GRAMMAR, "-g", PHONE_GRAMMAR, *model, "--reserve", "contact", "--nbest", 2


def known(found, old):
    """`found` without the fields that were added since `old`. Slots are data, so all of them stay."""
    if isinstance(found, dict) and isinstance(old, dict):
        return {key: found[key] if key == "slots" else known(found[key], old[key]) for key in old if key in found}
    if isinstance(found, list) and isinstance(old, list) and len(found) == len(old):
        return list(map(known, found, old))
    return found
