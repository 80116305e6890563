"""Finds and runs the outside tools."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.objects import compile_objects

PACKAGES = {  # of Debian and Ubuntu
    "make": "make",
    "cc": "gcc libc6-dev",
    "arm-none-eabi-gcc": "gcc-arm-none-eabi",
    "aarch64-linux-gnu-gcc": "gcc-aarch64-linux-gnu libc6-dev-arm64-cross",
    "arm-linux-gnueabihf-gcc": "gcc-arm-linux-gnueabihf libc6-dev-armhf-cross",
    "gcc": "gcc libc6-dev",
    "qemu-aarch64": "qemu-user",
    "qemu-arm": "qemu-user",
    "qemu-system-arm": "qemu-system-arm",
    "qemu-system-aarch64": "qemu-system-arm",
    "espeak-ng": "espeak-ng",
    "clang": "clang",
    "ld.lld": "lld",
    "llvm-objcopy": "llvm",
    "llvm-objdump": "llvm",
    "llvm-mca": "llvm",
}
# What would make a build depend on who runs it.
_INHERITED = "MAKEFLAGS", "MFLAGS", "MAKELEVEL", "CFLAGS", "LDFLAGS", "CROSS", "OPTIMISE", "OUT"


def remedy(tool: str) -> str:
    return f"run: sudo apt-get install {PACKAGES[tool]}" if tool in PACKAGES else "install it, and put it on the PATH"


def require(*tools: str) -> None:
    for tool in tools:
        if not shutil.which(tool):
            raise CodegenError(f"{tool} is not installed; {remedy(tool)}")


def run_tool(command: Sequence[str], folder: Path) -> str:
    """Returns what it printed."""
    require(command[0])
    environment = {name: value for name, value in os.environ.items() if name not in _INHERITED}
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise CodegenError(f"{command[0]} failed:\n" + "\n".join(run.stderr.splitlines()[-20:]))
    return run.stdout


def make(folder: Path, *arguments: str) -> None:
    run, jobs = partial(run_tool, folder=folder), min(os.cpu_count() or 1, 8)
    if "-B" not in arguments:
        compile_objects(run(["make", "--dry-run", *arguments]), folder, run, jobs)
    run(["make", "-s", f"-j{jobs}", *arguments])


def compiler_settings(folder: Path) -> dict[str, object]:
    """What the folder's Makefile compiles the firmware with, which a user's changes to it may alter."""
    (query := folder / "obj" / "settings.mk").write_text(
        "settings:;$(info $(FIRMWARE_CC))$(info $(FIRMWARE_FLAGS))@:\n"
    )
    compiler, flags = run_tool(
        ["make", "-s", "-f", "Makefile", "-f", f"obj/{query.name}", "settings"], folder
    ).splitlines()[-2:]
    version = run_tool([*shlex.split(compiler), "--version"], folder).partition("\n")[0]
    return {"compiler": version, "flags": flags.split()}
