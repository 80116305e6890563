"""The proof: every engine of a build agrees with the reference on every value, and with the golden traces."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from dashvox._bridge import Image
from dashvox.aliases import Array, PathLike
from dashvox.checks.fills import Fills
from dashvox.checks.goldens import Golden, Goldens, Run, TooNew, is_saved_as
from dashvox.checks.regression import GoldenComparison
from dashvox.checks.traces import Trace
from dashvox.checks.verifier import ENGINES, Verdict, Verifier, binary_problems
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.intake import check_listening, check_playback
from dashvox.engines.lines import UnitLost, port_of
from dashvox.engines.replay import Replayed
from dashvox.engines.spool import Spool, no_room
from dashvox.engines.tracing import run_bridge, run_reference
from dashvox.errors import DashvoxError
from dashvox.notes import note
from dashvox.results import Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.folder import open_build
from dashvox_codegen.schema import Tables

__all__ = ["ENGINES", "Proof", "Verdict", "Verifier", "bridge_trace", "reference_trace", "verify"]

EMULATED_UNIT_SECONDS = 30.0  # QEMU's UARTs are about as slow as real ones


@dataclass(frozen=True)
class Proof:
    problems: dict[str, list[str]]  # for "tables", each recording and "binaries"; empty lists where all agree
    compared: dict[str, int]  # values of each stage, per engine
    updated: dict[str, list[str]] = field(default_factory=dict)  # what `update` accepted, by recording
    unused: list[Path] = field(default_factory=list)  # golden traces that belong to none of the recordings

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
    against: PathLike | None = None,
    update: bool = False,
    port: str | None = None,
    baud: int | None = None,
    head_unit_seconds: float | None = None,
    fills: Mapping[str, PathLike] | None = None,
    lexicons: Sequence[PathLike] = (),
    by_spelling: bool = False,
) -> Proof:
    """Every grammar of a build, on each recording. One that cannot be read is a problem too.

    Wrong tables end the proof, as all else follows from them. `golden` gets a folder for each run that agreed. A run
    that differs from its folder in `against` is a problem; with `update`, it replaces that folder. `fills` are
    lists for the reserved slots.
    """
    build, listening = open_build(Path(folder)), listening or Listening()
    _check_options(golden, against, update, head_unit_seconds)
    lists = Fills({slot: Path(file) for slot, file in (fills or {}).items()}, list(map(Path, lexicons)), by_spelling)
    if (fills or listening.intents is not None) and (golden, against) != (None, None):
        raise DashvoxError("golden traces have all intents and no lists; leave out --intents and --fill, or the traces")
    serial = port_of(port, baud)
    check_playback(build, listening.channels)
    check_listening(build, listening)
    with ExitStack() as stack:
        earlier = None if against is None else stack.enter_context(Goldens(Path(against)))
        if earlier and not earlier.unused and not update:
            raise DashvoxError(f"{against}: holds no golden traces; save them there with --update or --golden")
        saved = earlier if update else None if golden is None else stack.enter_context(Goldens(Path(golden)))
        faults = Counter[str]()
        board, on_fault = None, partial(_count_fault, faults)
        if serial:  # first, so that a silent board costs no more time
            board = stack.enter_context(HeadUnit(build, _ignore, on_fault, port=serial))
        binaries = binary_problems(build)
        verifier = stack.enter_context(Verifier(build, emulated=not board or bool(saved)))
        session = _Session(verifier, listening, earlier, saved)
        session.check_tables()
        if not session.problems["tables"]:
            session.problems["tables"] += [*verifier.check_bundle(), *verifier.fill(lists)]
        if not session.problems["tables"]:
            verifier.unit, verifier.unit_seconds = board, head_unit_seconds
            if not board and binaries.get(build.folder / "head-unit.elf") == []:
                verifier.unit_seconds = EMULATED_UNIT_SECONDS if head_unit_seconds is None else head_unit_seconds
                verifier.unit = stack.enter_context(HeadUnit(build, _ignore, on_fault))
            session.check_unit()
        for number, item in enumerate(() if session.problems["tables"] else audio, 1):
            if not session.check_recording(number, item, raw_rate):
                break
        session.problems["binaries"] += [line for lines in binaries.values() for line in lines]
        if faults:
            note(f"{port or folder}: the line is unreliable ({', '.join(f'{k}: {n}' for k, n in faults.items())})")
        return session.conclude()


def _check_options(golden: object, against: object, update: bool, seconds: float | None) -> None:
    if update and against is None:
        raise DashvoxError("--update: has no golden traces to update; name their folder with --against")
    if update and golden is not None:
        raise DashvoxError("--golden: does not go with --update, which saves to the folder of --against; leave one out")
    if seconds is not None and not seconds >= 0:
        raise DashvoxError(f"--head-unit-seconds {seconds}: is no duration; give 0 or more")


def _ignore(result: Result) -> None:
    pass


def _count_fault(faults: Counter[str], fault: str) -> None:
    kind, _, number = fault.rpartition(": ")
    faults[kind] += int(number)


class _Session:
    """`earlier` is compared with, and `saved` is written. In an update they are the same."""

    def __init__(
        self, verifier: Verifier, listening: Listening, earlier: Goldens | None, saved: Goldens | None
    ) -> None:
        self.verifier, self.earlier, self.saved = verifier, earlier, saved
        self.layout, self.listening = listening.channels, replace(listening, channels=None)
        self.problems: dict[str, list[str]] = defaultdict(list)
        self.updated: dict[str, list[str]] = defaultdict(list)
        self.compared, self.occupied = Counter[str](), list[Path]()

    def check_tables(self) -> None:
        for grammar in range(len(self.verifier.tables)):
            self._take("tables", self.verifier.check_tables(grammar))

    def check_unit(self) -> None:
        if not (unit := self.verifier.unit):
            return
        for grammar in range(len(self.verifier.tables)):
            if difference := unit.difference(grammar):
                subject = self.verifier.subject("tables", grammar)
                self.problems["tables"].append(f"{subject}: {unit.name} is not this build's, as {difference}")
        if unit.can_trace:
            return
        if unit.port:
            note(f"{unit.name}: its firmware sends no checksums, so only its results are compared; build it again")
        if (self.listening.max_utterance_ms, self.listening.first_sample) != (Listening.max_utterance_ms, 0):
            if unit.port:
                raise DashvoxError(f"{unit.name}: takes neither max_utterance_ms nor first_sample; build it again")
            self.verifier.unit = None

    def check_recording(self, number: int, item: PathLike | Array, raw_rate: int | None) -> bool:
        """Returns whether the proof can go on."""
        name = f"recording {number}" if isinstance(item, np.ndarray) else os.fspath(item)
        try:
            with Spool.of(self.verifier.build, item, self.layout, raw_rate) as audio:
                runs = [Run(number, name, grammar, audio) for grammar in self.verifier.build.grammars]
                found = [self._check_run(run, grammar) for grammar, run in enumerate(runs)]
                if self.earlier and (golden := next(filter(None, found), None)):
                    self._check_leftovers(self.earlier, runs[0], golden)
        except OSError as error:
            raise no_room(error) from error
        except TooNew:
            raise
        except DashvoxError as error:
            self.problems[name].append(str(error))
            return not isinstance(error, UnitLost)
        return True

    def conclude(self) -> Proof:
        if self.saved and self.occupied:
            more = f", as do {len(self.occupied) - 1} more" * (len(self.occupied) > 1)
            raise DashvoxError(
                f"{self.occupied[0]}: holds other results{more}, so nothing was saved; choose another folder, "
                f"or see and accept the changes with --against {self.saved.folder} --update"
            )
        is_saved = not self.problems["binaries"] and not (self.saved is self.earlier and any(self.problems.values()))
        if self.saved and is_saved:
            self.saved.commit()
        unused = [golden.folder for golden in self.earlier.unused] if self.earlier else []
        return Proof(dict(self.problems), dict(self.compared), dict(self.updated) if is_saved else {}, unused)

    def _check_run(self, run: Run, grammar: int) -> Golden | None:
        """Returns the golden trace that it was compared with."""
        build, saved, subject = self.verifier.build, self.saved, self.verifier.subject(run.recording, grammar)
        golden = self.earlier.take(run, build.grammars) if self.earlier else None
        further = [GoldenComparison(golden, run, build, self.listening)] if golden else []
        draft = saved.draft(self.verifier.tables[grammar]) if saved else None
        with saved.writing() if saved else nullcontext():
            verdict = self.verifier.compare(run.recording, run.audio, self.listening, grammar, further, draft)
        self._take(run.recording, verdict)
        changes = further[0].changes if further else []
        if saved and draft and saved is self.earlier:
            if changes or not golden:
                changes.append(f"{'updated' if golden else 'added'} {saved.put(run, draft, golden)}")
        elif self.earlier and not golden:
            changes.append(f"has no golden trace in {self.earlier.folder}; add it with --update")
        self._tell(run, [f"{subject}: {change}" for change in changes])
        if saved and draft and saved is not self.earlier and not verdict.differences:
            self._save(saved, run, draft)
        return golden

    def _check_leftovers(self, goldens: Goldens, run: Run, golden: Golden) -> None:
        for leftover in goldens.take_leftovers(run, golden):
            outcome = "removed it" if self.saved is goldens else "remove it with --update"
            self._tell(run, [f"{run.recording}: {leftover.folder} is of a grammar that the build lacks; {outcome}"])
            goldens.remove(leftover)

    def _save(self, saved: Goldens, run: Run, draft: Path) -> None:
        there = saved.take(run, self.verifier.build.grammars)
        if not there or there.title != run.title:
            saved.unused += [there] if there else []
            saved.put(run, draft)
        elif not is_saved_as(there, draft):
            self.occupied.append(there.folder)

    def _tell(self, run: Run, changes: list[str]) -> None:
        if changes:
            (self.updated if self.saved is self.earlier else self.problems)[run.recording] += changes

    def _take(self, name: str, verdict: Verdict) -> None:
        self.problems[name] += verdict.complaints()
        self.compared.update(verdict.compared)


def reference_trace(tables: Tables, samples: Array, listening: Listening, audio: AudioFormat | None = None) -> Trace:
    """A whole trace, of a short recording. With `audio`, the samples' bytes are frames of that format."""
    trace = Trace()
    heard = np.frombuffer(samples.tobytes(), np.uint8) if audio else samples
    trace.results, trace.events = run_reference(tables, audio, heard, listening, trace.add)
    return trace


def bridge_trace(image: Image, samples: Array, listening: Listening, audio: AudioFormat | None = None) -> Trace:
    return Trace.of_c(*Replayed.of(run_bridge(image, audio, [samples.tobytes()], listening)))
