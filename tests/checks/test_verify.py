import re
import shutil

import pytest
from support import CARDS, EXTREMES, TEN_OF_CLUBS, THREE_CARDS, dashvox, joined, write_wav

from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make


@pytest.fixture
def copy(builds, tmp_path):
    return shutil.copytree(builds(), tmp_path / "copy")


def alter(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize("kind", ["net", "lda", pytest.param("full", marks=pytest.mark.slow)])
def test_all_engines_agree(builds, tmp_path, kind):
    files = [write_wav(tmp_path / f"{name}.wav", samples[:4000]) for name, samples in EXTREMES.items()]
    assert "Bit-exact" in dashvox("verify", builds(kind), "--nbest", 3, THREE_CARDS, *files).stdout


def test_all_engines_agree_always_on(builds, tmp_path):
    recording = write_wav(tmp_path / "s.wav", joined(list(CARDS)[:2])[0])
    assert (
        "Bit-exact"
        in dashvox("verify", builds(), "--stream", "--confirm", "--meanings", "--nbest", 3, recording).stdout
    )


def test_one_altered_byte_of_a_table_in_the_firmware_is_caught(copy):
    weights, elf = open_build(copy).tables().sparse_weights_q3, bytearray((copy / "firmware.elf").read_bytes())
    elf[elf.index(weights.tobytes()) + 777] ^= 1
    (copy / "firmware.elf").write_bytes(elf)
    assert dashvox("verify", copy, TEN_OF_CLUBS, status=1).stdout == (
        "tables: the firmware differs at stage tables, table sparse_weights_q3, index 777: "
        f"the reference has {weights[777]}, the firmware has {weights[777] ^ 1}\n"
    )


def test_one_altered_value_in_the_generated_source_is_caught(copy):
    alter(copy / "dashvox_tables.c", ".rise_shift = 7", ".rise_shift = 6")
    assert (
        "generated C differs at stage tables, table rise_shift"
        in dashvox("verify", copy, TEN_OF_CLUBS, status=1).stdout
    )


@pytest.mark.parametrize(
    ("file", "old", "new", "engine", "stage"),
    [
        ("arch/neon.c", "vqrshrn.u16 %e2", "vqshrn.u16 %e2", "firmware", "codebook"),
        ("arithmetic.h", " + ((int64_t)1 << 30)", "", "generated C", "window"),
    ],
)
def test_one_altered_rounding_is_caught_where_it_acts(copy, file, old, new, engine, stage):
    alter(copy / "decoder" / file, old, new)
    make(copy)
    report = dashvox("verify", copy, TEN_OF_CLUBS, status=1).stdout
    assert re.search(rf"the {engine} differs at stage {stage}, frame 0.*, index \d+: the reference has -?\d+, ", report)


def test_an_altered_binary_is_caught(copy):
    binary = bytearray((copy / "firmware.bin").read_bytes())
    binary[5000] ^= 4
    (copy / "firmware.bin").write_bytes(binary)
    assert "at byte 5000" in dashvox("verify", copy, TEN_OF_CLUBS, status=1).stdout
