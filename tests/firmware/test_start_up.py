"""Ways to start and to fail that a real chip has. What QEMU does not model, such as caches, is not shown here."""

import json
import os
import shutil
import subprocess

import pytest
from support import TEN_OF_CLUBS, dashvox, json_lines

from dashvox import DashvoxError, Listening, read_audio
from dashvox.engines.emulator import Emulator, qemu_command
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.replay import read_replay_output, replay_input
from dashvox_codegen.folder import open_build
from dashvox_codegen.toolchain import make


@pytest.mark.parametrize(
    ("board", "options"),
    [
        ("cortex-a9", "-smp 2"),
        ("cortex-a53", "-machine virtualization=on"),
        ("cortex-a53", "-machine secure=on -smp 2"),
        ("cortex-a53", "-machine gic-version=3"),
        ("cortex-a53", "-machine gic-version=3,virtualization=on"),
        ("cortex-a53", "-machine gic-version=3,secure=on,virtualization=on -smp 2"),
    ],
)
def test_the_head_unit_answers_however_it_is_entered(builds, tmp_path, board, options):
    build = open_build(builds("net", board))
    shutil.copy(build.folder / "head-unit.elf", tmp_path)
    manifest = build.manifest | {"emulator": build.manifest["emulator"] + options.split()}
    shutil.copy(build.folder / "tables.bin", tmp_path)
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    assert json_lines(dashvox("simulate", tmp_path, "--json", TEN_OF_CLUBS))[0]["text"] == "ten of clubs"


@pytest.mark.parametrize(
    ("board", "loader"),
    [
        ("cortex-m55", "file={}.hex"),
        ("cortex-m7", "file={}.hex"),
        ("cortex-m7", "file={}.bin,addr=0,force-raw=on"),
        ("cortex-a9", "file={}.bin,addr=0x60010000,force-raw=on,cpu-num=0"),
    ],
)
def test_an_image_boots_by_itself(builds, tmp_path, board, loader):
    build = open_build(builds("net", board))
    for image in build.folder.glob("firmware.[bh]*"):
        shutil.copy(image, tmp_path)
    (tmp_path / "input.bin").write_bytes(replay_input(read_audio(TEN_OF_CLUBS), Listening(), 0))
    options = "-display", "none", "-semihosting", "-device", f"loader,{loader.format('firmware')}"
    subprocess.run([*build.manifest["emulator"], *options], cwd=tmp_path, check=True, capture_output=True, timeout=60)
    assert read_replay_output((tmp_path / "output.bin").read_bytes()).results[0].text == "ten of clubs"


@pytest.mark.parametrize(
    ("board", "statement"),
    [
        ("cortex-a9", "*(volatile int *)(uintptr_t)tables->wake_start = 1;"),  # null faults only with the MMU on
        ("cortex-a53", "__builtin_trap();"),
        ("cortex-m7", "__builtin_trap();"),
    ],
)
def test_a_fault_is_named_with_its_place(builds, tmp_path, board, statement):
    folder = shutil.copytree(builds("lda", board), tmp_path / "faulty")
    source = folder / "decoder/mean.c"
    source.write_text(source.read_text().replace("    int32_t level_q16 = 0;", f"{statement} int32_t level_q16 = 0;"))
    make(folder, "OPTIMISE=-O0")
    build, samples = open_build(folder), read_audio(TEN_OF_CLUBS)
    place = r"at 0x[0-9a-f]+ in dvx_mean_subtract"
    with Emulator(build) as emulator, pytest.raises(DashvoxError, match=f"processor fault, {place}"):
        emulator.replay(samples, Listening())
    with HeadUnit(build, print, print) as unit, pytest.raises(DashvoxError, match=f"processor fault, {place}"):
        unit.feed(samples)


def test_a_qemu_that_refuses_the_plugin_runs_without_counts(builds, tmp_path, monkeypatch):
    real, wrapper = shutil.which("qemu-system-arm"), tmp_path / "qemu-system-arm"
    refusal = 'case "$*" in *-plugin*) echo "Could not load plugin ./count.so" >&2; exit 1;; esac'
    wrapper.write_text(f'#!/bin/sh\n{refusal}\nexec {real} "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    run = dashvox("run", builds(), "--json", TEN_OF_CLUBS)
    (line,) = json_lines(run)
    assert line["text"] == "ten of clubs" and "instructions" not in line and "has no counts" in run.stderr


def test_the_m55_keeps_helium_powered(builds, tmp_path):
    """QEMU lacks CPDLPSTATE, but traces each write to it."""
    build = open_build(builds("net", "cortex-m55"))
    (tmp_path / "input.bin").write_bytes(b"")
    command = qemu_command(build, build.elf, "-serial", "none", "-semihosting", "-d", "trace:memory_region_ops_write")
    logged = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60).stderr
    assert "addr 0xe001e300 value 0x10 " in logged


def test_a_host_that_cannot_link_the_plugin_runs_without_counts(builds, tmp_path, monkeypatch):
    (tmp_path / "cc").write_text("#!/bin/sh\necho 'ld: symbol(s) not found' >&2; exit 1\n")
    (tmp_path / "cc").chmod(0o755)
    folder = builds()
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    run = dashvox("run", folder, TEN_OF_CLUBS)
    assert "ten of clubs" in run.stdout and "has no counts" in run.stderr and "symbol(s) not found" in run.stderr
