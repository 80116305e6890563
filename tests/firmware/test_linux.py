"""`--board linux`: the libraries, their package files, and the example for ALSA."""

import json
import os
import shutil
import signal
import subprocess

import numpy as np
import pytest
from support import (
    CARDS_GRAMMAR,
    EXTREMES,
    ROOT,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    cards_recognizer,
    contents,
    dashvox,
    firmware_difference,
    joined,
    json_lines,
)

from dashvox import Listening, Stream, read_audio
from dashvox.engines.emulator import Emulator
from dashvox.engines.intake import as_given
from dashvox.engines.native import open_tables
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make

OPTIONS = "-g", CARDS_GRAMMAR, "-m", "en-small", "--board", "linux", "--rate", 48_000, "--channels", "-m"
PROJECT = """
cmake_minimum_required(VERSION 3.13)
project(mine C)
find_package(dashvox 0.3 REQUIRED)
foreach(kind static shared)
    add_executable(${kind} example.c)
    target_link_libraries(${kind} dashvox::${kind})
endforeach()
"""
FAILING_READ = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
long snd_pcm_readi(void *device, void *frames, unsigned long count)
{
    static int calls;
    long (*real)(void *, void *, unsigned long) = dlsym(RTLD_NEXT, "snd_pcm_readi");
    return calls++ == CALL ? -ERROR : real(device, frames, count);
}
"""


def exported(library, tools=""):
    listing = subprocess.check_output(
        [f"{tools}nm", "-gD" if library.suffix == ".so" else "-g", "--defined-only", library], text=True
    )
    return {line.split()[2] for line in listing.splitlines() if line.count(" ") == 2}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    dashvox("build", *OPTIONS, "-o", folder := tmp_path_factory.mktemp("linux") / "out")
    return folder


@pytest.mark.parametrize(("board", "tools"), [("armhf", "arm-linux-gnueabihf-"), ("aarch64", "aarch64-linux-gnu-")])
def test_libraries_for_arm_are_bit_exact_on_neon_and_have_only_their_own_names(tmp_path, board, tools):
    cards_recognizer().build(tmp_path, f"linux-{board}", prefix="radio")
    build = open_build(tmp_path)
    assert firmware_difference(build, np.append(read_audio(TEN_OF_CLUBS), EXTREMES["loudest noise"][:4000])) is None
    static, shared = (exported(library, tools) for library in build.libraries)
    assert all(name.startswith("radio_") for name in static) and {"radio_tables", "radio_dvx_init"} < shared < static
    assert "radio_dvx_dot8_neon" in static - shared
    (line,) = json_lines(dashvox("run", tmp_path, "--json", "--profile-stages", TEN_OF_CLUBS))
    assert line["text"] == "ten of clubs" and max(line["stages"], key=line["stages"].get) == "transform"
    subprocess.run(["cc", "-fsyntax-only", "-Werror", "-I.", "-Icommon", "board/listen.c"], cwd=tmp_path, check=True)


def test_dot_products_are_used_only_where_the_processor_has_them(tmp_path, monkeypatch):
    cards_recognizer("en-small").build(tmp_path, "linux-aarch64")
    samples, heard = read_audio(TEN_OF_CLUBS), []
    for core, kernel in ("cortex-a53", "dvx_byte_squares_neon"), ("cortex-a76", "dvx_byte_squares_dotprod"):
        monkeypatch.setenv("QEMU_CPU", core)
        with Emulator(open_build(tmp_path)) as emulator:
            replayed, counted = emulator.count(samples, Listening())
        assert [name for name in +counted.by_function if name.startswith("dvx_byte_squares") and name[-2:] != "_c"] == [
            kernel
        ]
        heard.append(replayed.results)
    assert heard[0] == heard[1] == [cards_recognizer("en-small").recognize(samples)]


def test_the_proof_covers_both_libraries(built, tmp_path):
    assert "Bit-exact" in dashvox("verify", built, TEN_OF_CLUBS).stdout
    assert "runs on this computer" in dashvox("run", built, TEN_OF_CLUBS).stderr
    assert "make listen" in dashvox("simulate", built, TEN_OF_CLUBS, status=1).stderr
    folder = shutil.copytree(built, tmp_path / "copy")
    for library in open_build(folder).libraries:
        library.write_bytes(library.read_bytes().replace(b"clubs\0", b"cubes\0"))
    printed = dashvox("verify", folder, TEN_OF_CLUBS, status=1).stdout
    assert "libdashvox.a: is not what" in printed and "libdashvox.so: is not what" in printed


def test_a_build_repeats_itself_and_gives_way_to_another_board(built, builds, tmp_path):
    dashvox("build", *OPTIONS, "-o", tmp_path)
    assert contents(tmp_path) == contents(built)
    cards_recognizer().build(tmp_path, nbest=3)
    assert contents(tmp_path) == contents(builds())


def test_pkg_config_and_cmake_find_what_is_installed(built, tmp_path):
    subprocess.run(["make", "-C", built, "install", f"DESTDIR={tmp_path}", "PREFIX=/opt/voice"], check=True)
    root, samples = tmp_path / "opt/voice", joined([TEN_OF_CLUBS])[0].tobytes()
    shutil.copy(ROOT / "firmware/apps/example.c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    script = f"""
        cc example.c $(PKG_CONFIG_PATH={root}/lib/pkgconfig pkg-config --cflags --libs dashvox) -Wl,-rpath,{root}/lib
        cmake -S . -B out -DCMAKE_PREFIX_PATH={root} && cmake --build out"""
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, check=True)
    for program, is_shared in ("a.out", True), ("out/shared", True), ("out/static", False):
        assert subprocess.check_output([tmp_path / program], input=samples).startswith(b"play: ten of clubs\n")
        assert (b"libdashvox.so" in (tmp_path / program).read_bytes()) == is_shared


@pytest.fixture(scope="module")
def microphone(built, tmp_path_factory):
    """The example, with ALSA's file plugin as the device `recorded`. That gives six seconds with two commands."""
    folder = shutil.copytree(built, tmp_path_factory.mktemp("alsa") / "copy")
    make(folder, "./listen")
    samples, starts = joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS], 1.2)
    (folder / "heard.raw").write_bytes(as_given(open_build(built).audio, samples[: 6 * 16_000]))
    device = 'pcm.recorded { type file slave.pcm { type null } file "/dev/null" infile "heard.raw" }'
    (folder / "alsa.conf").write_text(device)
    return folder, os.environ | {"ALSA_CONFIG_PATH": str(folder / "alsa.conf")}, starts


def listened(microphone, *arguments, error=None, at_sample=0):
    folder, environment, _ = microphone
    if error:
        flags = f"-DERROR={error}", f"-DCALL={at_sample // 320}"
        subprocess.run(
            ["cc", "-shared", "-fPIC", *flags, "-xc", "-"], input=FAILING_READ, text=True, cwd=folder, check=True
        )
        environment = environment | {"LD_PRELOAD": str(folder / "a.out")}
    return subprocess.run(
        ["./listen", *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=60
    )


def test_the_example_prints_what_the_decoder_hears(microphone):
    build = open_build(microphone[0])
    stream = Stream(open_tables(build.tables()), Listening(always_on=True), audio=build.audio)
    expected = [*stream.hear_frames((build.folder / "heard.raw").read_bytes()), *stream.finish()]
    lines = json_lines(listened(microphone, "-d", "6", "recorded"))
    assert [(line["text"], line["confidence"]) for line in lines] == [(own.text, own.confidence) for own in expected]
    assert [line["text"] for line in lines] == ["ten of clubs", "seven of clubs"]


def test_an_overrun_drops_the_command_under_way_and_the_next_is_heard(microphone):
    first, second = microphone[2]
    overrun, *results = json_lines(listened(microphone, "-d", "6", "recorded", error="EPIPE", at_sample=first + 14_000))
    assert overrun["event"] == "overrun" and abs(overrun["start_sample"] - first - 14_000) < 400
    (heard,) = (result for result in results if result["accepted"])
    assert heard["text"] == "seven of clubs" and abs(heard["words"][0]["start_sample"] - second) < 5000


def test_the_example_ends_at_a_signal_and_names_a_bad_device(microphone):
    folder, environment, _ = microphone
    with subprocess.Popen(
        ["./listen", "-d", "9999", "recorded"], cwd=folder, env=environment, stdout=subprocess.PIPE
    ) as run:
        assert json.loads(run.stdout.readline())["text"] == "ten of clubs"
        run.send_signal(signal.SIGTERM)
        run.communicate(timeout=60)
    assert run.returncode == 0
    for run, message in (
        (listened(microphone, "absent"), "listen: absent: No such file"),
        (listened(microphone, "-d", "6", "recorded", error="ENODEV"), "listen: recorded: No such device"),
        (listened(microphone, "-d", "soon", "recorded"), "listen: usage"),
    ):
        assert run.returncode == 1 and message in run.stderr
