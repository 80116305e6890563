"""What `evaluate` and `report` share: their test recordings, and a build set up as its firmware runs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.evaluation import Evaluator, Hardware, Recordings
from dashvox.checks.fills import Fills
from dashvox.checks.reserved import ReservedSlots, tables_to_measure
from dashvox.cli import options
from dashvox.cli.output import note
from dashvox.corpus import Utterance, read_corpus, read_recordings
from dashvox.engines.intake import check_intents, check_listening, check_playback, layout_for
from dashvox.errors import DashvoxError
from dashvox.language.lexicon import read_lexicons
from dashvox.results import Listening
from dashvox_codegen.folder import Build

Data = Annotated[
    list[Path] | None,
    typer.Option("--data", metavar="CORPUS", help="Commands, with transcripts or intents; repeatable."),
]
Strays = Annotated[
    list[Path] | None,
    typer.Option("--reject", metavar="PATH", help="Recordings that must be rejected: a file, folder or corpus."),
]
Idle = Annotated[
    list[Path] | None,
    typer.Option("--idle", metavar="PATH", help="Long recordings without commands, for false accepts per hour."),
]
AlwaysOn = Annotated[bool, typer.Option("--stream", help="Listen always: the decoder finds each command's ends.")]
Button = Annotated[bool, typer.Option("--button", help="With --stream, stand in for the wake phrase at each start.")]
BaselineFile = Annotated[
    Path | None, typer.Option("--baseline", metavar="FILE", help="Compare with an earlier 'evaluate --json'.")
]


def evaluator_of_build(
    build: Build,
    grammar: int,
    listening: Listening,
    fills: list[str] | None,
    by_spelling: bool,
    lexicons: list[Path] | None,
    profile: Path | None,
    channels: str | None,
    button: bool,
) -> tuple[Evaluator, ReservedSlots | None]:
    if (by_spelling or lexicons) and not fills:
        raise DashvoxError(f"{build.folder}: has its own pronunciations; --by-spelling and --lexicon need a --fill")
    check_playback(build, channels)
    check_listening(build, listening)
    words = lexicons or []
    tables, reserved = tables_to_measure(build, grammar, Fills(options.fill_files(fills), words, by_spelling), note)
    check_intents([tables], listening)
    hardware = Hardware(build.audio, partial(layout_for, build, layout=channels))
    driver = options.packed_profile(profile, tables)
    return Evaluator(tables, listening, read_lexicons(words), driver, hardware=hardware, button=button), reserved


def open_recordings(data: list[Path] | None, strays: list[Path] | None, idle: list[Path] | None) -> Recordings:
    return Recordings(
        _joined(data or (), lambda path: read_corpus(path, needs_text=False)),
        _joined(strays or (), read_recordings),
        _joined(idle or (), read_recordings),
    )


def _joined(paths: Sequence[Path], read: Callable[[Path], list[Utterance]]) -> list[Utterance]:
    """One recording may serve in two corpora, but a corpus must not count twice."""
    for number, path in enumerate(paths):
        if path.resolve() in (earlier.resolve() for earlier in paths[:number]):
            raise DashvoxError(f"{path}: is given twice, and would count twice; give it once")
    return [utterance for path in paths for utterance in read(path)]
