import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support import CARDS_GRAMMAR, EXTREMES, TEN_OF_CLUBS, cards_recognizer, dashvox, firmware_difference, json_lines

from dashvox import DashvoxError, Recognizer, read_audio
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.acoustics.packing import to_nibbles
from dashvox.acoustics.transform import NetLayer
from dashvox.training.common.regrouping import merge_gaussians
from dashvox_codegen.boards import find_board
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make

KERNELS = {
    "cortex-a9": "neon",
    "cortex-a53": "neon",
    "cortex-a55": "dotprod",
    "cortex-m7": "dsp",
    "cortex-m55": "helium",
}


@pytest.mark.parametrize(
    "board", [pytest.param(own, marks=[pytest.mark.slow] * (own == "cortex-a53")) for own in KERNELS]
)
def test_each_board_is_bit_exact_on_its_own_kernels(builds, tmp_path, board):
    """Compact tables at -O2 and -Os, full ones of both covariances; and the head unit, on the board's UART."""
    samples = np.concatenate([read_audio(TEN_OF_CLUBS), EXTREMES["square"][:4000], EXTREMES["loudest noise"][:4000]])
    small = shutil.copytree(builds("net", board), tmp_path / "small")
    make(small, "-B", "OPTIMISE=-Os")
    for build in map(open_build, (builds("net", board), small, builds("lda", board), builds("full", board))):
        assert firmware_difference(build, samples) is None
        assert f"dvx_dot8_{KERNELS[board]}" in read_firmware(build.elf).symbols
    heard = json_lines(dashvox("simulate", small, "--json", TEN_OF_CLUBS))
    assert heard == [{"file": str(TEN_OF_CLUBS), **cards_recognizer().recognize(TEN_OF_CLUBS).as_json()}]


@pytest.fixture(scope="module")
def odd_sizes(tmp_path_factory):
    """The kernels take inputs and Gaussians in parts of several sizes. These leave every kind of rest."""
    model, rng = merge_gaussians(load_model("en-small"), 511), np.random.default_rng(0)
    layers = [model.transform.layers[0]]
    for inputs, outputs in pairwise([len(layers[0].bias), 32, 96, 224, 288, 416, 32]):
        weights = to_nibbles(rng.normal(0, inputs**-0.5, (outputs, inputs))).astype(np.float32)
        layers.append(NetLayer(weights, np.zeros(outputs, np.float32), 0, False, -1, layers[0].limit / 2, bits=4))
    layers.append(replace(layers[-1], weights=np.eye(32, dtype=np.float32), limit=31.0, bits=8))
    path = tmp_path_factory.mktemp("odd") / "odd.dvm"
    save_model(replace(model, transform=replace(model.transform, layers=tuple(layers))), path)
    return Recognizer(CARDS_GRAMMAR, model=path)


@pytest.mark.parametrize("board", ["cortex-a9", "cortex-a55", "cortex-m55", "linux"])
def test_a_model_of_odd_sizes_is_bit_exact(odd_sizes, tmp_path, board):
    odd_sizes.build(tmp_path / "out", board)
    build, samples = open_build(tmp_path / "out"), read_audio(TEN_OF_CLUBS)[:8000]
    assert firmware_difference(build, samples) is None


def test_avx2_is_bit_exact_where_the_processor_would_use_vnni(odd_sizes, tmp_path):
    (tmp_path / "board.toml").write_text('like = "linux"\nflags = ["-DDVX_NO_AVX512"]\n')
    odd_sizes.build(tmp_path / "out", str(tmp_path / "board.toml"))
    assert firmware_difference(open_build(tmp_path / "out"), read_audio(TEN_OF_CLUBS)[:8000]) is None


@pytest.mark.parametrize("board", ["cortex-m4", "cortex-m33"])
def test_the_hard_float_boards_answer(builds, board):
    heard = json_lines(dashvox("simulate", builds("net", board), "--json", TEN_OF_CLUBS))
    assert heard == [{"file": str(TEN_OF_CLUBS), **cards_recognizer().recognize(TEN_OF_CLUBS).as_json()}]


def test_the_cortex_m7_uses_no_fpu(builds):
    listing = subprocess.check_output(["arm-none-eabi-objdump", "-d", builds("net", "cortex-m7") / "firmware.elf"])
    assert b"\tsmlad\t" in listing and b"\tv" not in listing


def test_a_board_of_the_users_own(tmp_path):
    (tmp_path / "board.toml").write_text('like = "cortex-m7"\nflags = ["-mcpu=cortex-m4", "-mthumb"]\n')
    memory = "MEMORY { FLASH (rx) : ORIGIN = 0, LENGTH = 2M  RAM (rw) : ORIGIN = 0x20100000, LENGTH = 512K }"
    (tmp_path / "link.ld").write_text(f"{memory}\nINCLUDE sections.ld\n")
    dashvox("build", "--grammar", CARDS_GRAMMAR, "--board", tmp_path / "board.toml", "-o", tmp_path / "out")
    assert "20100000" in (tmp_path / "out/firmware.map").read_text()
    assert "ten of clubs" in dashvox("run", tmp_path / "out", TEN_OF_CLUBS).stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("like = ", "not readable TOML"),
        ('like = "z80"', "is no board"),
        ('flag = ["-O3"]', "is no setting"),
        ('flags = "-O3"', "a list of strings"),
        ('flags = ["$(shell true)"]', "make would act on"),
        ('description = "mine"', "has no toolchain"),
    ],
)
def test_a_bad_description_is_named(tmp_path, text, message):
    (tmp_path / "board.toml").write_text(text)
    with pytest.raises(DashvoxError, match=f"board.toml: .*{message}"):
        find_board(str(tmp_path))
