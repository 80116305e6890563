"""The firmware, in QEMU."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Self

from dashvox.aliases import Array
from dashvox.engines.instructions import MARKS, Instructions
from dashvox.engines.intake import as_given
from dashvox.engines.replay import Replayed, read_replay_output, replay_input
from dashvox.errors import DashvoxError
from dashvox.results import Listening
from dashvox_codegen.elf import Firmware, read_firmware
from dashvox_codegen.folder import Build
from dashvox_codegen.toolchain import require, run_tool

_BARE = ["-display", "none", "-monitor", "none", "-nic", "none", "-no-reboot"]
_FAULT_STATUS = 70
_PATIENCE_S, _PATIENCE_PER_AUDIO_S = 20.0, 10.0


class CannotCount(DashvoxError):
    """Instructions cannot be counted, but the firmware can still be run."""


def qemu_command(build: Build, elf: Path, *options: str) -> list[str]:
    machine = build.manifest["emulator"]
    if not machine or not re.fullmatch(r"qemu-system-\w+", machine[0]):
        raise DashvoxError(f"{build.folder}: its manifest names no QEMU to run; run 'dashvox build' again")
    require(machine[0])
    return [*machine, *_BARE, *options, "-kernel", str(elf.resolve())]


def crash(elf: Path, firmware: Firmware, address: int) -> DashvoxError:
    """An address of 0 stands for none."""
    place = f", at {address:#x} in {firmware.function_at(address)}" if address else ""
    return DashvoxError(f"{elf}: ran into a processor fault{place}; check its board's flags and files")


class Emulator:
    """Each recording gets a freshly started machine."""

    def __init__(self, build: Build) -> None:
        self.elf, self.command = build.elf, qemu_command(build, build.elf, "-serial", "none", "-semihosting")
        self.firmware, self._build = read_firmware(build.elf), build
        self.folder = Path(tempfile.mkdtemp(prefix="dashvox-"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        shutil.rmtree(self.folder)

    def replay(self, audio: Array | bytes, listening: Listening, trace: int = 0, grammar: int = 0) -> Replayed:
        """Of samples at 16 kHz, or of the bytes that the build's hardware would give."""
        return self._run(audio, listening, trace, grammar, [])

    def count(self, audio: Array | bytes, listening: Listening, grammar: int = 0) -> tuple[Replayed, Instructions]:
        """Replays the recording, and counts the instructions from reset to exit."""
        marked = [at for at, name in self.firmware.functions if re.fullmatch(MARKS, name)]
        marks = "".join(f",mark{number}={at}" for number, at in enumerate(marked))
        replayed = self._run(audio, listening, 0, grammar, ["-plugin", self._plugin + marks])

        def named(file: str) -> Iterator[tuple[str, int]]:
            for line in (self.folder / file).read_text().splitlines():
                address, number = map(int, line.split())
                yield self.firmware.function_at(address), number

        return replayed, Instructions.of(named("counts.txt"), named("marks.txt"))

    @cached_property
    def _plugin(self) -> str:
        version = re.search(r"version (\d+)", run_tool([self.command[0], "--version"], self.folder))
        interface = 1 if version and int(version[1]) < 9 else 2
        source = Path(__file__).with_name("count_plugin.c")
        flags = ["-O2", "-shared", "-fPIC", f"-DINTERFACE_VERSION={interface}"]
        run_tool(["cc", *flags, str(source), "-o", "count.so"], self.folder)
        return "./count.so"

    def _run(
        self, audio: Array | bytes, listening: Listening, trace: int, grammar: int, options: list[str]
    ) -> Replayed:
        build = self._build
        data = audio if isinstance(audio, bytes) else as_given(build.audio, audio)
        (self.folder / "input.bin").write_bytes(replay_input(data, listening, trace, grammar, build.is_version_1))
        (self.folder / "output.bin").write_bytes(b"")
        command = [*self.command, *options]
        patience_s = _PATIENCE_S + _PATIENCE_PER_AUDIO_S * len(data) / build.hardware.bytes_per_second
        try:
            run = subprocess.run(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=patience_s
            )
            if run.returncode == _FAULT_STATUS:
                address = int.from_bytes((self.folder / "output.bin").read_bytes()[-4:], "little")
                raise crash(self.elf, self.firmware, 0 if build.is_version_1 else address)
            if run.returncode and options and b"plugin" in run.stderr:
                raise CannotCount(f"{self.command[0]} refuses the plugin that counts instructions; use another version")
            if run.returncode:
                raise ValueError(run.stderr.decode(errors="replace").strip() or f"exit status {run.returncode}")
            return read_replay_output((self.folder / "output.bin").read_bytes())
        except subprocess.TimeoutExpired:
            raise DashvoxError(f"{self.elf}: hangs, and was stopped after {patience_s:.0f} s; build it again") from None
        except (ValueError, TypeError, KeyError) as error:
            raise DashvoxError(f"{self.elf}: failed in QEMU ({error}); build it again") from error
