"""`verify --golden` and `--against`, and Dashvox's own golden traces.

Those are of fixed models, and catch a change that is made to the C and the reference alike. If one is intended, run
`pytest tests/checks/test_goldens.py --dashvox-update`, and say in the commit why the values change.
"""

import json
import shutil
import struct
from xml.etree import ElementTree

import numpy as np
import pytest
from support import FIXTURES, TEN_OF_CLUBS, contents, dashvox, golden_changes, write_wav

from dashvox import DashvoxError, Listening, read_audio, verify
from dashvox.checks.goldens import Golden, Goldens, Run
from dashvox.engines.spool import Spool
from dashvox.reference.base.stages import Stage
from dashvox_codegen.folder import open_build

GOLDEN = FIXTURES / "golden"
SPEECH = read_audio(TEN_OF_CLUBS)
SYLLABLE = SPEECH[:4800]
NO_UNIT = "--head-unit-seconds", 0


def test_no_value_of_an_lda_model_has_changed(dashvox_build, builds):
    dashvox_build(builds("lda")).assert_golden(SYLLABLE, GOLDEN / "lda", Listening(nbest=2))


def test_no_value_of_any_other_stage_has_changed(dashvox_build):
    """A TDNN with competitor words, a wake phrase and a second pass, behind a converter and an echo canceller."""
    options = {"wake_phrase": "ten of clubs", "second_pass": True, "channels": "mp", "rate": 8000}
    build = dashvox_build(GOLDEN / "suits.jsgf", model=FIXTURES / "version-3/net.dvm", **options)
    build.assert_golden(GOLDEN / "cabin.wav", GOLDEN / "tdnn")
    shown = Golden(GOLDEN / "tdnn/001-cabin-suits").shown()
    assert {item[0] for item in shown if isinstance(item, tuple)} == set(Stage) - {Stage.TABLES}


def test_a_change_is_named_refused_and_then_accepted(builds, tmp_path):
    """The golden trace gets another value in one frame, as if the decoder had changed."""
    golden, ten = shutil.copytree(GOLDEN / "lda", tmp_path / "golden"), write_wav(tmp_path / "ten.wav", SYLLABLE)
    saved = (golden / "001-recording 1-cards").rename(golden / "007-ten-cards") / "output.bin"
    right, header = saved.read_bytes(), struct.pack("<3i", Stage.MEL, -2, 32)
    at = len(header.join(right.split(header)[:4])) + len(header) + 2 * 5
    (value,) = struct.unpack_from("<h", right, at)
    saved.write_bytes(right[:at] + struct.pack("<h", value + 1) + right[at + 2 :])
    command, before = ("verify", builds("lda"), ten, "--nbest", 2, *NO_UNIT), contents(golden)

    run = dashvox(*command, "--against", golden, "--junit", tmp_path / "a.xml", status=1)
    assert run.stdout == (
        f"{ten}: differs from {saved.parent} at stage mel, frame 3, index 5: the golden trace has {value + 1}, "
        f"the build has {value}; the tables are the same\n{ten}: no result changed\n"
    )
    assert [failure.text + "\n" for failure in ElementTree.parse(tmp_path / "a.xml").iter("failure")] == [run.stdout]
    assert "holds other results, so nothing was saved" in dashvox(*command, "--golden", golden, status=1).stderr
    assert contents(golden) == before
    assert f"updated {saved.parent}" in dashvox(*command, "--against", golden, "--update").stdout
    assert contents(golden) == before | {"007-ten-cards/output.bin": right}


def test_a_new_recording_and_a_lost_grammar_are_differences(builds, tmp_path):
    golden = shutil.copytree(GOLDEN / "lda", tmp_path / "golden")
    shutil.copytree(golden / "001-recording 1-cards", golden / "001-recording 1-phone")
    proof = verify(builds("lda"), [SYLLABLE, SYLLABLE[:500]], Listening(nbest=2), against=golden, head_unit_seconds=0)
    assert "1-phone is of a grammar that the build lacks" in proof.problems["recording 1"][0]
    assert proof.problems["recording 2"] == [f"recording 2: has no golden trace in {golden}; add it with --update"]
    with pytest.raises(DashvoxError, match="holds no golden traces"):
        verify(builds("lda"), [SYLLABLE], against=tmp_path)


def test_a_recording_finds_its_golden_trace_in_any_order_and_under_a_new_name(builds, tmp_path):
    build, request = open_build(builds("lda")), Golden(GOLDEN / "lda/001-recording 1-cards").request()
    for name, audio in {"001-a-car": b"xx", "002-a-car": b"yy", "003-b-phone": b"zz", "004-b-car": b"zz"}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "input.bin").write_bytes(request + audio)
    goldens, found = Goldens(tmp_path), []
    for number, (name, audio) in enumerate([("new/a.wav", b"yy"), ("c.wav", b"zz"), ("d.wav", b"ww"), ("a", b"vv")], 1):
        with Spool(build, [audio]) as spool:
            found.append(goldens.take(Run(number, name, "car", spool), ["car", "phone"]))
    assert [own and own.folder.name for own in found] == ["002-a-car", "004-b-car", None, "001-a-car"]


@pytest.fixture
def changes(builds, tmp_path):
    """What differs from a copy of a golden trace, after `change` is applied to one of its files."""

    def compare(name="output.bin", change=bytes, samples=SYLLABLE, **settings):
        folder = shutil.copytree(GOLDEN / "lda/001-recording 1-cards", tmp_path / "saved")
        (folder / name).write_bytes(change((folder / name).read_bytes()))
        return golden_changes(open_build(builds("lda")), folder, samples, Listening(nbest=2, **settings))

    return compare


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"samples": SPEECH}, ["saved from other audio", 'utterance 0 was "ace" ->', 'is now "eight of clubs" -> ']),
        ({"samples": SYLLABLE + np.int16(40)}, ["stage window, frame 0", "no decision changed, but a detail did"]),
        ({"trailing_silence_ms": 300}, ["other options: the trailing silence was 570, and is 300"]),
        ({"change": lambda data: data[:-3]}, ["saved/output.bin: is damaged (a record is cut short)"]),
        ({"change": lambda data: data.replace(b"\n", b"\r\n")}, ["saved/output.bin: is damaged"]),
        ({"change": lambda data: b""}, ["the golden trace has nothing", "utterance 0 was absent"]),
        ({"change": lambda data: b"version https://git-lfs.github.com/spec/v1\n"}, ["run 'git lfs pull'"]),
        ({"name": "input.bin", "change": lambda data: data[:9]}, ["saved/input.bin: is damaged"]),
        ({"name": "golden.json", "change": lambda data: b"[]"}, ["saved/golden.json: is damaged"]),
    ],
)
def test_each_kind_of_change_is_told(changes, options, told):
    text = changes(**options)
    assert [part for part in told if part not in text] == [], text


def test_a_golden_trace_of_a_later_release_is_refused(changes):
    with pytest.raises(DashvoxError, match=r"golden\.json: was written by a later Dashvox"):
        changes("golden.json", lambda data: json.dumps(json.loads(data) | {"version": 2}).encode())
