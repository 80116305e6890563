"""The generated C under ASan, UBSan and strict warnings, compared with the reference at every stage."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from echoes import HOSTILE
from support import CARDS, EXTREMES, THREE_CARDS, cards_recognizer, joined

from dashvox import Listening, read_audio
from dashvox.checks.traces import Trace, first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.engines.intake import as_given
from dashvox.engines.native import open_tables
from dashvox.engines.replay import TRACE_STAGES, read_replay_output, replay_input
from dashvox_codegen.folder import open_build


@pytest.fixture(scope="module", params=["-DDVX_PORTABLE", "-DWITH_TWINS"])
def compiler(request, builds, tmp_path_factory):
    """A command that has the decoder's objects."""
    folder, objects = builds(), tmp_path_factory.mktemp("sanitized")
    warnings = re.findall(r"(?<= )-(?:W[a-z-]+|std=c99)(?= |\n)", (folder / "Makefile").read_text().replace("\t", " "))
    assert {"-Werror", "-Wconversion", "-std=c99"} <= set(warnings)
    command = ["cc", "-Og", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", request.param, *warnings]
    subprocess.run([*command, "-c", *folder.glob("decoder/**/*.c")], cwd=objects, check=True)
    return [*command, *objects.iterdir()]


@pytest.mark.parametrize("kind", ["net", "lda", "full"])
def test_extreme_signals_and_speech(builds, compiler, tmp_path, kind):
    folder = builds(kind)
    sources = folder / "apps/replay.c", folder / "dashvox_tables.c", Path(__file__).with_name("host_io.c")
    subprocess.run([*compiler, "-I", folder, "-I", folder / "common", *sources, "-o", tmp_path / "replay"], check=True)

    cases = [(samples[:4000], Listening(always_on=on)) for samples in EXTREMES.values() for on in (False, True)]
    cases += [(read_audio(THREE_CARDS), Listening(nbest=3)), (joined(list(CARDS)[:2])[0], Listening(always_on=True))]
    tables = open_build(folder).tables()
    for samples, listening in cases:
        request = replay_input(samples, listening, TRACE_STAGES)
        run = subprocess.run([tmp_path / "replay"], input=request, capture_output=True)
        assert run.returncode == 0, run.stderr.decode()
        found = Trace.of_c(*read_replay_output(run.stdout))
        assert first_difference(reference_trace(tables, samples, listening), found) is None


def test_extreme_echoes(compiler, tmp_path):
    cards_recognizer("en-small").build(folder := tmp_path / "out", channels="mpp", samples="s24")
    sources = folder / "apps/replay.c", folder / "dashvox_tables.c", Path(__file__).with_name("host_io.c")
    subprocess.run([*compiler, "-I", folder, "-I", folder / "common", *sources, "-o", tmp_path / "replay"], check=True)
    build, listening = open_build(folder), Listening(always_on=True)
    for frames in HOSTILE.values():
        data = as_given(build.audio, frames())
        run = subprocess.run(
            [tmp_path / "replay"], input=replay_input(data, listening, TRACE_STAGES), capture_output=True
        )
        assert run.returncode == 0, run.stderr.decode()
        expected = bridge_trace(open_tables(build.tables()), np.frombuffer(data, np.uint8), listening, build.audio)
        assert first_difference(expected, Trace.of_c(*read_replay_output(run.stdout))) is None
