"""dashvox.h and the decoder's sources, on the processors and in the languages of other projects."""

import subprocess

import pytest

from dashvox_codegen.sources import DECODER, include_flags

QT = "#define slots\n#define signals public\n#define emit\n"
PANEL = """
class Panel {
public slots:
    const char *first(const dvx_result *result) { return dvx_get_slot(result, 0)->name; }
};
"""


def errors_of(source, *command):
    arguments = *include_flags(), "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-ffreestanding", "-fsyntax-only", "-"
    return subprocess.run([*command, *arguments], input=source, text=True, capture_output=True).stderr


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@pytest.mark.parametrize("start", [QT + '#include "dashvox.h"\n', '#include "dashvox.h"\n' + QT])
def test_it_compiles_before_and_after_the_macros_of_qt(compiler, start):
    assert errors_of(start + PANEL, compiler, "-std=c++11", "-xc++") == ""


def test_the_size_of_converted_audio_does_not_overflow_32_bits():
    cases = (288_000, 48_000), (480, 48_000), (47_999, 48_000), (0, 8000), (441, 44_100), (1_000_000_007, 11_025)
    source = '#include "dashvox.h"\n' + "".join(
        f'_Static_assert(DVX_CONVERTED({cast}{count}, {rate}) == {count * 16_000 // rate + 2}, "");\n'
        for count, rate in cases
        for cast in ("", "(size_t)")
    )
    assert errors_of(source, "arm-none-eabi-gcc", "-std=c11", "-xc") == ""


@pytest.mark.parametrize("compiler", [["arm-none-eabi-gcc"], ["clang", "--target=aarch64-none-elf"]])
def test_a_big_endian_processor_gets_no_kernels_that_would_mishear(compiler):
    source, command = (DECODER / "kernels/kernels.c").read_text(), [*compiler, "-mbig-endian", "-xc"]
    assert "needs a little-endian processor" in errors_of(source, *command)
    assert errors_of(source, *command, "-DDVX_PORTABLE") == ""
