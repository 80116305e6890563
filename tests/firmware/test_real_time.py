"""The head unit, with audio at its true pace against a clock that counts instructions. No time of the host's counts."""

import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import CARDS_GRAMMAR, TEN_OF_CLUBS, THREE_CARDS, dashvox, joined, json_lines, quiet, write_wav

from dashvox import Listening, Recognizer, Result
from dashvox.engines.emulator import qemu_command
from dashvox.engines.serial_link import Kind, Message, Receiver
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make

SPEECH = np.concatenate([joined([THREE_CARDS, TEN_OF_CLUBS], 1.0)[0], quiet(1)])
TIMER_HZ, TURNS, INSTRUCTION_NS = 25_000_000, 500, 8


def played(folder, rate, nbest):
    """The results and the faults, on a processor with `rate` instructions a second."""
    audio = [struct.pack("<I", at) + SPEECH[at : at + 320].tobytes() for at in range(0, len(SPEECH), 320)]
    parts = [(Kind.LISTEN, struct.pack("<2B2H", 1, nbest, 500, 570)), *((Kind.AUDIO, own) for own in audio)]
    line = b"".join(Message(kind, number % 256, own).frame() for number, (kind, own) in enumerate(parts))
    ending = b"\xc0" * 8000 + Message(Kind.HELLO, 0).frame()
    (folder / "input.bin").write_bytes(line + 20 * ending)
    ticks = round(rate / TURNS * INSTRUCTION_NS * TIMER_HZ / 1e9)
    pace = f"#define BYTES_PER_SECOND {len(line) * 16_000 // len(SPEECH)}\n#define TICKS_PER_TURN {ticks}\n"
    (folder / "board/uart.c").write_text(pace + Path(__file__).with_name("paced_uart.c").read_text())
    make(folder, "./head-unit.elf")
    options = "-icount", "shift=3,sleep=off", "-serial", "stdio"
    command, receiver, messages = qemu_command(open_build(folder), folder / "head-unit.elf", *options), Receiver(), []
    with subprocess.Popen(["timeout", "100", *command], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
        while sum(message.kind == Kind.INFO for message in messages) < 2 and (data := qemu.stdout.read1()):
            messages += receiver.take(data)
        qemu.terminate()
    results = [Result.from_decoder(own.contents.splitlines()) for own in messages if own.kind == Kind.RESULT]
    return results, {own.contents[0] for own in messages if own.kind == Kind.FAULT}


@pytest.mark.parametrize(("second_pass", "nbest"), [(False, 16), (True, 1)])
def test_the_least_rate_loses_no_audio_and_a_lower_one_does(tmp_path, second_pass, nbest):
    recognizer, folder = Recognizer(CARDS_GRAMMAR, model="en-small", second_pass=second_pass), tmp_path / "out"
    recognizer.build(folder, "cortex-m7", nbest=nbest)
    options = "--stream", "--nbest", nbest, "--profile-stages", "--json", write_wav(tmp_path / "speech.wav", SPEECH)
    rate = json_lines(dashvox("run", folder, *options))[0]["least_rate"]
    expected = list(recognizer.decode(SPEECH, Listening(always_on=True, nbest=nbest)))
    assert len(expected) == 2 and played(folder, rate, nbest) == (expected, set())
    assert 3 in played(folder, 0.8 * rate, nbest)[1]
