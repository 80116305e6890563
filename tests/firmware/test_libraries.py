"""The static library for Linux."""

import shutil
import subprocess

import pytest
from support import TEN_OF_CLUBS

from dashvox import read_audio
from dashvox_codegen.toolchain import make

CPP = """
#include <cstdio>
#include <vector>
#include "dashvox_tables.h"

int main()
{
    std::vector<unsigned char> memory(DASHVOX_MEMORY_BYTES);
    std::vector<int16_t> samples(160000);
    const dvx_config config = dvx_default_config();
    dvx_decoder *decoder;
    dvx_init(&decoder, memory.data(), memory.size(), &dashvox_tables, &config);
    dvx_feed(decoder, samples.data(), std::fread(samples.data(), 2, samples.size(), stdin), nullptr);
    dvx_finish(decoder);
    std::puts(dvx_get_result(decoder, 0)->text);
}
"""
PROJECT = """
cmake_minimum_required(VERSION 3.13)
project(mine CXX)
add_subdirectory("{}" dashvox)
add_executable(mine mine.cpp)
target_compile_options(mine PRIVATE -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(mine dashvox)
"""


def heard(*command):
    return subprocess.check_output(command, input=read_audio(TEN_OF_CLUBS).tobytes()).decode()


@pytest.mark.parametrize(
    ("prefix", "flags", "qemu"),
    [("arm-linux-gnueabihf", "-mfpu=neon", "qemu-arm"), ("aarch64-linux-gnu", "", "qemu-aarch64")],
)
def test_embedded_linux(builds, tmp_path, prefix, flags, qemu):
    folder = shutil.copytree(builds(), tmp_path / "copy")
    make(folder, "example", f"CC={prefix}-gcc", f"AR={prefix}-ar", f"CFLAGS={flags}", "LDFLAGS=-static")
    assert b" T dvx_dot8_neon" in subprocess.check_output([f"{prefix}-nm", folder / "libdashvox.a"])
    assert heard(qemu, folder / "example").startswith("play: ten of clubs\n")


def test_cmake_and_cpp(builds, tmp_path):
    (tmp_path / "mine.cpp").write_text(CPP)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT.format(builds()))
    subprocess.run(["cmake", "-S", tmp_path, "-B", tmp_path / "out"], check=True)
    subprocess.run(["cmake", "--build", tmp_path / "out"], check=True)
    assert "-O2" in (tmp_path / "out/dashvox/CMakeFiles/dashvox.dir/flags.make").read_text()
    assert heard(tmp_path / "out/mine") == "ten of clubs\n"
