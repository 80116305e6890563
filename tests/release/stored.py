"""The first release's fixtures, and the speech and settings that their results were recorded with."""

import hashlib
import json
import subprocess
import tarfile
from contextlib import contextmanager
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
# A struct may gain fields at its end, which an old initialiser leaves zero.
STRICT = (
    "-std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wstrict-prototypes -Wundef -Werror "
    "-Wno-missing-field-initializers"
)


@cache
def recorded(name, stored=STORED):
    return json.loads((stored / f"{name}.json").read_text("utf-8"))


def speech(mode):
    """Three cards; always on, "ten of clubs" comes before them. The pauses depend on no library's random numbers."""
    ten_of_clubs, *_, three_cards = map(read_audio, CARDS)
    pause = np.frombuffer(hashlib.shake_128().digest(20_000), np.int8).astype(np.int16) // 3
    return three_cards if mode == "push-to-talk" else np.concatenate([pause, ten_of_clubs, pause, three_cards, pause])


def build_arguments(folder=STORED):
    """Those of the stored build, but for its board."""
    model = "--model", folder / "lda.dvm"
    return "build", "-g", GRAMMAR, "-g", PHONE_GRAMMAR, *model, "--reserve", "contact", "--nbest", 2


def unpack_build(stored, folder):
    with tarfile.open(stored / "build.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder)
    return folder / "build"


def compile_program(source, build, folder):
    """Compiles a user's C program with a build's tables and decoder, as docs/firmware.md says."""
    sources = [build / "dashvox_tables.c", *build.glob("decoder/*.c"), *build.glob("decoder/arch/*.c")]
    compiler = ["cc", *STRICT.split(), "-DDVX_PORTABLE", "-I", build]
    subprocess.run([*compiler, source, *sources, "-o", folder / "program"], check=True)
    return folder / "program"


@contextmanager
def connected(build, client):
    """Starts a build's head unit in QEMU, and gives an instance of `client` that has received its greeting."""
    command = json.loads((build / "manifest.json").read_text("utf-8"))["emulator"]
    command += ["-display", "none", "-monitor", "none", "-nic", "none", "-kernel", build / "head-unit.elf"]
    command += ["-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
        try:
            unit = client(qemu.stdin, qemu.stdout)
            unit.greeting = unit.receive()
            yield unit
        finally:
            qemu.kill()


def known(found, old):
    """`found` without the fields that were added since `old`. Slots are data, so all of them stay."""
    if isinstance(found, dict) and isinstance(old, dict):
        return {key: found[key] if key == "slots" else known(found[key], old[key]) for key in old if key in found}
    if isinstance(found, list) and isinstance(old, list) and len(found) == len(old):
        return list(map(known, found, old))
    return found
