"""Runs one recording through every engine of a build, beside the reference."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.checks.checksums import ChecksumComparison
from dashvox.checks.fills import Fills, send_all
from dashvox.checks.freshness import stale_images
from dashvox.checks.images import image_problems
from dashvox.checks.lockstep import Comparison, Rows, ValueComparison
from dashvox.checks.traces import Difference, Trace, first_difference
from dashvox.compiler.phonebook import Book
from dashvox.engines.emulator import Emulator
from dashvox.engines.generated import GeneratedDecoder
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.intake import as_given, check_listening
from dashvox.engines.lists import as_the_device_takes
from dashvox.engines.native import open_tables
from dashvox.engines.replay import TRACE_TABLES
from dashvox.engines.spool import Spool
from dashvox.engines.tracing import run_bridge, run_reference
from dashvox.errors import DashvoxError
from dashvox.notes import note
from dashvox.reference.base.stages import Stage
from dashvox.reference.lists.entries import make_list
from dashvox.reference.lists.filled import with_lists
from dashvox.reference.search.labels import marked_names
from dashvox.results import Listening
from dashvox_codegen import bundle
from dashvox_codegen.folder import Build

ENGINES = "Cython bridge", "generated C", "firmware"


@dataclass(frozen=True)
class Verdict:
    subject: str  # "tables", or a recording's name
    compared: Counter[str]  # values of each stage, per engine
    differences: dict[str, Difference]  # by engine

    def complaints(self) -> list[str]:
        return [
            f"{self.subject}: the {engine} differs at {difference.place}: "
            f"the reference has {difference.expected}, the {engine} has {difference.found}"
            for engine, difference in self.differences.items()
        ]


class Verifier:
    """A head unit takes part once it is set as `unit`; with `unit_seconds`, only in the start of each recording."""

    def __init__(self, build: Build, emulated: bool = True) -> None:
        self.build, self.tables = build, [build.tables(number) for number in range(len(build.grammars))]
        self.images, self.generated = list(map(open_tables, self.tables)), GeneratedDecoder(build)
        self.unit: HeadUnit | None = None
        self.unit_seconds: float | None = None
        self._emulated, self._filled = emulated, list(self.tables)
        self._books: dict[int, dict[str, Book | bytes]] = {}  # by grammar
        if emulated:
            self.emulator = Emulator(build)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._emulated:
            self.emulator.__exit__()

    def fill(self, fills: Fills) -> Iterator[str]:
        """The engines now decode with these lists. Yields where the decoder makes others than the reference."""
        fills.check(self.build, self.tables)
        if fills.files and self.build.manifest["version"] < 3:
            raise DashvoxError(f"{self.build.folder}: was built before lists could be verified; build it again")
        for grammar, tables in enumerate(self.tables):
            self._books[grammar] = books = fills.read(self.build, tables)
            lists, spellers = fills.made(self.build, tables, books, note), fills.spellers(tables)
            for (slot, book), data in zip(books.items(), lists.values(), strict=True):
                room = self.build.manifest["lists"][slot]["bytes"]
                entries = (
                    [own for own, _ in as_the_device_takes(book, tables, spellers).entries]
                    if isinstance(book, Book)
                    else []
                )
                if len(data) > room or (entries and self.images[grammar].make_list(entries, room, spellers)[0] != data):
                    raise DashvoxError(
                        f"{fills.files[slot]}: does not fit whole; build with a larger --reserve {slot}:N"
                    )
                if entries and make_list(tables, entries, spellers) != data:
                    yield f"{fills.files[slot]}: the Cython bridge makes another list of it than the reference"
            self._filled[grammar] = with_lists(tables, lists)
            self.images[grammar] = open_tables(self._filled[grammar])

    def check_bundle(self) -> Iterator[str]:
        """It must hold the tables that are proven. Builds before format 3 have none."""
        path = self.build.folder / bundle.FILE
        try:
            if "lists" in self.build.manifest and _bridge.open_bundle(path.read_bytes())[1] != [
                own.rows() for own in self.images
            ]:
                yield f"{path}: holds other tables than the build's; run 'dashvox build' again"
        except OSError as error:
            yield f"{path}: cannot be read ({error.strerror}); run 'dashvox build' again"
        except ValueError as error:
            yield f"{path}: the decoder refuses it, as {error}; run 'dashvox build' again"

    def check_tables(self, grammar: int) -> Verdict:
        """Finds a wrong value even if no recording reaches it."""
        engines = [self.images[grammar].rows(), self.generated.table_rows(grammar)]
        if self._emulated:
            engines.append(self.emulator.replay(np.zeros(0, np.int16), Listening(), TRACE_TABLES, grammar).rows)
        traces = Trace.of_tables(self.tables[grammar]), *(Trace.of_c([], rows) for rows in engines)
        expected, *others = (trace.as_of_version(self.build.manifest["version"]) for trace in traces)
        found = {engine: first_difference(expected, trace) for engine, trace in zip(ENGINES, others, strict=False)}
        return self._verdict("tables", grammar, Counter(expected.value_counts()), found)

    def check(self, name: str, heard: Array | bytes, listening: Listening, grammar: int) -> Verdict:
        """Of samples at 16 kHz, or of the bytes that the build's hardware would give."""
        with Spool(self.build, [heard if isinstance(heard, bytes) else as_given(self.build.audio, heard)]) as audio:
            return self.compare(name, audio, listening, grammar)

    def compare(
        self,
        name: str,
        audio: Spool,
        listening: Listening,
        grammar: int,
        further: Sequence[Comparison] = (),
        export: Path | None = None,
    ) -> Verdict:
        """The `further` comparisons are told all that the reference does. `export` gets the firmware's two files."""
        check_listening(self.build, listening)
        if listening.intents is not None:  # the others belong to other grammars
            own = marked_names(self.tables[grammar], "intent")
            listening = replace(listening, intents=[intent for intent in listening.intents if intent in own])
        lists = self.images[grammar].lists
        with ExitStack() as stack:
            runs = [
                run_bridge(self.images[grammar], self.build.audio, audio.pieces(), listening),
                self.generated.trace(audio.pieces(), listening, grammar, lists),
            ]
            if self._emulated:
                runs.append(stack.enter_context(closing(self.emulator.trace(audio, listening, grammar, export, lists))))
            engines: dict[str, Comparison] = {
                engine: ValueComparison(run, self.build.manifest["version"])
                for engine, run in zip(ENGINES, runs, strict=False)
            }
            if self.unit:
                send_all(self.unit, self._books.get(grammar, {}), grammar, lambda _: None)
                unit = ChecksumComparison(self.unit, audio, listening, grammar, self._unit_bytes(name, audio))
                engines["board" if self.unit.port else "head unit"] = stack.enter_context(unit)
            comparisons, counts = [*engines.values(), *further], Counter[Stage]()

            def expect(stage: Stage, number: int, row: Array) -> None:
                counts[stage] += len(row)
                for comparison in comparisons:
                    comparison.expect(stage, number, row)

            rows = Rows(expect)
            results, events = run_reference(self._filled[grammar], self.build.audio, audio, listening, rows.add)
            rows.finish()
            found = [comparison.finish(Trace(results=results, events=events)) for comparison in comparisons]
        compared = Counter({stage.name.lower(): count for stage, count in sorted(counts.items())})
        return self._verdict(name, grammar, compared, dict(zip(engines, found, strict=False)))

    def check_binaries(self) -> Iterator[str]:
        for problems in binary_problems(self.build).values():
            yield from problems

    def subject(self, name: str, grammar: int) -> str:
        return f"{name} with {self.build.grammars[grammar]}" if len(self.tables) > 1 else name

    def _unit_bytes(self, name: str, audio: Spool) -> int:
        hardware, seconds = self.build.hardware, self.unit_seconds
        if seconds is None or seconds * hardware.bytes_per_second >= audio.size:
            return audio.size
        note(f"{name}: the head unit hears only its first {seconds:g} s; --head-unit-seconds sets that")
        return int(seconds * hardware.rate) * hardware.frame_bytes

    def _verdict(self, name: str, grammar: int, counts: Counter[str], found: dict[str, Difference | None]) -> Verdict:
        return Verdict(self.subject(name, grammar), counts, {engine: at for engine, at in found.items() if at})


def binary_problems(build: Build) -> dict[Path, list[str]]:
    """For each .elf and library: whether it is current, and whether a .bin and .hex hold its bytes."""
    needs_hex = build.manifest["version"] >= 3  # the proof of earlier releases passed without
    problems = {
        elf: list(dict.fromkeys(image_problems(elf, needs_hex)))
        for elf in [build.elf, *[build.folder / "head-unit.elf"] * bool(build.manifest.get("head_unit"))]
        if not build.is_linux
    }
    problems |= {path: [] for path in [build.elf, *build.libraries] if build.is_linux}
    try:
        stale = stale_images(build, list(problems))
    except DashvoxError as error:
        stale = {build.elf: str(error)} if not any(str(error) in lines for lines in problems.values()) else {}
    return {elf: [stale[elf], *lines] if elf in stale else lines for elf, lines in problems.items()}
