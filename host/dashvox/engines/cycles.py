"""An estimate of the cycles that each basic block of the firmware takes, from llvm-mca's model of the core.

A block is costed as if it ran in a loop, with every load hitting the cache and every branch predicted.
"""

import re
import subprocess
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dashvox.engines.instructions import FRAME_S, Instructions
from dashvox.errors import DashvoxError
from dashvox_codegen.folder import Build
from dashvox_codegen.toolchain import require, run_tool

ITERATIONS = 32  # of each block, so costs are in 32nds of a cycle
LEFT_OUT = "cache misses, flash wait states, mispredicted branches and interrupts"
_CALL = re.compile(r"bl[rx]?(eq|ne|hs|lo|mi|pl|hi|ls|ge|lt|gt|le)?")
_HELIUM_CYCLES = 2  # the Cortex-M55 does two of a vector's four beats in a cycle

Block = tuple[int, int]  # its address, and its number of instructions


@dataclass(frozen=True)
class Core:
    triple: str
    clock_mhz: int  # that is usual for it
    features: str = ""


_AARCH64 = "aarch64-none-elf"
CORES = {
    "cortex-a9": Core("armv7a-none-eabi", 800, "+neon"),
    "cortex-a53": Core(_AARCH64, 1200, "+dotprod"),
    "cortex-a55": Core(_AARCH64, 1800),
    "cortex-m4": Core("thumbv7em-none-eabi", 168),
    "cortex-m7": Core("thumbv7em-none-eabi", 400),
    "cortex-m33": Core("thumbv8m.main-none-eabi", 160),
    "cortex-m55": Core("thumbv8.1m.main-none-eabi", 400),
}


@dataclass(frozen=True)
class Cycles:
    core: str
    counts: Instructions  # of cycles in the place of instructions
    unmodelled: float  # the share of the instructions that llvm-mca did not know

    def figures(self, seconds: float, clock_mhz: int | None) -> dict[str, Any]:
        """A load of 1 is all of the core's time. `seconds` is the length of the audio."""
        clock_mhz, frames = clock_mhz or CORES[self.core].clock_mhz, self.counts.frame_figures()
        return {
            "core": self.core,
            "clock_mhz": clock_mhz,
            "load": round(self.counts.total / (1e6 * clock_mhz * max(seconds, FRAME_S)), 5),
            "worst_frame_ms": round(frames["worst"] / (1e3 * clock_mhz), 3),
            "stages": self.counts.by_stage(),
            "frames": frames,
            "unmodelled": round(self.unmodelled, 4),
        }


def core_of(build: Build) -> str:
    """By the build's -mcpu. Without that, a build for Linux on 64-bit Arm is taken to run on an A55."""
    require("llvm-objdump", "llvm-mca")
    if "flags" not in build.manifest:
        core = str(build.manifest["board"])
    else:
        named = [flag[6:].partition("+")[0] for flag in build.manifest["flags"] if flag.startswith("-mcpu=")]
        core = named[-1] if named else "cortex-a55" if build.manifest["emulator"][:1] == ["qemu-aarch64"] else ""
    if core not in CORES:
        raise DashvoxError(
            f"{build.folder}: --cycles has no model of its processor; "
            f"build it for a board whose -mcpu is one of: {', '.join(CORES)}"
        )
    return core


class CycleModel:
    def __init__(self, elf: Path, core: str) -> None:
        self.core, self._elf = core, elf.resolve()
        self._options = [f"--mcpu={core}", *filter(None, [CORES[core].features and f"--mattr={CORES[core].features}"])]
        listing = run_tool(["llvm-objdump", "-d", "--no-show-raw-insn", *self._options, str(self._elf)], elf.parent)
        lines = sorted((int(at, 16), text) for at, text in re.findall(r"(?m)^ *([0-9a-f]+): +\t(.+)$", listing))
        self._addresses, self._texts = [at for at, _ in lines], _assemblable([text for _, text in lines])
        self._unknown: set[str] = set()  # the mnemonics that llvm-mca has refused
        self._costs: dict[Block, int] = {}
        self.unmodelled: dict[Block, int] = {}  # how many instructions of each block have a fixed cost instead

    def costs(self, blocks: Iterable[Block]) -> dict[Block, int]:
        """The cycles that each block takes in ITERATIONS runs."""
        new = sorted(set(blocks) - self._costs.keys())
        while new:
            new = new[self._simulate(new) :]
        return self._costs

    def _split(self, block: Block) -> tuple[list[str], list[str]]:
        """The instructions that llvm-mca has not refused, and the others."""
        first = bisect_left(self._addresses, block[0])
        texts = self._texts[first : first + block[1]]
        known = [text for text in texts if _mnemonic(text) not in self._unknown]
        return known, [text for text in texts if _mnemonic(text) in self._unknown]

    def _simulate(self, blocks: list[Block]) -> int:
        """llvm-mca stops at the first instruction that it does not know. Returns how many blocks it got through."""
        parts, lines = list(map(self._split, blocks)), ["target:"]
        for known, _ in parts:
            lines += ["# LLVM-MCA-BEGIN", *(known or ["b target"]), "# LLVM-MCA-END"]
        command = ["llvm-mca", f"--mtriple={CORES[self.core].triple}", *self._options, f"--iterations={ITERATIONS}"]
        command += ["--all-views=false", "--summary-view"]
        run = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
        misread = [lines[int(number) - 1] for number in re.findall(r"<stdin>:(\d+):\d+: error", run.stderr)]
        refused = set(map(_mnemonic, misread + re.findall(r"note: instruction:\s*(.+)", run.stderr))) - self._unknown
        totals = [] if misread else re.findall(r"Total Cycles: *(\d+)", run.stdout)
        if not refused and not totals and "note: instruction:" in run.stderr:  # it has named an alias
            refused = {_mnemonic(text) for text in parts[0][0] if "{" in text} or set(map(_mnemonic, parts[0][0]))
        if not refused and not totals:
            cause = next((line for line in run.stderr.splitlines() if "error" in line), "it gave no result")
            raise DashvoxError(f"{self._elf}: llvm-mca cannot model it ({cause}); try another version of LLVM")
        for block, (known, others), total in zip(blocks, parts, totals, strict=False):
            fixed = sum(_HELIUM_CYCLES if self.core == "cortex-m55" and text[0] == "v" else 1 for text in others)
            self._costs[block], self.unmodelled[block] = int(total) * bool(known) + ITERATIONS * fixed, len(others)
        self._unknown |= refused
        return len(totals)


def _mnemonic(text: str) -> str:
    return text.split()[0]


def _assemblable(listing: list[str]) -> list[str]:
    """Each instruction is made to stand alone, as a block may begin or end anywhere.

    Targets become a label. A call becomes a branch, as llvm-mca would charge 100 cycles for the callee. The
    instructions of a Thumb IT block lose their conditions, and the IT itself becomes a no-op.
    """
    texts, conditional = [], 0
    for line in listing:
        mnemonic, _, operands = re.split(r"\s(?:@|//)\s?", line)[0].strip().partition("\t")
        if conditional:
            mnemonic, conditional = re.sub(r"[a-z]{2}(?=\.|$)", "", mnemonic, count=1), conditional - 1
        if re.fullmatch("it[te]*", mnemonic):
            mnemonic, operands, conditional = "nop", "", len(mnemonic) - 1
        elif _CALL.fullmatch(mnemonic):
            mnemonic, operands = "b", "target"
        texts.append(mnemonic + " " + re.sub(r"0x[0-9a-f]+ <.*>$", "target", operands))
    return texts
