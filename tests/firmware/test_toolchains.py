"""A board file's own compiler, linker and flags."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from support import EXTREMES, TEN_OF_CLUBS, cards_recognizer, dashvox, firmware_difference, json_lines

from dashvox import DashvoxError, read_audio
from dashvox_codegen.boards import find_board
from dashvox_codegen.disassembly import read_listing
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import open_build
from dashvox_codegen.stack import INDIRECT, worst_stack_bytes
from dashvox_codegen.toolchain import make

SAMPLES = np.concatenate([read_audio(TEN_OF_CLUBS)[:10_000], EXTREMES["loudest noise"][:2000]])


def build_for(folder, **settings):
    (folder / "board.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in settings.items()))
    cards_recognizer().build(folder / "out", folder, nbest=3)
    return open_build(folder / "out")


def test_clang_and_lld_give_a_head_unit_whose_interrupts_spare_neon(tmp_path):
    build = build_for(tmp_path, like="cortex-a9", flags=[*find_board("cortex-a9").flags, "-Os"], compiler="clang")
    assert all(name in build.elf.read_bytes() for name in (b"clang version", b"LLD"))
    assert "OPTIMISE ?= -Os" in (build.folder / "Makefile").read_text()
    assert firmware_difference(build, SAMPLES) is None
    assert json_lines(dashvox("simulate", build.folder, "--json", TEN_OF_CLUBS))[0]["text"] == "ten of clubs"
    source = '#include "uart.h"\nIN_INTERRUPT void clear(int *p) { for (int i = 0; i < 64; i++) p[i] += i; }'
    command = ["clang", "--target=arm-none-eabi", *find_board("cortex-a9").flags, "-O3", "-ffreestanding", "-Icommon"]
    for text, has_neon in (source, False), (source.replace("IN_INTERRUPT", ""), True):
        listing = subprocess.check_output([*command, "-S", "-xc", "-", "-o-"], input=text, text=True, cwd=build.folder)
        assert ("\tvld1" in listing) == has_neon


def test_link_time_optimisation_without_unaligned_accesses(builds, tmp_path):
    """The start-up code makes an unaligned access fault. The board has no UART, which saves a second link."""
    board = find_board("cortex-m4")
    for name in ("link.ld", "startup.S"):
        shutil.copy(board.folders[0] / name, tmp_path)
    settings = {key: getattr(board, key) for key in ("description", "toolchain", "emulator")}
    build = build_for(tmp_path, flags=[*board.flags, "-flto", "-mno-unaligned-access"], **settings)
    assert firmware_difference(build, SAMPLES) is None
    run = dashvox("run", build.folder, "--json", "--profile-stages", TEN_OF_CLUBS)
    (own,), (usual,) = json_lines(run), json_lines(dashvox("run", builds("net", "cortex-m4"), "--json", TEN_OF_CLUBS))
    assert own["instructions"] < 1.15 * usual["instructions"]
    assert "stages" not in own and "has no counts by stage" in run.stderr
    assert "ltrans" in (listed := (build.folder / "firmware.map").read_text()) and "/cc" not in listed  # reproducible


def test_lld_gives_the_same_memory_and_the_listing_as_deep_a_stack(builds, tmp_path):
    build, usual = (
        build_for(tmp_path, like="cortex-m7", linker="ld.lld"),
        open_build(builds("net", "cortex-m7")).manifest,
    )
    assert b"LLD" in build.elf.read_bytes() and firmware_difference(build, SAMPLES) is None
    for own, gnu in (build.manifest, usual), (build.manifest["head_unit"], usual["head_unit"]):
        assert own["variable_bytes"]["stack"] == 4096 and abs(own["ram_bytes"] - gnu["ram_bytes"]) < 64
        assert gnu["worst_stack_bytes"] - 64 <= own["worst_stack_bytes"] < 4096  # GCC's allows 64 for libgcc
    assert (build.folder / "firmware.bin").read_bytes() == read_firmware(build.elf).flash


def test_a_stack_of_no_size_does_not_link(builds, tmp_path):
    folder = shutil.copytree(builds("net", "cortex-m7"), tmp_path / "copy")
    (folder / "board/link.ld").write_text("STACK_BYTES = 0;\n" + (folder / "board/link.ld").read_text())
    with pytest.raises(DashvoxError, match="the stack has less than 1 KiB"):
        make(folder, "./firmware.elf")


LISTING = """
00000100 <board_run>:
 100:\tpush\t{r4, r5, lr}
 102:\tvpush\t{d8-d10}
 106:\tsub.w\tsp, sp, #400\t@ 0x190
 10a:\tbne.n\t102 <board_run+0x2>
 10c:\tb.w\t200 <feed>

00000200 <feed>:
 200:\tstmdb\tsp!, {r4, r5, r6, fp}
 204:\tstr.w\tlr, [sp, #-4]!
 208:\tblx\tr3
 20a:\tbx\tlr

0000000000000300 <listener>:
 300:\tstp\tx29, x30, [sp, #-32]!
 304:\tsub\tsp, sp, #0x1, lsl #12  // =4096
 308:\tblr\tx1
 30c:\tret

00000400 <writer>:
 400:\tsub\tsp, #8
 402:\tbls.n\t0x400 <writer>
"""


def test_frames_and_calls_are_read_from_a_listing():
    names = {"board_run", "feed", "listener", "writer"}
    graph = read_listing(LISTING, names)
    assert graph.frames == {"board_run": 436, "feed": 20, "listener": 4128, "writer": 8}
    assert graph.callees == {"board_run": {"feed"}, "feed": {INDIRECT}, "listener": {INDIRECT}, "writer": set()}
    assert worst_stack_bytes(graph, has_interrupts=False) == 436 + 20 + 4128 + 8
    with pytest.raises(DashvoxError, match="writer takes an unbounded"):
        read_listing(LISTING.replace("sub\tsp, #8", "sub.w\tsp, sp, r3"), names)
    with pytest.raises(DashvoxError, match="recursive"):
        worst_stack_bytes(read_listing(LISTING.replace("bls.n", "bl"), names), has_interrupts=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('compiler = "no-such-cc"', "no-such-cc is not installed"),
        ('compiler = "tools/cc"', "{folder}/tools/cc is not installed"),
        ('compiler = "ccache clang"', "holds a space"),
        ('linker = "ld.lld"\nflags = ["-flto"]', "only GCC can link"),
        ('compiler = "clang"\ntoolchain = "other-"', "no other-gcc, whose libgcc"),
    ],
)
def test_tools_that_cannot_serve_are_named(tmp_path, monkeypatch, text, message):
    (tmp_path / "board.toml").write_text(f'like = "cortex-m7"\n{text}\n')
    (tmp_path / "other-objcopy").symlink_to(shutil.which("arm-none-eabi-objcopy"))
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    run = dashvox("build", "-g", "unread.jsgf", "--board", tmp_path, "-o", tmp_path / "out", status=1)
    assert message.format(folder=tmp_path) in run.stderr and not (tmp_path / "out").exists()
