"""The proof: the reference, the Cython bridge, the generated C and the firmware agree on every value."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from dashvox._bridge import Image
from dashvox.aliases import Array, PathLike
from dashvox.checks.traces import Difference, Trace, first_difference
from dashvox.engines.emulator import Emulator
from dashvox.engines.generated import GeneratedDecoder
from dashvox.engines.intake import as_given, check_listening, check_playback, layout_for
from dashvox.engines.native import Stream, open_tables
from dashvox.engines.replay import TRACE_STAGES, TRACE_TABLES
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.files.audio import audio_blocks, check_samples, joined_blocks, to_pcm
from dashvox.files.channels import sorted_out
from dashvox.reference.audio.intake import take_in
from dashvox.reference.base.signals import LazySignal
from dashvox.reference.base.stages import RawRow
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder
from dashvox.results import Event, Listening
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import Build, open_build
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


@dataclass(frozen=True)
class Proof:
    problems: dict[str, list[str]]  # for "tables", each recording and "binaries"; empty lists where all agree
    compared: dict[str, int]  # values of each stage, per engine

    @property
    def exact(self) -> bool:
        return not any(self.problems.values())


def verify(
    folder: PathLike,
    audio: Iterable[PathLike | Array],
    listening: Listening | None = None,
    *,
    raw_rate: int | None = None,
    golden: PathLike | None = None,
) -> Proof:
    """Every grammar of a build, on each recording. One that cannot be read is a problem too.

    Wrong tables end the proof, as all else follows from them. `golden` gets a folder for each run that agreed.
    """
    listening = listening or Listening()
    problems: dict[str, list[str]] = defaultdict(list)
    compared: Counter[str] = Counter()

    def note(name: str, verdict: Verdict) -> None:
        problems[name] += verdict.complaints()
        compared.update(verdict.compared)

    with Verifier(open_build(Path(folder))) as verifier:
        check_playback(verifier.build, listening.channels)
        for grammar in range(len(verifier.tables)):
            note("tables", verifier.check_tables(grammar))
        for number, item in enumerate(() if problems["tables"] else audio, 1):
            name = f"recording {number}" if isinstance(item, np.ndarray) else os.fspath(item)
            try:
                data = _as_the_hardware_gives(verifier.build, item, listening.channels, raw_rate)
                for grammar, title in enumerate(verifier.build.grammars):
                    note(name, verifier.check(name, data, replace(listening, channels=None), grammar))
                    if golden and not problems[name]:
                        verifier.export_last(Path(golden) / f"{number:03}-{Path(name).stem}-{title}")
            except DashvoxError as error:
                problems[name].append(str(error))
        problems["binaries"] += () if problems["tables"] else verifier.check_binaries()
    return Proof(dict(problems), dict(compared))


def _as_the_hardware_gives(build: Build, item: PathLike | Array, layout: str | None, raw_rate: int | None) -> bytes:
    if isinstance(item, np.ndarray):
        samples = check_samples(item, len(layout or "m"))
        rows = to_pcm(sorted_out(np.column_stack([samples]), layout or "m"))
        return as_given(build.audio, rows)
    blocks = audio_blocks(Path(item), raw_rate, layout_for(build, Path(item), layout), rate=build.hardware.rate)
    return as_given(build.audio, joined_blocks(str(item), blocks, build.hardware.rate), build.hardware.rate)


def reference_trace(tables: Tables, samples: Array, listening: Listening, audio: AudioFormat | None = None) -> Trace:
    """With `audio`, the samples' bytes are frames of that format."""
    events: list[Event] = []
    trace = Trace(events=events)
    heard, echo = take_in(tables, audio, samples.tobytes(), trace.add) if audio else (samples, None)
    decoder = Decoder(tables, IntegerAcoustics(tables, trace.add), listening, trace.add, events.append, echo)
    trace.results = list(decoder.decode(heard))
    if isinstance(heard, LazySignal):
        heard.compute(len(heard))
    return trace


def bridge_trace(image: Image, samples: Array, listening: Listening, audio: AudioFormat | None = None) -> Trace:
    rows, events = list[RawRow](), list[Event]()
    stream = Stream(image, listening, rows, events.append, audio)
    results = list(stream.hear_frames(samples.tobytes())) if audio else stream.feed(samples)
    return Trace.of_c(results + stream.finish(), rows, events)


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
        return self._judge(self._subject("tables", grammar), Trace.of_tables(self.tables[grammar]), traces)

    def check(self, name: str, heard: Array | bytes, listening: Listening, grammar: int) -> Verdict:
        """Of samples at 16 kHz, or of the bytes that the build's hardware would give."""
        audio = self.build.audio
        check_listening(self.build, listening)
        data = heard if isinstance(heard, bytes) else as_given(audio, heard)
        samples = np.frombuffer(data, np.uint8 if audio else "<i2")
        with ThreadPoolExecutor(1) as beside:
            firmware = beside.submit(self.emulator.replay, data, listening, TRACE_STAGES, grammar)
            bridged = bridge_trace(self.images[grammar], samples, listening, audio)
            traces = [bridged, Trace.of_c(*self.generated.replay(data, listening, grammar))]
            expected = reference_trace(self.tables[grammar], samples, listening, audio)
            return self._judge(self._subject(name, grammar), expected, [*traces, Trace.of_c(*firmware.result())])

    def check_binaries(self) -> Iterator[str]:
        """QEMU runs the .elf, but a board is given the .bin."""
        for elf in [self.build.elf, *self.build.folder.glob("head-unit.elf")]:
            path, flash = elf.with_suffix(".bin"), read_firmware(elf).flash
            binary = path.read_bytes() if path.is_file() else b""
            if binary != flash:
                at = next((i for i, (a, b) in enumerate(zip(binary, flash, strict=False)) if a != b), None)
                detail = "in its length" if at is None else f"at byte {at}: {binary[at]} against {flash[at]}"
                yield f"{path}: differs from {elf.name} {detail}; run 'dashvox build' again"

    def export_last(self, folder: Path) -> None:
        """What the firmware last read and wrote, for a real board to repeat."""
        for name in ("input.bin", "output.bin"):
            with atomic_file(folder / name) as file:
                file.write((self.emulator.folder / name).read_bytes())

    def _subject(self, name: str, grammar: int) -> str:
        return f"{name} with {self.build.grammars[grammar]}" if len(self.tables) > 1 else name

    def _judge(self, subject: str, expected: Trace, traces: list[Trace]) -> Verdict:
        expected, *traces = (trace.as_of_version(self.build.manifest["version"]) for trace in (expected, *traces))
        found = {engine: first_difference(expected, trace) for engine, trace in zip(ENGINES, traces, strict=True)}
        return Verdict(subject, Counter(expected.value_counts()), {engine: at for engine, at in found.items() if at})
