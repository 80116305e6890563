"""The options that the training commands share. Training is imported late, so that the other commands start fast."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from dashvox.cli import options
from dashvox.errors import DashvoxError

if TYPE_CHECKING:
    from dashvox.training.common.speech import Sources
    from dashvox.training.common.workspace import Workspace


Noises = Annotated[list[Path] | None, typer.Option("--noise", help="A noise recording to mix in, or a folder of them.")]
Work = Annotated[Path | None, typer.Option("--work", help="Where checkpoints are kept. Default: MODEL.work")]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, help="Processes. Default: one per core.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which shares the files.")
]
SplitFile = Annotated[
    Path | None, typer.Option("--split", help="Lists the held-out speakers. Default: one in ten calibrates the model")
]


def for_net(description: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=description, rich_help_panel="For the net transform", **settings)


Channels = Annotated[
    tuple[int, int] | None, for_net("The widths of the layers; multiples of 32.", metavar="LINEAR RECTIFIED")
]
Compact = Annotated[
    int | None, for_net("Train for compact tables: weights per state.", min=4, max=128, metavar="WEIGHTS")
]
Teacher = Annotated[str | None, for_net("A model or checkpoint to distil the first language from.", metavar="MODEL")]
Seed = Annotated[int | None, for_net("Of the first weights and of the examples. Default: 0", min=0, max=2**31)]


def sources_of(
    data: list[str], lexicons: list[Path] | None, noises: list[Path] | None, split: Path | None
) -> dict[str, "Sources"]:
    from dashvox.training.common.speech import Sources
    from dashvox.training.common.split import Split, read_split

    corpora = options.assignments("--data", "LANGUAGE=DIR", data)
    shared = lexicons or (), noise_files(noises), read_split(split) if split else Split()
    return {
        language: Sources([Path(path) for name, path in corpora if name == language], *shared)
        for language, _ in corpora
    }


def given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def check_channels(channels: tuple[int, int] | None) -> None:
    if channels and any(count % 32 or not 32 <= count <= 480 for count in channels):
        raise DashvoxError(f"--channels {channels[0]} {channels[1]}: do not fit; give multiples of 32, up to 480")


@contextmanager
def open_workspace(output: Path, work: Path | None, jobs: int | None, scheduler: str | None) -> Iterator["Workspace"]:
    from dashvox.training.common.workspace import Workspace

    if output.is_dir() or any(parent.is_file() for parent in output.parents):
        raise DashvoxError(f"{output}: cannot be a file; give the model a name such as model.dvm")
    folder = work or output.with_name(f"{output.name}.work")
    with Workspace(folder, jobs or os.cpu_count() or 1, Console(stderr=True), scheduler) as workspace:
        yield workspace


def noise_files(paths: list[Path] | None) -> list[Path]:
    files = [file for path in paths or () for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
    if missing := [file for file in files if not file.is_file()]:
        raise DashvoxError(f"{missing[0]}: is no file; give --noise a recording, or a folder of recordings")
    return [file.resolve() for file in files]
