"""Recordings, grammars and helpers that many tests share."""

import io
import json
import os
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import soundfile

from dashvox import Listening, Recognizer, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.checks.goldens import Golden, Run
from dashvox.checks.lockstep import Rows
from dashvox.checks.regression import GoldenComparison
from dashvox.checks.traces import Trace, first_difference
from dashvox.checks.verification import reference_trace
from dashvox.cli import main
from dashvox.compiler.pipeline import compile_grammar
from dashvox.engines.emulator import Emulator
from dashvox.engines.replay import TRACE_STAGES
from dashvox.engines.spool import Spool
from dashvox.engines.tracing import run_reference
from dashvox.grammar.loader import load_grammar

ROOT = Path(__file__).parents[1]
COMMAND = str(Path(sys.executable).with_name("dashvox"))
EXAMPLES = ROOT / "examples"
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the speech corpora in ../shared are absent")


def falls_short(reason):
    """A known fault of the product. The test still fails at a `pytest.fail`, and once the fault is mended."""
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=reason)


# Real speech, from Debian's pocketsphinx-testdata.
RECORDINGS = Path("/usr/share/pocketsphinx/test/data")
CARDS = {
    RECORDINGS / "cards" / f"00{number}.wav": text
    for number, text in enumerate(
        [
            "ten of clubs",
            "four queen of clubs",
            "seven of clubs",
            "five five",
            "eight of spades four of clubs seven of hearts",
        ],
        1,
    )
}
TEN_OF_CLUBS, _, SEVEN_OF_CLUBS, FIVE_FIVE, THREE_CARDS = CARDS
PROSE = sorted((RECORDINGS / "librivox").glob("*.wav"))
CARDS_GRAMMAR = EXAMPLES / "cards.jsgf"
# For a proof that is about the decoder: QEMU takes a second to pass a second of audio through a UART.
BRIEF_UNIT = "--head-unit-seconds", 0.1

_TICKS = np.arange(12_000)
EXTREMES = {
    "empty": np.zeros(0, np.int16),
    "less than a frame": np.full(399, 900, np.int16),
    "one frame": np.full(400, -900, np.int16),
    "silence": np.zeros(12_000, np.int16),
    "dc": np.full(12_000, 32767, np.int16),
    "lowest": np.full(12_000, -32768, np.int16),
    "runs of the lowest": np.where(_TICKS % 3000 < 1700, -32768, 0).astype(np.int16),
    "square": np.where(_TICKS % 40 < 20, 32767, -32768).astype(np.int16),
    "fastest square": np.where(_TICKS % 2, 32767, -32768).astype(np.int16),
    "loudest noise": np.random.default_rng(0).choice([-32768, 32767], 12_000).astype(np.int16),
}


def write_grammar(folder, rules, name="test", locale="en-US"):
    path = folder / f"{name}.jsgf"
    path.write_text(f"#JSGF V1.0 UTF-8 {locale};\ngrammar {name};\n{rules}\n", "utf-8")
    return path


def write_wav(path, samples, rate=16_000):
    soundfile.write(path, samples, rate, "PCM_16")
    return path


@cache
def cards_recognizer(model="en"):
    return Recognizer(CARDS_GRAMMAR, model=model)


@cache
def cards_tables(model="en"):
    return compile_grammar(load_model(model), load_grammar(CARDS_GRAMMAR)).tables


def quiet(seconds, seed=0):
    return np.random.default_rng(seed).normal(0, 25, round(16_000 * seconds)).astype(np.int16)


def joined(paths, gap_s=1.5):
    """One stream, and the sample at which each recording starts."""
    pieces = [quiet(gap_s)]
    for number, path in enumerate(paths, 1):
        pieces += [read_audio(path), quiet(gap_s, number)]
    return np.concatenate(pieces), np.cumsum([len(piece) for piece in pieces])[:-1:2]


def mixed(samples, other, db):
    """`other` goes on throughout, with its loudest eighth of a second `db` from that of `samples`."""

    def loudest(sound):
        return np.convolve(np.square(sound, dtype=float), np.ones(2048)).max()

    other = np.resize(other, len(samples))
    return np.clip(
        samples + other * np.sqrt(loudest(samples) / loudest(other)) * 10 ** (db / 20), -32768, 32767
    ).astype(np.int16)


def scaled(samples, db):
    return np.clip(samples * 10 ** (db / 20), -32768, 32767).astype(np.int16)


def talk():
    """Real speech that holds no command."""
    return np.concatenate([read_audio(path)[4000:-4000] for path in PROSE])


def accepted(recognizer, *pieces, engine="native"):
    """The texts that an always-on decoder accepts."""
    results = recognizer.decode(np.concatenate(pieces), Listening(always_on=True), engine)
    return [result.text for result in results if result.accepted]


def synthesise(text, path, voice="en-us", speed=150, pitch=50):
    """Synthetic speech. It shows that the parts work together, and says nothing of accuracy."""
    subprocess.run(["espeak-ng", "-v", voice, "-s", str(speed), "-p", str(pitch), "-w", path, text], check=True)
    return write_wav(path, np.concatenate([quiet(0.3), read_audio(path) // 2, quiet(0.2)]))


def dashvox(*arguments, status=0, **options):
    """In a process of its own if it trains or has `options`; else in this one, which saves a second of start-up."""
    command = [COMMAND, *map(str, arguments)]
    if options or arguments[0] in ("train", "codebook", "refine", "calibrate"):
        run = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    else:
        out, err = io.StringIO(), io.StringIO()
        with (
            patch("sys.argv", command),
            patch("signal.signal"),
            redirect_stdout(out),
            redirect_stderr(err),
            pytest.raises(SystemExit) as end,
        ):
            main()
        run = subprocess.CompletedProcess(command, end.value.code or 0, out.getvalue(), err.getvalue())
    assert "Traceback" not in run.stderr
    assert run.returncode == status, run.stdout + run.stderr
    return run


def interrupted(*arguments, by, when):
    """Signals the command and its children once `when()` holds, waits for them all, and returns its exit status."""
    command = ["env", "--default-signal=INT", COMMAND, *map(str, arguments)]  # a shell's background jobs ignore it
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
        while not when() and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, by)
        assert "Traceback" not in run.communicate(timeout=120)[1]
    return run.returncode


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def json_lines(run):
    return [json.loads(line) for line in run.stdout.splitlines()]


def transcribed():
    lines = (RECORDINGS / "librivox" / "transcription").read_text().splitlines()
    return CARDS | {path: " ".join(line.split()[1:-2]) for path, line in zip(PROSE, lines, strict=True)}


def write_corpus(folder, texts, speaker=lambda path: "driver"):
    folder.mkdir(exist_ok=True)
    for name, column in (("wav.scp", str), ("text", texts.get), ("utt2spk", speaker)):
        (folder / name).write_text("".join(f"u{n} {column(path)}\n" for n, path in enumerate(texts)), "utf-8")
    return folder


def firmware_difference(build, samples):
    """The first place where a build's firmware departs from the reference, or None."""
    with Emulator(build) as emulator:
        found = Trace.of_c(*emulator.replay(samples, Listening(), TRACE_STAGES))
    return first_difference(reference_trace(build.tables(), samples, Listening()), found)


def golden_changes(build, folder, recording, listening):
    """What `verify --against` would say of the first grammar. Only the reference runs."""
    with Spool.of(build, recording) as audio:
        compared = GoldenComparison(Golden(folder), Run(1, "recording", build.grammars[0], audio), build, listening)
        rows = Rows(compared.expect)
        results, events = run_reference(build.tables(), build.audio, audio, listening, rows.add)
        rows.finish()
    compared.finish(Trace(results=results, events=events))
    return "\n".join(compared.changes).replace(str(folder), folder.name)
