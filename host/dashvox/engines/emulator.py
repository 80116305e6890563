"""The firmware, in QEMU."""

import bisect
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import Self

from dashvox.arrays import Array
from dashvox.audio import SAMPLE_RATE
from dashvox.engines.replay import Replayed, read_replay_output, replay_input
from dashvox.errors import DashvoxError
from dashvox.results import Listening
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import Build
from dashvox_codegen.toolchain import require, run_tool

_BARE = ["-display", "none", "-monitor", "none", "-serial", "none", "-nic", "none", "-no-reboot", "-semihosting"]
_PATIENCE_S, _PATIENCE_PER_AUDIO_S = 20.0, 10.0


class Emulator:
    """Each recording gets a freshly started machine."""

    def __init__(self, build: Build) -> None:
        self.elf, self.machine = build.elf, build.manifest["emulator"]
        if not self.machine or not re.fullmatch(r"qemu-system-\w+", self.machine[0]):
            raise DashvoxError(f"{build.folder}: its manifest names no QEMU to run; run 'dashvox build' again")
        require(self.machine[0])
        self.firmware = read_firmware(build.elf)
        self.folder = Path(tempfile.mkdtemp(prefix="dashvox-"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        shutil.rmtree(self.folder)

    def replay(self, samples: Array, listening: Listening, trace: int = 0) -> Replayed:
        return self._run(samples, listening, trace, [])

    def count(self, samples: Array, listening: Listening) -> tuple[Replayed, Counter[str]]:
        """With the instructions of each function, from reset to exit."""
        replayed = self._run(samples, listening, 0, ["-plugin", self._plugin])
        counts: Counter[str] = Counter()
        for line in (self.folder / "counts.txt").read_text().splitlines():
            address, executed = map(int, line.split())
            place = bisect.bisect_right(self.firmware.functions, address, key=lambda function: function[0])
            counts[self.firmware.functions[place - 1][1] if place else "reset"] += executed
        return replayed, counts

    @cached_property
    def _plugin(self) -> str:
        version = re.search(r"version (\d+)", run_tool([self.machine[0], "--version"], self.folder))
        interface = 1 if version and int(version[1]) < 9 else 2
        source = Path(__file__).with_name("count_plugin.c")
        flags = ["-O2", "-shared", "-fPIC", f"-DINTERFACE_VERSION={interface}"]
        run_tool(["cc", *flags, str(source), "-o", "count.so"], self.folder)
        return "./count.so"

    def _run(self, samples: Array, listening: Listening, trace: int, options: list[str]) -> Replayed:
        (self.folder / "input.bin").write_bytes(replay_input(samples, listening, trace))
        (self.folder / "output.bin").write_bytes(b"")
        command = [*self.machine, *_BARE, *options, "-kernel", str(self.elf.resolve())]
        patience_s = _PATIENCE_S + _PATIENCE_PER_AUDIO_S * len(samples) / SAMPLE_RATE
        try:
            run = subprocess.run(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=patience_s
            )
            if run.returncode:
                raise ValueError(run.stderr.decode(errors="replace").strip() or f"exit status {run.returncode}")
            return read_replay_output((self.folder / "output.bin").read_bytes())
        except subprocess.TimeoutExpired:
            raise DashvoxError(f"{self.elf}: hangs, and was stopped after {patience_s:.0f} s; build it again") from None
        except (ValueError, TypeError, KeyError) as error:
            raise DashvoxError(f"{self.elf}: failed in QEMU ({error}); build it again") from error
