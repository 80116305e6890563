"""The static library, in the user's own project."""

import shutil
import subprocess

import pytest
from support import TEN_OF_CLUBS, cards_recognizer, dashvox, json_lines, write_grammar

from dashvox import read_audio

CPP = """
#include <cstdio>
#include <vector>
#define slots /* as in Qt */
#include "%s"
#include "%s"

static void hear(const dvx_tables *tables, size_t size, const std::vector<int16_t> &samples)
{
    std::vector<unsigned char> memory(size);
    const dvx_config config = dvx_default_config();
    dvx_decoder *decoder;
    dvx_init(&decoder, memory.data(), memory.size(), tables, &config);
    dvx_feed(decoder, samples.data(), samples.size(), nullptr);
    dvx_finish(decoder);
    const dvx_result *result = dvx_get_result(decoder, 0);
    std::printf("%%s:", result->intent);
    for (size_t i = 0; const dvx_slot *slot = dvx_get_slot(result, i); i++)
        std::printf(" %%s=%%s", slot->name, slot->text);
    std::puts("");
}

int main()
{
    std::vector<int16_t> samples(160000);
    samples.resize(std::fread(samples.data(), 2, samples.size(), stdin));
    hear(&dashvox_tables, DASHVOX_MEMORY_BYTES, samples);
    hear(radio_grammars[0], RADIO_MEMORY_BYTES, samples);
}
"""
PROGRAM = """
add_executable({name} {name}.cpp)
target_compile_options({name} PRIVATE -Wall -Wextra -Wpedantic -Werror)
target_link_libraries({name} -Wl,--whole-archive dashvox radio -Wl,--no-whole-archive)
"""


def heard(*command):
    return subprocess.check_output(command, input=read_audio(TEN_OF_CLUBS).tobytes()).decode()


def exported(path):
    return {
        line.split()[2]
        for line in subprocess.check_output(["nm", "-g", "--defined-only", path], text=True).splitlines()
        if " " in line
    }


def configure(folder, lines, *options):
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.13)\n{lines}")
    return subprocess.run(["cmake", "-S", folder, "-B", folder / "out", *options], capture_output=True, text=True)


def test_other_tools_or_flags_make_all_again(builds, tmp_path):
    """Of the sources, only one stays."""
    folder = shutil.copytree(builds(), tmp_path / "copy", ignore=shutil.ignore_patterns("*.c", "*.elf"))
    shutil.copy(builds() / "decoder/crc.c", folder / "dashvox_tables.c")
    archives = []
    for settings in [], ["CC=aarch64-linux-gnu-gcc"], ["OPTIMISE=-O0"], ["CFLAGS=-Ddvx_crc32='(other)'"], []:
        for target in "libdashvox.a", "./obj/dashvox_tables.c.o":
            command = ["make", "-C", folder, target, "CPATH=decoder", *settings]
            subprocess.run(command, check=True, capture_output=True)
            assert subprocess.run([*command, "--question"], capture_output=True).returncode == 0
        archives.append([(folder / name).read_bytes() for name in ("libdashvox.a", "obj/dashvox_tables.c.o")])
    libraries, objects = zip(*archives, strict=True)
    assert (len(set(libraries)), len(set(objects))) == (4, 3) and archives[0] == archives[-1]


def test_two_builds_in_one_program_with_cmake_and_cpp(builds, models, tmp_path):
    (tmp_path / "board.toml").write_text('like = "cortex-m7"\nflags = ["-mcpu=cortex-m7", "-mthumb", "-O0"]\n')
    grammar = write_grammar(tmp_path, "public <tune> = (ten | two) {station} of clubs;")
    dashvox(
        "build", "-g", grammar, "-m", models["lda"], "--board", tmp_path, "--prefix", "radio", "-o", tmp_path / "radio"
    )
    assert json_lines(dashvox("run", tmp_path / "radio", "--json", TEN_OF_CLUBS))[0]["intent"] == "tune"

    headers = builds("lda") / "dashvox_tables.h", "radio_tables.h"
    lines = f'project(mine CXX)\nadd_subdirectory("{headers[0].parent}" dashvox)\nadd_subdirectory(radio)\n'
    for name, order in {"first": headers, "second": headers[::-1]}.items():
        (tmp_path / f"{name}.cpp").write_text(CPP % order)
        lines += PROGRAM.format(name=name)
    assert configure(tmp_path, lines, "-DCMAKE_C_FLAGS=-O0").returncode == 0
    subprocess.run(["cmake", "--build", tmp_path / "out"], check=True)
    rank = cards_recognizer(models["lda"]).recognize(TEN_OF_CLUBS).slots["ranks"]
    for name in ("first", "second"):
        assert heard(tmp_path / "out" / name) == f"play: ranks={rank} suits=clubs\ntune: station=ten\n"
    assert all(name.startswith("radio_") for name in exported(tmp_path / "out/radio/libradio.a"))

    (header := tmp_path / "radio/radio_tables.h").write_text(header.read_text().replace("LAYOUT != ", "LAYOUT != 1 + "))
    run = subprocess.run(["g++", "-E", "-Iradio", "first.cpp"], cwd=tmp_path, capture_output=True, text=True)
    assert "come from different releases" in run.stderr


def test_the_project_chooses_position_independence_and_optimisation(builds, tmp_path):
    def flags(*options):
        assert configure(tmp_path, lines, *options).returncode == 0
        return {"-fPIC", "-O2"} & {*(tmp_path / "out/a/CMakeFiles/dashvox.dir/flags.make").read_text().split()}

    lines = f'project(mine C)\nadd_subdirectory("{builds()}" a)\n'
    assert flags() == {"-fPIC", "-O2"}
    assert flags("-DCMAKE_POSITION_INDEPENDENT_CODE=OFF", "-DCMAKE_C_FLAGS=-Os") == set()
    assert "--prefix" in configure(tmp_path, f'{lines}add_subdirectory("{builds()}" b)\n').stderr
    shutil.rmtree(tmp_path / "out")
    bare = "SYSTEM_NAME=Generic", "C_COMPILER=arm-none-eabi-gcc", "TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"
    assert flags(*(f"-DCMAKE_{setting}" for setting in bare)) == {"-O2"}


@pytest.mark.parametrize("prefix", ["", "2nd", "my-radio", "_a", "dvx", "test", "Dashvox"])
def test_a_prefix_that_cannot_serve_is_named(tmp_path, prefix):
    assert f"prefix '{prefix}': is " in dashvox("build", "-g", "a", "--prefix", prefix, "-o", tmp_path, status=1).stderr
