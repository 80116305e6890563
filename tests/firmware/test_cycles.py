"""`run --cycles`, and the head unit's cycle counter."""

import pytest
from support import TEN_OF_CLUBS, cards_recognizer, dashvox, json_lines

from dashvox import SAMPLE_RATE, Listening, read_audio
from dashvox.engines.cycles import _assemblable
from dashvox.engines.head_unit import HeadUnit
from dashvox_codegen.folder import open_build

SYLLABLE = read_audio(TEN_OF_CLUBS)[:4800]


@pytest.mark.parametrize("board", ["cortex-a9", "cortex-a55", "cortex-m7"])
def test_the_estimate_adds_up(builds, board):
    run = dashvox("run", builds("net", board), "--cycles", "--clock", 500, "--profile-stages", "--json", TEN_OF_CLUBS)
    (line,) = json_lines(run)
    estimate, frames = line["cycle_estimate"], line["cycle_estimate"]["frames"]
    assert "estimate" in run.stderr and estimate["core"] == board and estimate["unmodelled"] < 0.05
    assert line["cycles"] == sum(estimate["stages"].values()) != line["instructions"]
    assert 0.5 < line["cycles"] / line["instructions"] < 4  # these cores issue two instructions in a cycle at most
    assert estimate["load"] == pytest.approx(
        line["cycles"] / 500e6 / (len(read_audio(TEN_OF_CLUBS)) / SAMPLE_RATE), rel=0.01
    )
    per_instruction = line["cycles"] / line["instructions"]
    assert frames["mean"] / line["frames"]["mean"] == pytest.approx(per_instruction, rel=0.1)


def test_each_instruction_stands_alone():
    listing = ["ite\tge", "addge.w\tr0, r1, #1", "movlt\tr0, r1", "bls\t0x10 <f+0x4>  @ imm = #2", "bl\t0x40 <g>"]
    assert _assemblable(listing) == ["nop ", "add.w r0, r1, #1", "mov r0, r1", "bls target", "b target"]


def test_what_cannot_be_estimated_is_refused(builds, tmp_path):
    cards_recognizer("en-small").build(tmp_path / "out", "linux")
    assert "no model of its processor" in dashvox("run", tmp_path / "out", "--cycles", TEN_OF_CLUBS, status=1).stderr
    assert "add --cycles" in dashvox("run", builds(), "--clock", 400, TEN_OF_CLUBS, status=1).stderr
    assert "needs --port" in dashvox("simulate", builds(), "--cycles", TEN_OF_CLUBS, status=1).stderr


@pytest.mark.parametrize(("board", "counts"), [("cortex-a55", True), ("cortex-a9", False), ("cortex-m7", False)])
def test_the_head_unit_reads_the_counter_when_asked(builds, board, counts):
    """Of these, QEMU emulates only the 64-bit core's counter. The others must give 0, and no fault."""
    with HeadUnit(open_build(builds("net", board)), lambda result: None, pytest.fail) as unit:
        unit.listen(Listening())
        unit.feed(SYLLABLE)
        assert unit.cycles()["cycles"] == 0
        unit.feed(SYLLABLE)
        spent = unit.cycles()
        assert (0 < spent["worst_message_cycles"] < spent["cycles"]) == counts and unit.cycles()["cycles"] == 0
