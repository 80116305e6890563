"""A build that tests recognise recordings with, and make assertions about."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from dashvox.aliases import Array, PathLike
from dashvox.checks.verification import verify
from dashvox.engines.emulator import Emulator
from dashvox.engines.generated import GeneratedDecoder
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.intake import check_listening, check_playback
from dashvox.engines.lines import port_of
from dashvox.engines.native import open_tables
from dashvox.engines.serial_link import Kind
from dashvox.engines.spool import Spool
from dashvox.engines.tracing import run_bridge, run_reference
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.meaning import Meaning
from dashvox.notes import note
from dashvox.recognizer import Recognizer
from dashvox.results import Listening, Result
from dashvox.testing.plugin import ENGINES
from dashvox_codegen.folder import Build, open_build

__tracebackhide__ = True  # pytest then shows the test's own line
Recording = PathLike | Array


class Settings(NamedTuple):
    """From pytest's command line."""

    root: Path  # relative paths start here
    engine: str = "native"
    board: str | None = None
    port: str | None = None
    baud: int | None = None
    updates: list[str] | None = None  # takes the changes to golden traces; None if they are not to be accepted


class BuildUnderTest:
    def __init__(self, build: Build, settings: Settings) -> None:
        self.folder, self.manifest = build.folder, build.manifest
        self._build, self._settings = build, settings

    def decode(
        self,
        recording: Recording,
        listening: Listening | None = None,
        *,
        engine: str | None = None,
        grammar: str | None = None,
    ) -> list[Result]:
        """Every utterance of a recording, by a decoder that starts afresh."""
        engine, listening = engine or self._settings.engine, listening or Listening()
        with _failing():
            if engine not in ENGINES:
                raise DashvoxError(f"{engine}: no such engine; choose one of: {', '.join(ENGINES)}")
            with self._spool(recording, listening) as audio:
                return self._run(engine, audio, replace(listening, channels=None), self._build.grammar_number(grammar))

    def assert_means(
        self, recording: Recording, intent: str, slots: Mapping[str, str] | None = None, **options: Any
    ) -> Result:
        """One command is accepted, with this intent and exactly these slots. The options are those of `decode`."""
        results, meant = self.decode(recording, **options), Meaning(intent, dict(slots or {}))
        accepted = [result for result in results if result.accepted]
        if [Meaning(result.intent, result.slots) for result in accepted] != [meant]:
            pytest.fail(f"{_name(recording)}: should mean {meant}, but gives {_describe(results)}")
        return accepted[0]

    def assert_rejected(self, recording: Recording, **options: Any) -> None:
        if accepted := [result for result in self.decode(recording, **options) if result.accepted]:
            pytest.fail(f"{_name(recording)}: should be rejected, but gives {_describe(accepted)}")

    def assert_golden(self, recording: Recording, golden: PathLike, listening: Listening | None = None) -> None:
        """The proof holds, and nothing differs from the recording's golden traces in the folder `golden`."""
        settings, folder = self._settings, self._settings.root / golden
        update = settings.updates is not None
        if not update and not folder.exists():
            pytest.fail(f"{folder}: holds no golden traces; save them with pytest --dashvox-update")
        with _failing():
            options: dict[str, Any] = {
                "against": folder,
                "update": update,
                "port": settings.port,
                "baud": settings.baud,
            }
            proof = verify(self.folder, [self._located(recording)], listening, **options)
        if not proof.exact:
            lines = "\n".join(chain(*proof.problems.values())).replace("with --update", "with --dashvox-update")
            pytest.fail(lines + "\nIf a change is intended, accept it with pytest --dashvox-update" * (not update))
        if settings.updates is not None:
            settings.updates.extend(chain(*proof.updated.values()))

    def assert_budget(
        self,
        *recordings: Recording,
        flash: int | None = None,
        ram: int | None = None,
        instructions_per_second: float | None = None,
        listening: Listening | None = None,
        grammar: str | None = None,
    ) -> None:
        """Both images fit so many bytes, and at that speed the head unit keeps up with each recording."""
        if bool(recordings) != (instructions_per_second is not None) or not (
            recordings or (flash, ram) != (None, None)
        ):
            pytest.fail("give assert_budget flash=, ram=, or recordings together with instructions_per_second=")
        images = {"firmware.elf": self.manifest, "head-unit.elf": self.manifest.get("head_unit")}
        excesses = [
            f"{name}: takes {sizes[key]:,} bytes of {memory}, and {most:,} are allowed"
            for name, sizes in images.items()
            for key, memory, most in (("flash_bytes", "flash", flash), ("ram_bytes", "RAM", ram))
            if sizes and most is not None and sizes[key] > most
        ]
        for recording in recordings:
            rate, most = self._least_rate(recording, listening or Listening(), grammar), instructions_per_second or 0
            if rate > most:
                excesses.append(
                    f"{_name(recording)}: needs {rate:,} instructions a second, and {most:,.0f} are allowed"
                )
        if excesses:
            pytest.fail("\n".join(excesses))

    def _least_rate(self, recording: Recording, listening: Listening, grammar: str | None) -> int:
        with _failing(), self._spool(recording, listening) as audio, Emulator(self._build) as emulator:
            counted = emulator.count(audio[:].tobytes(), listening, self._build.grammar_number(grammar))[1]
        return counted.least_rate(self._build.hardware)

    def _located(self, recording: Recording) -> Recording:
        return self._settings.root / recording if isinstance(recording, str | os.PathLike) else recording

    def _spool(self, recording: Recording, listening: Listening) -> Spool:
        check_playback(self._build, listening.channels)
        check_listening(self._build, listening)
        return Spool.of(self._build, self._located(recording), listening.channels)

    @cached_property
    def _generated(self) -> GeneratedDecoder:
        return GeneratedDecoder(self._build)

    def _run(self, engine: str, audio: Spool, listening: Listening, grammar: int) -> list[Result]:
        build = self._build
        if engine == "reference":
            return run_reference(build.tables(grammar), build.audio, audio, listening)[0]
        if engine == "firmware":
            with Emulator(build) as emulator:
                return emulator.replay(audio[:].tobytes(), listening, 0, grammar).results
        if engine == "head-unit":
            return self._run_head_unit(audio, listening, grammar)
        if engine == "generated":
            shown = self._generated.trace(audio.pieces(), listening, grammar)
        else:
            shown = run_bridge(open_tables(build.tables(grammar)), build.audio, audio.pieces(), listening)
        return [item for item in shown if isinstance(item, Result)]

    def _run_head_unit(self, audio: Spool, listening: Listening, grammar: int) -> list[Result]:
        results, port = list[Result](), port_of(self._settings.port, self._settings.baud)
        with HeadUnit(self._build, results.append, note, port=port) as unit:
            unit.ask(Kind.GRAMMAR, bytes([grammar]))
            unit.listen(listening)
            unit.ask(Kind.SET_PROFILE)
            for piece in audio.pieces():
                unit.feed_frames(piece)
            unit.finish()
        return results


def make_build(
    sources: Sequence[PathLike], options: Mapping[str, Any], settings: Settings, new_folder: Callable[[], Path]
) -> BuildUnderTest:
    paths = [settings.root / source for source in sources]
    with _failing():
        if paths[0].is_dir():
            if options or paths[1:]:
                raise DashvoxError(f"{paths[0]}: is built already, so it takes no options; give JSGF files with them")
            return BuildUnderTest(open_build(paths[0]), settings)
        named = {name: _rooted(name, value, settings.root) for name, value in options.items()}
        named |= {"board": settings.board} if settings.board else {}
        compiling, building = (
            {name: value for name, value in named.items() if name in inspect.signature(function).parameters}
            for function in (Recognizer, Recognizer.build)
        )
        if unknown := sorted(named.keys() - compiling.keys() - building.keys()):
            raise DashvoxError(f"{unknown[0]}=: is no option; choose from those of Recognizer and Recognizer.build")
        Recognizer(*paths, **compiling).build(folder := new_folder() / paths[0].stem, **building)
        return BuildUnderTest(open_build(folder), settings)


def _rooted(name: str, value: Any, root: Path) -> Any:
    """A model or a board may also be a built-in one's name."""
    if name == "lists" and value:
        return {slot: root / file for slot, file in value.items()}
    if name == "lexicons":
        return [root / file for file in value]
    if value and (name == "profile" or (name in ("model", "board") and Path(value).suffix)):
        return root / value
    return root / value if name == "board" and (root / value / "board.toml").is_file() else value


@contextmanager
def _failing() -> Iterator[None]:
    try:
        yield
    except DashvoxError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


def _name(recording: Recording) -> str:
    return os.fspath(recording) if isinstance(recording, str | os.PathLike) else "the samples"


def _describe(results: Sequence[Result]) -> str:
    def verdict(result: Result) -> str:
        return str(Meaning(result.intent, result.slots)) if result.accepted else f"rejected ({result.reason})"

    return "; ".join(f'"{own.text}" -> {verdict(own)}, at {own.confidence:.2f}' for own in results) or "no result"
