"""The firmware, in QEMU."""

import errno
import io
import os
import re
import select
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, Self

from dashvox.aliases import Array
from dashvox.engines.cycles import ITERATIONS, CycleModel, Cycles
from dashvox.engines.instructions import MARKS, Instructions
from dashvox.engines.intake import as_given
from dashvox.engines.replay import TRACE_STAGES, Replayed, Shown, read_replay_output, replay_input, replay_records
from dashvox.engines.spool import Spool, no_room
from dashvox.errors import DashvoxError
from dashvox.results import Listening
from dashvox_codegen.elf import Firmware, read_firmware
from dashvox_codegen.folder import Build
from dashvox_codegen.toolchain import require, run_tool

_BARE = ["-display", "none", "-monitor", "none", "-nic", "none", "-no-reboot"]
_FAULT_STATUS = 70
_PATIENCE_S, _PATIENCE_PER_AUDIO_S = 20.0, 10.0
_MOST_BYTES_PER_PATIENCE_S = 10_000_000  # of a trace; more comes only from firmware that is stuck in a loop


class CannotCount(DashvoxError):
    """Instructions cannot be counted, but the firmware can still be run."""


def qemu_command(build: Build, elf: Path, *options: str) -> list[str]:
    machine = build.manifest["emulator"]
    if not machine or not re.fullmatch(r"qemu-system-\w+", machine[0]):
        raise DashvoxError(f"{build.folder}: its manifest names no QEMU to run; run 'dashvox build' again")
    require(machine[0])
    return [*machine, *_BARE, *options, "-kernel", str(elf.resolve())]


def _replay_command(build: Build, *options: str) -> list[str]:
    """A program for Linux runs under QEMU's user mode, or with no emulator by itself."""
    if not build.is_linux:
        return qemu_command(build, build.elf, "-serial", "none", "-semihosting", *options)
    if emulator := build.manifest["emulator"]:
        if not re.fullmatch(r"qemu-[\w-]+", emulator[0]):
            raise DashvoxError(f"{build.folder}: its manifest names no QEMU to run; run 'dashvox build' again")
        require(emulator[0])
    return [*emulator, *options, str(build.elf.resolve())]


def qemu_errors(printed: bytes, status: int) -> str:
    """Without the warnings, such as of a network card that is not connected, which every run has."""
    lines = [line for line in printed.decode(errors="replace").splitlines() if ": warning: " not in line]
    return "\n".join(lines).strip() or f"exit status {status}"


def crash(elf: Path, firmware: Firmware, address: int) -> DashvoxError:
    """An address of 0 stands for none."""
    place = f", at {address:#x} in {firmware.function_at(address)}" if address else ""
    return DashvoxError(f"{elf}: ran into a processor fault{place}; check its board's flags and files")


class Emulator:
    """Each recording gets a freshly started machine."""

    def __init__(self, build: Build) -> None:
        self.elf, self.command = build.elf, _replay_command(build)
        self.firmware, self._build = read_firmware(build.elf), build
        if build.is_linux and not os.access(build.elf, os.X_OK):  # as after a copy through a ZIP file
            raise DashvoxError(f"{build.elf}: may not be executed; run: chmod +x {build.elf}")
        self.folder = Path(tempfile.mkdtemp(prefix="dashvox-"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        shutil.rmtree(self.folder)

    def replay(self, audio: Array | bytes, listening: Listening, trace: int = 0, grammar: int = 0) -> Replayed:
        """Of samples at 16 kHz, or of the bytes that the build's hardware would give."""
        return self._run(audio, listening, trace, grammar, [])

    def trace(
        self,
        audio: Spool,
        listening: Listening,
        grammar: int,
        export: Path | None = None,
        lists: Mapping[str, bytes] | None = None,
    ) -> Generator[Shown, None, None]:
        """Every stage's rows, through a pipe. The folder `export` gets what the firmware reads and writes."""
        request = replay_input(b"", listening, TRACE_STAGES, grammar, self._build.is_version_1, lists)
        with ExitStack() as stack:
            try:
                folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=self.folder)))
                with (folder / "input.bin").open("wb") as file:
                    file.writelines(chain([request], audio.pieces()))
                errors = stack.enter_context(tempfile.TemporaryFile())
                (folder / "output.bin").symlink_to("/dev/stdout")
            except OSError as error:
                raise no_room(error) from error
            if export:
                shutil.copyfile(folder / "input.bin", export / "input.bin")
            copy = stack.enter_context((export / "output.bin").open("wb")) if export else None
            qemu = subprocess.Popen(
                self.command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors
            )
            stack.enter_context(qemu)
            stack.callback(qemu.kill)
            assert qemu.stdout
            output = _Pipe(qemu.stdout.fileno(), self._patience_s(audio.size), copy)
            with self._failures(output.patience_s):
                garbled = None
                try:
                    yield from replay_records(io.BufferedReader(output).read)
                except ValueError as error:
                    garbled = error
                while output.read(1 << 16):
                    pass
                status = qemu.wait(_PATIENCE_S)
                errors.seek(0)
                self._check_exit(status, errors.read(), output.tail)
                if garbled:
                    raise garbled

    def count(self, audio: Array | bytes, listening: Listening, grammar: int = 0) -> tuple[Replayed, Instructions]:
        """Replays the recording, and counts the instructions from reset to exit."""
        replayed = self._run_counted(audio, listening, grammar)
        blocks = [(self.firmware.function_at(at), length * runs) for at, length, runs in self._rows("counts.txt")]
        return replayed, Instructions.of(blocks, self._marks(1))

    def estimate_cycles(self, audio: Array | bytes, listening: Listening, grammar: int, model: CycleModel) -> Cycles:
        """Call `count` for the same recording first, which finds its blocks. A second run adds up their costs."""
        blocks = self._rows("counts.txt")
        costs, table = model.costs((at, length) for at, length, _ in blocks), self.folder / "costs.txt"
        table.write_text("".join(f"{at} {length} {cost}\n" for (at, length), cost in costs.items()))
        try:
            self._run_counted(audio, listening, grammar)
        finally:
            table.unlink()
        spent = [(self.firmware.function_at(at), runs * costs[at, size] // ITERATIONS) for at, size, runs in blocks]
        unmodelled = sum(runs * model.unmodelled[at, length] for at, length, runs in blocks)
        share = unmodelled / sum(length * runs for _, length, runs in blocks)
        return Cycles(model.core, Instructions.of(spent, self._marks(ITERATIONS)), share)

    def _run_counted(self, audio: Array | bytes, listening: Listening, grammar: int) -> Replayed:
        if not self._build.manifest["emulator"]:
            raise CannotCount("it runs on this computer, and only QEMU counts instructions")
        marked = [at for at, name in self.firmware.functions if re.fullmatch(MARKS, name)]
        marks = "".join(f",mark{number}={at}" for number, at in enumerate(marked))
        return self._run(audio, listening, 0, grammar, ["-plugin", self._plugin + marks])

    def _rows(self, file: str) -> list[list[int]]:
        return [list(map(int, line.split())) for line in (self.folder / file).read_text().splitlines()]

    def _marks(self, divisor: int) -> list[tuple[str, int]]:
        return [(self.firmware.function_at(at), total // divisor) for at, total in self._rows("marks.txt")]

    @cached_property
    def _plugin(self) -> str:
        version = re.search(r"version (\d+)", run_tool([self.command[0], "--version"], self.folder))
        interface = 1 if version and int(version[1]) < 9 else 2
        source = Path(__file__).with_name("count_plugin.c")
        flags = ["-O2", "-shared", "-fPIC", f"-DINTERFACE_VERSION={interface}"]
        flags += ["-undefined", "dynamic_lookup"] * (sys.platform == "darwin")  # its functions are QEMU's
        try:
            run_tool(["cc", *flags, str(source), "-o", "count.so"], self.folder)
        except DashvoxError as error:
            raise CannotCount(f"the plugin that counts instructions does not build here; {error}") from error
        return "./count.so"

    def _run(
        self, audio: Array | bytes, listening: Listening, trace: int, grammar: int, options: list[str]
    ) -> Replayed:
        build = self._build
        data = audio if isinstance(audio, bytes) else as_given(build.audio, audio)
        (self.folder / "input.bin").write_bytes(replay_input(data, listening, trace, grammar, build.is_version_1))
        (self.folder / "output.bin").write_bytes(b"")
        command = _replay_command(build, *options)
        with self._failures(patience_s := self._patience_s(len(data))):
            run = subprocess.run(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=patience_s
            )
            if run.returncode not in (0, _FAULT_STATUS) and options and b"plugin" in run.stderr:
                raise CannotCount(f"{self.command[0]} refuses the plugin that counts instructions; use another version")
            output = (self.folder / "output.bin").read_bytes()
            self._check_exit(run.returncode, run.stderr, output[-4:])
            return read_replay_output(output)

    def _patience_s(self, audio_bytes: int) -> float:
        return _PATIENCE_S + _PATIENCE_PER_AUDIO_S * audio_bytes / self._build.hardware.bytes_per_second

    def _check_exit(self, status: int, errors: bytes, last_bytes: bytes) -> None:
        if status == _FAULT_STATUS:
            raise crash(
                self.elf, self.firmware, 0 if self._build.is_version_1 else int.from_bytes(last_bytes, "little")
            )
        if status:
            raise ValueError(qemu_errors(errors, status))

    @contextmanager
    def _failures(self, patience_s: float) -> Iterator[None]:
        try:
            yield
        except subprocess.TimeoutExpired:
            raise DashvoxError(f"{self.elf}: hangs, and was stopped after {patience_s:.0f} s; build it again") from None
        except ValueError as error:
            place = " in QEMU" * bool(self._build.manifest["emulator"])
            raise DashvoxError(f"{self.elf}: failed{place} ({error}); build it again") from error
        except OSError as error:
            if error.errno != errno.ENOEXEC:
                raise
            raise DashvoxError(f"{self.elf}: is for another processor; name its emulator in the board file") from error


class _Pipe(io.RawIOBase):
    """The firmware's output. Only the time that is spent waiting for it counts against the patience."""

    def __init__(self, descriptor: int, patience_s: float, copy: BinaryIO | None) -> None:
        self.patience_s, self.tail = patience_s, b""
        self._descriptor, self._copy, self._spent_s = descriptor, copy, 0.0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        start, left_s = time.monotonic(), self.patience_s - self._spent_s
        if left_s <= 0 or not select.select([self._descriptor], [], [], left_s)[0]:
            raise subprocess.TimeoutExpired("QEMU", self.patience_s)
        data = os.read(self._descriptor, len(buffer))
        self._spent_s += time.monotonic() - start + len(data) / _MOST_BYTES_PER_PATIENCE_S
        buffer[: len(data)], self.tail = data, (self.tail + data)[-4:]
        if self._copy:
            self._copy.write(data)
        return len(data)
