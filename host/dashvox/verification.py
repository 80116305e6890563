"""The proof: the reference, the Cython bridge, the generated C and the firmware agree on every value."""

from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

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


def verify_build(build: Build, recordings: Iterable[tuple[str, Array]], listening: Listening) -> Iterator[Verdict]:
    """The tables are compared first, so that a wrong value is found even if no recording reaches it."""
    tables = build.tables()
    image = open_tables(tables)
    with Emulator(build) as emulator, ThreadPoolExecutor(1) as beside:
        generated = GeneratedDecoder(build)
        firmware_rows = emulator.replay(np.zeros(0, np.int16), listening, TRACE_TABLES).rows
        traces = [Trace.of_c([], rows) for rows in (image.rows(), generated.table_rows(), firmware_rows)]
        yield (verdict := _judge("tables", Trace.of_tables(tables), traces))
        if verdict.differences:
            return
        for name, samples in recordings:
            firmware = beside.submit(emulator.replay, samples, listening, TRACE_STAGES)
            rows: list[RawRow] = []
            bridged = Trace.of_c(list(Stream(image, listening, rows).decode(samples)), rows)
            traces = [bridged, Trace.of_c(*generated.replay(samples, listening))]
            expected = reference_trace(tables, samples, listening)
            yield _judge(name, expected, [*traces, Trace.of_c(*firmware.result())])
        _check_binary(build, emulator.firmware.flash)


def _judge(subject: str, expected: Trace, traces: list[Trace]) -> Verdict:
    found = {engine: first_difference(expected, trace) for engine, trace in zip(ENGINES, traces, strict=True)}
    return Verdict(subject, Counter(expected.value_counts()), {engine: at for engine, at in found.items() if at})


def _check_binary(build: Build, flash: bytes) -> None:
    """QEMU runs firmware.elf, but a board is given firmware.bin."""
    path = build.folder / "firmware.bin"
    binary = path.read_bytes() if path.is_file() else b""
    if binary != flash:
        place = next((i for i, (a, b) in enumerate(zip(binary, flash, strict=False)) if a != b), None)
        detail = "in its length" if place is None else f"at byte {place}: {binary[place]} against {flash[place]}"
        raise DashvoxError(f"{path}: differs from firmware.elf {detail}; run 'dashvox build' again")
