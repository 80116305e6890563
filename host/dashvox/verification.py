"""The proof: the reference, the Cython bridge, the generated C and the firmware agree on every value."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from dashvox.arrays import Array
from dashvox.engines.emulator import Emulator
from dashvox.engines.generated import GeneratedDecoder
from dashvox.engines.native import Stream, open_tables
from dashvox.engines.replay import TRACE_STAGES, TRACE_TABLES
from dashvox.errors import DashvoxError
from dashvox.reference.acoustics import IntegerAcoustics
from dashvox.reference.decoder import Decoder
from dashvox.results import Listening
from dashvox.stages import RawRow
from dashvox.traces import Difference, Trace, first_difference
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import Tables

ENGINES = "Cython bridge", "generated C", "firmware"


@dataclass(frozen=True)
class Verdict:
    subject: str  # "tables", or a recording's name
    compared: Counter[str]  # values of each stage, per engine
    differences: dict[str, Difference]  # by engine

    def complaints(self) -> list[str]:
        return [
            f"{self.subject}: the {engine} differs at stage {stage}, {row}, {index}: "
            f"the reference has {expected}, the {engine} has {found}"
            for engine, (stage, row, index, expected, found) in self.differences.items()
        ]


def reference_trace(tables: Tables, samples: Array, listening: Listening) -> Trace:
    trace = Trace()
    trace.results = list(Decoder(tables, IntegerAcoustics(tables, trace.add), listening, trace.add).decode(samples))
    return trace


class Verifier:
    def __init__(self, build: Build) -> None:
        self.build, self.tables = build, [build.tables(number) for number in range(len(build.grammars))]
        self.images, self.generated = list(map(open_tables, self.tables)), GeneratedDecoder(build)
        self.emulator = Emulator(build)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.emulator.__exit__()

    def check_tables(self, grammar: int) -> Verdict:
        """Finds a wrong value even if no recording reaches it."""
        firmware = self.emulator.replay(np.zeros(0, np.int16), Listening(), TRACE_TABLES, grammar).rows
        engines = self.images[grammar].rows(), self.generated.table_rows(grammar), firmware
        traces = [Trace.of_c([], rows) for rows in engines]
        return _judge(self._subject("tables", grammar), Trace.of_tables(self.tables[grammar]), traces)

    def check(self, name: str, samples: Array, listening: Listening, grammar: int) -> Verdict:
        with ThreadPoolExecutor(1) as beside:
            firmware = beside.submit(self.emulator.replay, samples, listening, TRACE_STAGES, grammar)
            rows: list[RawRow] = []
            bridged = Trace.of_c(list(Stream(self.images[grammar], listening, rows).decode(samples)), rows)
            traces = [bridged, Trace.of_c(*self.generated.replay(samples, listening, grammar))]
            expected = reference_trace(self.tables[grammar], samples, listening)
            return _judge(self._subject(name, grammar), expected, [*traces, Trace.of_c(*firmware.result())])

    def check_binaries(self) -> None:
        """QEMU runs the .elf, but a board is given the .bin."""
        for elf in [self.build.elf, *self.build.folder.glob("head-unit.elf")]:
            path, flash = elf.with_suffix(".bin"), read_firmware(elf).flash
            binary = path.read_bytes() if path.is_file() else b""
            if binary != flash:
                at = next((i for i, (a, b) in enumerate(zip(binary, flash, strict=False)) if a != b), None)
                detail = "in its length" if at is None else f"at byte {at}: {binary[at]} against {flash[at]}"
                raise DashvoxError(f"{path}: differs from {elf.name} {detail}; run 'dashvox build' again")

    def _subject(self, name: str, grammar: int) -> str:
        return f"{name} with {self.build.grammars[grammar]}" if len(self.tables) > 1 else name


def _judge(subject: str, expected: Trace, traces: list[Trace]) -> Verdict:
    found = {engine: first_difference(expected, trace) for engine, trace in zip(ENGINES, traces, strict=True)}
    return Verdict(subject, Counter(expected.value_counts()), {engine: at for engine, at in found.items() if at})
