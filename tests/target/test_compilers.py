"""The decoder under GCC and clang, for each processor and way to optimise. Only the kernels differ by processor."""

import shutil
import subprocess
from itertools import product

import numpy as np
import pytest
from support import EXTREMES, ROOT, TEN_OF_CLUBS, firmware_difference

from dashvox import read_audio
from dashvox_codegen.folder import open_build
from dashvox_codegen.sources import include_flags
from dashvox_codegen.toolchain import make

WARNINGS = "-std=c99 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wcast-align -Wundef -Werror"
_GCC = {"arm-none-eabi": ["arm-none-eabi-gcc"], "aarch64-none-elf": ["aarch64-linux-gnu-gcc"]}
TARGETS = {  # the triple, the flags, and the file of the kernels
    "m4 soft": ("arm-none-eabi", "-mcpu=cortex-m4 -mthumb -mfloat-abi=soft", "arch/dsp.c"),
    "m4 hard": ("arm-none-eabi", "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard", "arch/dsp.c"),
    "m7 hard": ("arm-none-eabi", "-mcpu=cortex-m7 -mthumb -mfloat-abi=hard", "arch/dsp.c"),
    "m33 hard": ("arm-none-eabi", "-mcpu=cortex-m33 -mthumb -mfloat-abi=hard", "arch/dsp.c"),
    "r5 hard": ("arm-none-eabi", "-mcpu=cortex-r5 -marm -mfloat-abi=hard -mfpu=vfpv3-d16", "arch/dsp.c"),
    "a9 soft": ("arm-none-eabi", "-mcpu=cortex-a9 -marm -mfloat-abi=soft", "arch/dsp.c"),
    "a9 neon": ("arm-none-eabi", "-mcpu=cortex-a9 -marm -mfpu=neon -mfloat-abi=hard", "arch/neon.c"),
    "m55": ("arm-none-eabi", "-mcpu=cortex-m55 -mthumb -mfloat-abi=hard", "arch/helium.c"),
    "a53": ("aarch64-none-elf", "-mcpu=cortex-a53", "arch/neon.c"),
    "a55": ("aarch64-none-elf", "-mcpu=cortex-a55", "arch/dotprod.c"),
}
LIKE_OTHERS = "m4 soft", "m7 hard", "r5 hard", "a9 soft"
OPTIONS = list(product(["-O0", "-O1", "-O2", "-O3", "-Os"], ["-fomit-frame-pointer", "-fno-omit-frame-pointer"]))


def command(compiler, target):
    triple, flags, _ = TARGETS[target]
    start = _GCC[triple] if compiler == "gcc" else ["clang", f"--target={triple}"]
    return [*start, *flags.split(), *WARNINGS.split(), "-ffreestanding"]


@pytest.mark.parametrize(
    "target", [pytest.param(own, marks=[pytest.mark.slow] * (own in LIKE_OTHERS)) for own in TARGETS]
)
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_it_compiles_without_warnings(compiler, target, tmp_path):
    subprocess.run(
        [*command(compiler, target), *include_flags(), "-fsyntax-only", *ROOT.glob("target/*/*.c")], check=True
    )
    for options in OPTIONS:
        own = TARGETS[target][2]
        kernels = (
            ROOT / "target/kernels" / name for name in (own, "arch/dsp_input.c" if "dsp" in own else "arch/input.c")
        )
        subprocess.run(
            [*command(compiler, target), *include_flags(), *options, "-c", *kernels], cwd=tmp_path, check=True
        )


@pytest.mark.parametrize(
    ("board", "compiler", "target", "options"),
    [
        ("cortex-m4", "gcc", "m4 hard", "-Os -fno-omit-frame-pointer"),
        ("cortex-m33", "clang", "m33 hard", "-O3 -fno-omit-frame-pointer"),
        ("cortex-m55", "clang", "m55", "-O2"),
        ("cortex-a53", "clang", "a53", "-O2"),
    ],
)
def test_a_sample_is_bit_exact(builds, tmp_path, board, compiler, target, options):
    """Those kernels, in firmware that is otherwise built as usual. test_toolchains.py has a whole A9 from clang."""
    folder, kernels = shutil.copytree(builds("net", board), tmp_path / "copy"), f"decoder/{TARGETS[target][2]}"
    make(folder, "OPTIMISE=-O0", "./firmware.elf")
    arguments = *options.split(), "-fshort-enums", "-c", kernels, "-o", f"obj/{kernels}.o"
    subprocess.run([*command(compiler, target), *arguments], cwd=folder, check=True)
    before = (folder / "firmware.elf").read_bytes()
    make(folder, "OPTIMISE=-O0", "./firmware.elf")
    assert (folder / "firmware.elf").read_bytes() != before
    build, samples = open_build(folder), np.concatenate([read_audio(TEN_OF_CLUBS), EXTREMES["loudest noise"][:4000]])
    assert firmware_difference(build, samples) is None
