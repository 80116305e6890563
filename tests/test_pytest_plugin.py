import re
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES, TEN_OF_CLUBS, quiet

from dashvox import read_audio
from dashvox.testing.plugin import ENGINES

SYLLABLE = read_audio(TEN_OF_CLUBS)[:4800]


@pytest.fixture
def cards(dashvox_build, builds):
    """Its model never changes. It is so small that it takes "ten" for "eight"."""
    return dashvox_build(builds("lda"))


def test_the_example_project_passes(tmp_path):
    """From another folder, and on the board whose objects the other tests have compiled."""
    project = shutil.copytree(EXAMPLES / "regression", tmp_path / "project")
    command = sys.executable, "-m", "pytest", project, "--dashvox-update", "--dashvox-board", "cortex-a9"
    run = subprocess.run([*command, "--basetemp", tmp_path / "temp"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0 and "5 passed" in run.stdout, run.stdout + run.stderr
    assert f"added {project}/golden/001-001-cards" in run.stdout
    assert len({path.resolve() for path in tmp_path.glob("temp/*/*/manifest.json")}) == 1


def test_every_engine_gives_the_same(cards, dashvox_build, builds):
    first, *others = (cards.decode(SYLLABLE, engine=engine) for engine in ENGINES)
    assert first[0].text == "ace" and others == [first] * 4 and dashvox_build(builds("lda")) is cards


def test_an_assertion_that_fails_says_what_was_found(cards, dashvox_build, tmp_path):
    def failure(function, *arguments, **options):
        with pytest.raises(pytest.fail.Exception) as failed:
            function(*arguments, **options)
        return str(failed.value)

    slots, ram = {"ranks": "eight", "suits": "clubs"}, cards.manifest["ram_bytes"]
    heard = '"eight of clubs" -> play {ranks=eight, suits=clubs}'
    assert cards.assert_means(TEN_OF_CLUBS, "play", slots).text == "eight of clubs"
    assert f"play {{ranks=ten}}, but gives {heard}" in failure(
        cards.assert_means, TEN_OF_CLUBS, "play", {"ranks": "ten"}
    )
    assert "rejected (no_command)" in failure(cards.assert_means, quiet(0.3), "play", slots)
    assert f"should be rejected, but gives {heard}" in failure(cards.assert_rejected, TEN_OF_CLUBS)
    assert re.fullmatch(
        rf"head-unit.elf: takes [\d,]+ bytes of RAM, and {ram:,} are allowed\nthe samples: needs [\d,]+ .*",
        failure(cards.assert_budget, SYLLABLE, ram=ram, instructions_per_second=1e6),
    )
    assert "give assert_budget" in failure(cards.assert_budget, SYLLABLE)
    assert "no such engine" in failure(cards.decode, SYLLABLE, engine="qemu")
    assert "missing.wav: cannot be read" in failure(cards.decode, "missing.wav")
    assert "wake=: is no option" in failure(dashvox_build, "examples/cards.jsgf", wake="hello")
