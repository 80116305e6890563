"""`dashvox train`, `codebook`, `refine` and `calibrate`. Training is imported late, so that the others start fast."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.cli import options
from dashvox.cli.output import note, note_guessed, say
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.grammar.syntax import language_of
from dashvox_codegen.schema import MOST_GAUSSIANS

if TYPE_CHECKING:
    from dashvox.training.common.workspace import Workspace
    from dashvox.training.pipeline import Sources


class TransformKind(StrEnum):
    LDA = "lda"
    NET = "net"


class Covariance(StrEnum):
    DIAGONAL = "diagonal"
    FULL = "full"


Noises = Annotated[list[Path] | None, typer.Option("--noise", help="A noise recording to mix in, or a folder of them.")]
Work = Annotated[Path | None, typer.Option("--work", help="Where checkpoints are kept. Default: MODEL.work")]
Jobs = Annotated[int | None, typer.Option("--jobs", min=1, help="Processes. Default: one per core.")]
SeveralLanguages = Annotated[str, typer.Option("--model", "-m", help="A model of several languages.")]
EachLanguage = Annotated[list[str], typer.Option("--data", metavar="LANGUAGE=DIR", help="Speech of each language.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which shares the files.")
]


def train(
    data: Annotated[list[Path], typer.Option("--data", metavar="CORPUS", help="Transcribed speech; repeatable.")],
    output: options.ModelOutput,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    transform: Annotated[TransformKind | None, typer.Option(help="The feature transform. Default: lda")] = None,
    covariance: Annotated[Covariance | None, typer.Option(help="lda only. Default: diagonal")] = None,
    gaussians: Annotated[int | None, typer.Option(min=32, max=MOST_GAUSSIANS, help="Default: 1024")] = None,
    states: Annotated[int | None, typer.Option(min=100, max=20_000, help="Default: 2000 for lda, 1000 for net")] = None,
    updates: Annotated[int | None, typer.Option(min=10, help="net only: batches per core. Default: 15000")] = None,
    aligner: Annotated[str | None, typer.Option(help="net only: the model that aligns. Default: a new one")] = None,
    base: Annotated[str | None, typer.Option(help="Add --language to this model, instead of starting anew.")] = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Train a model from a flat start, or add a language to one. Run it again to resume."""
    from dashvox.training import pipeline

    net = transform == TransformKind.NET
    given = {"transform": transform, "covariance": covariance, "gaussians": gaussians, "states": states}
    given |= {"updates": updates, "aligner": aligner}  # type: ignore[dict-item]
    unused = list(given) if base else ["covariance"] if net else ["updates", "aligner"]
    if idle := [name for name in unused if given[name] is not None]:
        reason = "--base" if base else f"--transform {transform or 'lda'}"
        raise DashvoxError(f"--{idle[0]} does not go with {reason}; leave it out")
    if not (code := language_of(language)):
        raise DashvoxError(f"--language {language}: is no language; write a code such as de")
    sizes = {name: given[name] for name in ("gaussians", "states", "updates") if given[name] is not None}
    sources = pipeline.Sources(data, lexicons or (), _noise_files(noises))
    with _workspace(output, work, jobs, scheduler) as workspace:
        if base:
            trained = pipeline.add_language(workspace, sources, code, load_model(base))
        elif net:
            trained = pipeline.train_net(workspace, sources, code, sizes, load_model(aligner) if aligner else None)
        else:
            full = {"full_covariance": covariance == Covariance.FULL}
            trained = pipeline.train_lda(workspace, sources, code, sizes | full)
    save_model(trained.model, output)
    note_guessed([word.text for word in trained.guessed])
    listing = workspace.folder / "failed.txt"
    with atomic_file(listing) as file:
        file.write("".join(f"{name}\n" for name in trained.failed).encode())
    say(f"{output}: {len(trained.model.weights):,} states over {len(trained.model.codebook):,} Gaussians")
    say(f"{len(trained.failed):,} of {trained.utterances:,} utterances failed to align")
    if trained.failed:
        note(f"They were left out: {' '.join(trained.failed[:20])}\nAll are listed in {listing}")


def codebook(
    model: SeveralLanguages,
    data: EachLanguage,
    output: options.ModelOutput,
    main: Annotated[str | None, typer.Option(help="The main language. Default: the model's first")] = None,
    add: Annotated[int, typer.Option(min=0, help="Gaussians to add from the other languages.")] = 400,
    weight: Annotated[
        list[str] | None, typer.Option(metavar="LANGUAGE=NUMBER", help="Scales a language's distances. Default: 1")
    ] = None,
    pooled: Annotated[bool, typer.Option("--pooled", help="For comparison: one codebook from all speech.")] = False,
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Extend the main language's codebook with Gaussians of the others, and retrain the mixture weights."""
    from dashvox.training.languages.codebook_recipe import CodebookOptions
    from dashvox.training.pipeline import change_codebook

    loaded, sources = load_model(model), _sources(data, lexicons, noises)
    given = options.each_once("--weight", options.assignments("--weight", "LANGUAGE=NUMBER", weight))
    weights = {name: _weight(name, text) for name, text in given.items()}
    chosen = CodebookOptions(main or next(iter(loaded.languages)), add, weights, pooled)
    with _workspace(output, work, jobs, scheduler) as workspace:
        changed = change_codebook(workspace, loaded, sources, chosen)
    save_model(changed, output)
    say(f"{output}: {len(changed.codebook):,} Gaussians for {', '.join(changed.languages)}")


def refine(
    model: SeveralLanguages,
    data: EachLanguage,
    output: options.ModelOutput,
    updates: Annotated[int, typer.Option(min=10, help="Batches per core.")] = 2000,
    pace: Annotated[float, typer.Option(min=0.01, max=1, help="Learning rates, against those of train.")] = 0.5,
    aligner: Annotated[list[str] | None, typer.Option(help="Aligns the languages it knows; repeatable.")] = None,
    channels: Annotated[
        tuple[int, int] | None,
        typer.Option(metavar="LINEAR RECTIFIED", help="Resize the network's layers; multiples of 32."),
    ] = None,
    gaussians: Annotated[int | None, typer.Option(min=32, max=MOST_GAUSSIANS, help="Resize the codebook.")] = None,
    teacher: Annotated[str | None, typer.Option(metavar="MODEL", help="Learn its view of the first language.")] = None,
    compact: Annotated[
        int | None, typer.Option(min=4, max=128, metavar="WEIGHTS", help="Train for compact tables: weights per state.")
    ] = None,
    anchor: Annotated[
        float, typer.Option(min=0, max=0.9, metavar="SHARE", help="Move the result so far back towards --model.")
    ] = 0.0,
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Train a net model's network, Gaussians and weights further, on all its languages at once."""
    from dashvox.training import pipeline

    if channels and any(count % 32 or not 32 <= count <= 480 for count in channels):
        raise DashvoxError(f"--channels {channels[0]} {channels[1]}: do not fit; give multiples of 32, up to 480")
    loaded, sources = load_model(model), _sources(data, lexicons, noises)
    chosen = {"updates": updates, "pace": pace, "channels": channels, "kept_weights": compact or 0, "anchor": anchor}
    helpers = list(map(load_model, aligner or ())), load_model(teacher) if teacher else None
    with _workspace(output, work, jobs, scheduler) as workspace:
        refined = pipeline.refine(workspace, loaded, sources, chosen | {"gaussians": gaussians or 0}, *helpers)
    save_model(refined, output)
    say(f"{output}: refined for {', '.join(refined.languages)}")


def calibrate(
    model: Annotated[str, typer.Option("--model", "-m", help="The model whose confidence is fitted again.")],
    data: Annotated[list[Path], typer.Option("--data", metavar="CORPUS", help="Transcribed speech; repeatable.")],
    output: options.ModelOutput,
    language: options.Language = "en",
    aligner: Annotated[str | None, typer.Option(help="The model that aligns. Default: --model")] = None,
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit a model's confidence to staged trials. Its profiles still serve."""
    from dashvox.training import pipeline

    loaded, sources = load_model(model), pipeline.Sources(data, lexicons or (), _noise_files(noises))
    with _workspace(output, work, jobs, scheduler) as workspace:
        fitted = pipeline.recalibrate(workspace, loaded, sources, language, load_model(aligner) if aligner else None)
    save_model(fitted, output)
    say(f"{output}: calibrated on {language}")


def _sources(data: list[str], lexicons: list[Path] | None, noises: list[Path] | None) -> dict[str, "Sources"]:
    from dashvox.training.pipeline import Sources

    folders = options.assignments("--data", "LANGUAGE=DIR", data)
    return {
        language: Sources([Path(f) for name, f in folders if name == language], lexicons or (), _noise_files(noises))
        for language, _ in folders
    }


@contextmanager
def _workspace(output: Path, work: Path | None, jobs: int | None, scheduler: str | None) -> Iterator["Workspace"]:
    from dashvox.training.common.workspace import Workspace

    if output.is_dir() or any(parent.is_file() for parent in output.parents):
        raise DashvoxError(f"{output}: cannot be a file; give the model a name such as model.dvm")
    folder = work or output.with_name(f"{output.name}.work")
    with Workspace(folder, jobs or os.cpu_count() or 1, Console(stderr=True), scheduler) as workspace:
        yield workspace


def _noise_files(paths: list[Path] | None) -> list[Path]:
    files = [file for path in paths or () for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
    if missing := [file for file in files if not file.is_file()]:
        raise DashvoxError(f"{missing[0]}: is no file; give --noise a recording, or a folder of recordings")
    return [file.resolve() for file in files]


def _weight(language: str, text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise DashvoxError(f"--weight {language}={text}: is no weight; write a number of 0 or more")
