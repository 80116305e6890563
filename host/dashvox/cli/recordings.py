"""The test recordings of `evaluate` and `report`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.evaluation import Recordings
from dashvox.corpus import Utterance, read_corpus, read_recordings
from dashvox.errors import DashvoxError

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
Fills = Annotated[
    list[str] | None,
    typer.Option("--fill", metavar="SLOT=FILE", help="Fill the build's reserved slot from a list or a phone book."),
]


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
