import re
import shutil
import tracemalloc

import numpy as np
import pytest
from support import BRIEF_UNIT, CARDS, EXTREMES, TEN_OF_CLUBS, THREE_CARDS, dashvox, joined, quiet, write_wav

from dashvox import Listening, read_audio
from dashvox.checks import lockstep
from dashvox.checks.images import image_problems
from dashvox.checks.traces import Trace
from dashvox.checks.verifier import Verifier, binary_problems
from dashvox.engines.spool import Spool
from dashvox.reference.base.stages import Stage
from dashvox.reference.listen import frames
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make


@pytest.fixture
def copy(builds, tmp_path):
    return shutil.copytree(builds(), tmp_path / "copy")


@pytest.fixture
def syllable(tmp_path):
    return write_wav(tmp_path / "syllable.wav", read_audio(TEN_OF_CLUBS)[3000:7000])


def alter(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def flip(path, near):
    data = bytearray(path.read_bytes())
    data[data.index(near) + 777] ^= 1
    path.write_bytes(data)


def complaints(folder):
    lines = [line for lines in binary_problems(open_build(folder)).values() for line in lines]
    return "\n".join(lines).replace(f"{folder}/", "")


@pytest.mark.parametrize("kind", ["net", "lda", pytest.param("full", marks=pytest.mark.slow)])
def test_all_engines_agree(builds, tmp_path, kind):
    files = [write_wav(tmp_path / f"{name}.wav", samples[:4000]) for name, samples in EXTREMES.items()]
    run = dashvox("verify", builds(kind), "--nbest", 3, "--head-unit-seconds", 0.03, THREE_CARDS, *files)
    assert "Bit-exact" in run.stdout and "005.wav: the head unit hears only its first 0.03 s" in run.stderr


def test_all_engines_agree_always_on(builds, tmp_path):
    recording = write_wav(tmp_path / "s.wav", joined(list(CARDS)[:2])[0])
    options = "--stream", "--confirm", "--meanings", "--nbest", 3
    assert "Bit-exact" in dashvox("verify", builds(), *options, *BRIEF_UNIT, recording).stdout


def test_one_altered_byte_of_a_table_in_the_firmware_is_caught(copy):
    weights = open_build(copy).tables().sparse_weights_q3
    for name in ("firmware.elf", "head-unit.elf", "head-unit.bin"):
        flip(copy / name, weights.tobytes())
    first, *others = dashvox("verify", copy, TEN_OF_CLUBS, status=1).stdout.splitlines()
    assert first == (
        "tables: the firmware differs at stage tables, table sparse_weights_q3, index 777: "
        f"the reference has {weights[777]}, the firmware has {weights[777] ^ 1}"
    )
    named = "firmware.elf", "firmware.bin", "firmware.hex", "head-unit.elf", "head-unit.hex"
    assert [line.partition(": ")[0] for line in others] == [str(copy / name) for name in named]


def test_one_altered_value_in_the_generated_source_is_caught(copy):
    alter(copy / "dashvox_tables.c", ".rise_shift = 7", ".rise_shift = 6")
    with Verifier(open_build(copy)) as verifier:
        (complaint,) = verifier.check_tables(0).complaints()
    assert "generated C differs at stage tables, table rise_shift" in complaint


@pytest.mark.parametrize(
    ("file", "old", "new", "engines", "stage"),
    [
        ("arch/neon.c", "vqrshrn.u16 %e2", "vqshrn.u16 %e2", ["firmware", "head unit"], "codebook"),
        ("arithmetic.h", " + ((int64_t)1 << 30)", "", ["generated C"], "window"),
    ],
)
def test_one_altered_rounding_is_caught_where_it_acts(copy, syllable, file, old, new, engines, stage):
    alter(copy / "decoder" / file, old, new)
    make(copy)
    report = dashvox("verify", copy, syllable, status=1).stdout
    form = r"the {0} differs at stage {1}, (frame 0.*, index \d+: the reference has -?\d+), the {0} has (-?\d+)"
    assert len({re.search(form.format(engine, stage), report).groups() for engine in engines}) == 1
    assert ".elf" not in report


def test_a_source_or_flag_that_the_images_lack_is_named(copy, syllable):
    alter(copy / "apps/replay.c", "int main", "/* a comment changes no byte */ int main")
    assert complaints(copy) == ""
    alter(copy / "decoder/arch/neon.c", "vqrshrn.u16 %e2", "vqshrn.u16 %e2")
    run = dashvox("verify", copy, syllable, status=1)
    assert "Bit-exact" not in run.stdout and not (copy / "obj").exists()
    assert re.search(rf"firmware.elf: was not built from the present .*{copy}/decoder/arch/neon.c; run", run.stdout)
    make(copy)
    assert complaints(copy) == ""
    alter(copy / "decoder/arch/neon.c", "vqshrn.u16 %e2", "vqrshrn.u16 %e2")
    assert "neon.c" in complaints(copy)
    make(copy)
    alter(copy / "Makefile", "-Tboard/link.ld", "-Tboard/link.ld -Wl,--sort-section=name")
    assert re.match("firmware.elf: was not built from the present Makefile", complaints(copy))


def test_images_that_the_user_made_with_other_flags_are_current_until_a_source_changes(copy, caplog):
    make(copy)
    (copy / "obj/apps/replay.c.o").unlink()
    objects = [f"--assume-old={path.relative_to(copy)}" for path in copy.glob("obj/**/*.o")]
    make(copy, "OPTIMISE=-O1", *objects, "./firmware.elf", "./firmware.bin", "./firmware.hex")
    assert complaints(copy) == "" and "firmware.elf: was made with other flags" in caplog.text
    alter(copy / "apps/replay.c", "input[320]", "input[160]")
    assert complaints(copy).startswith("firmware.elf: was not built from the present apps/replay.c;")


def test_an_image_of_another_build_is_named(builds, copy):
    for path in [*builds("lda").glob("head-unit.*"), builds("lda") / "firmware.hex"]:
        shutil.copyfile(path, copy / path.name)
    first, second = complaints(copy).splitlines()
    assert first.startswith("firmware.hex: differs from firmware.elf at address 0x6")
    assert second.startswith("head-unit.elf: is not what the sources")


@pytest.mark.parametrize(
    ("name", "change", "complaint"),
    [
        ("firmware.bin", lambda data: data[:5000] + bytes([data[5000] ^ 4]) + data[5001:], "at byte 5000"),
        ("head-unit.bin", lambda data: data[:-1], "in its length"),
        ("firmware.hex", lambda data: b"", "is empty or cut short"),
        ("head-unit.hex", lambda data: data[: data.rindex(b":")], "is empty or cut short"),
        ("head-unit.hex", lambda data: data.replace(b":10", b":11", 1), "line 2: is no valid record"),
        ("firmware.hex", lambda data: data.replace(data.splitlines(True)[9], b""), "differs from firmware.elf"),
        ("firmware.hex", lambda data: b":0100000042BD\r\n" + data, "at address 0x0, which only one of them has"),
        ("firmware.hex", lambda data: data.lower().replace(b"\r", b""), ""),
    ],
)
def test_a_file_for_flashing_must_hold_the_bytes_of_its_elf(builds, tmp_path, name, change, complaint):
    path = tmp_path / name
    for own in builds("lda").glob(f"{path.stem}.*"):
        shutil.copyfile(own, tmp_path / own.name)
    path.write_bytes(change(path.read_bytes()))
    found = list(image_problems(path.with_suffix(".elf")))
    assert len(found) == bool(complaint) and all(line.startswith(str(path)) and complaint in line for line in found)


def test_memory_does_not_grow_with_the_recording(builds, monkeypatch):
    """With a shorter history of frames, so that a few seconds fill it. A trace takes over 400 KB a second."""
    monkeypatch.setattr(frames, "_HISTORY_FRAMES", 512)
    build, peaks = open_build(builds("lda")), []
    with Verifier(build) as verifier:
        for seconds in (7, 17):
            with Spool.of(build, quiet(seconds)) as audio:
                tracemalloc.start()
                verdict = verifier.compare("quiet", audio, Listening(always_on=True), 0)
                peaks.append(tracemalloc.get_traced_memory()[1])
                tracemalloc.stop()
            assert not verdict.differences and verdict.compared["mel"] == 32 * (100 * seconds - 2)
    assert peaks[1] < peaks[0] + 200_000


def rows(*numbered):
    return [(stage, -4, np.array([value], "<i4").tobytes()) for stage, value in numbered]


MEL, BEST, FEATURES, VERDICT = Stage.MEL, Stage.BEST, Stage.TRANSFORM, Stage.VERDICT


@pytest.mark.parametrize(
    ("engine", "reference", "place"),
    [
        ([(FEATURES, 1), (BEST, 9), (FEATURES, 9)], [(FEATURES, 1), (BEST, 2), (FEATURES, 3)], ("best", 2, 9)),
        ([(BEST, 9), (MEL, 9)], [(MEL, 1), (BEST, 2)], ("mel", 1, 9)),
        ([(BEST, 1)], [(BEST, 1), (VERDICT, 2)], ("verdict", 2, None)),
        ([(BEST, 1), (VERDICT, 2)], [(BEST, 1)], ("verdict", None, 2)),
        ([(MEL, 1)] * 9, [(VERDICT, 2)] + [(MEL, 1)] * 9, ("verdict", 2, None)),
        ([(MEL, 1), (BEST, 2)] * 9, [(MEL, 1)] * 9, ("best", None, 2)),
    ],
)
def test_the_cause_is_named_before_its_effects_and_so_are_missing_and_extra_rows(engine, reference, place, monkeypatch):
    monkeypatch.setattr(lockstep, "_MOST_WAITING_ROWS", 4)
    compared = lockstep.ValueComparison(iter(rows(*engine)), 3)
    tracer = lockstep.Rows(compared.expect)
    for stage, value in reference:
        tracer.add(stage, np.array([value]))
    difference = compared.finish(Trace())
    assert (difference.stage, difference.expected, difference.found) == place
