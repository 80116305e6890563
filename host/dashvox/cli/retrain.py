"""`dashvox codebook`, `refine` and `calibrate`, which train parts of a model again."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.cli import options
from dashvox.cli.adapting import Force, Keep, finish
from dashvox.cli.training_options import (
    Channels,
    Compact,
    Jobs,
    Noises,
    Scheduler,
    Seed,
    SplitFile,
    Teacher,
    Work,
    check_channels,
    given,
    open_workspace,
    sources_of,
)
from dashvox.errors import DashvoxError
from dashvox_codegen.schema import MOST_GAUSSIANS

if TYPE_CHECKING:
    from dashvox.adaptation.retraining import Retraining
    from dashvox.training.common.speech import Sources


EachLanguage = Annotated[list[str], typer.Option("--data", metavar="LANGUAGE=DIR", help="Speech of each language.")]
SeveralLanguages = Annotated[str, typer.Option("--model", "-m", help="A model of several languages.")]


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
    split: SplitFile = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Extend the main language's codebook with Gaussians of the others, and retrain the mixture weights."""
    from dashvox.adaptation.check.backoff import towards_start
    from dashvox.training.languages.codebook_recipe import CodebookOptions
    from dashvox.training.pipeline import change_codebook

    loaded, sources = load_model(model), sources_of(data, lexicons, noises, split)
    texts = options.each_once("--weight", options.assignments("--weight", "LANGUAGE=NUMBER", weight))
    weights = {name: _weight(name, text) for name, text in texts.items()}
    chosen = CodebookOptions(main or next(iter(loaded.languages)), add, weights, pooled)
    with open_workspace(output, work, jobs, scheduler) as workspace:
        retraining = _retraining(loaded, sources, lexicons, keep)
        changed = change_codebook(workspace, loaded, retraining.sources, chosen)
    checked = retraining.check().settle(towards_start(loaded, changed), force)
    summary = f"{len(changed.codebook):,} Gaussians for {', '.join(changed.languages)}"
    finish(checked, model, retraining.sha256(), output, summary)


def refine(
    model: SeveralLanguages,
    data: EachLanguage,
    output: options.ModelOutput,
    updates: Annotated[int, typer.Option(min=10, help="Batches per core.")] = 2000,
    pace: Annotated[float, typer.Option(min=0.01, max=1, help="Learning rates, against those of train.")] = 0.5,
    aligner: Annotated[list[str] | None, typer.Option(help="Aligns the languages it knows; repeatable.")] = None,
    channels: Channels = None,
    gaussians: Annotated[int | None, typer.Option(min=32, max=MOST_GAUSSIANS, help="Resize the codebook.")] = None,
    teacher: Teacher = None,
    compact: Compact = None,
    anchor: Annotated[
        float, typer.Option(min=0, max=0.9, metavar="SHARE", help="Move the result so far back towards --model.")
    ] = 0.0,
    seed: Seed = None,
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    split: SplitFile = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Train a net model's network, Gaussians and weights further, on all its languages at once."""
    from dashvox.adaptation.check.backoff import towards_start
    from dashvox.training import pipeline

    check_channels(channels)
    loaded, sources = load_model(model), sources_of(data, lexicons, noises, split)
    chosen = given(updates=updates, rate_scale=pace, channels=channels, kept_weights=compact, anchor=anchor)
    chosen |= given(gaussians=gaussians, seed=seed)
    aligners = list(map(load_model, aligner or ()))
    pipeline.check_refinement(loaded, chosen, teacher)
    with open_workspace(output, work, jobs, scheduler) as workspace:
        retraining = _retraining(loaded, sources, lexicons, keep)
        refined = pipeline.refine(workspace, loaded, retraining.sources, chosen, aligners, teacher)
    # A model of another size is what was asked for, and there is none between it and the start.
    checked = retraining.check().settle(towards_start(loaded, refined), force or bool(channels or gaussians or compact))
    finish(checked, model, retraining.sha256(), output, f"refined for {', '.join(refined.languages)}")


def calibrate(
    model: Annotated[str, typer.Option("--model", "-m", help="The model whose confidence is fitted again.")],
    data: Annotated[list[Path], typer.Option("--data", metavar="CORPUS", help="Transcribed speech; repeatable.")],
    output: options.ModelOutput,
    language: options.Language = "en",
    aligner: Annotated[str | None, typer.Option(help="The model that aligns. Default: --model")] = None,
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    split: SplitFile = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Fit a model's confidence on held-out speakers. Its profiles still serve."""
    from dashvox.adaptation.check.backoff import Attempt
    from dashvox.adaptation.check.trials import Candidate
    from dashvox.training import pipeline

    loaded, sources = load_model(model), sources_of([f"{language}={path}" for path in data], lexicons, noises, split)
    aligning = load_model(aligner) if aligner else None
    with open_workspace(output, work, jobs, scheduler) as workspace:
        retraining = _retraining(loaded, sources, lexicons, keep)
        fit = partial(pipeline.recalibrate, workspace, loaded, retraining.sources[language], language, aligning)

        def attempts() -> Iterator[Attempt]:
            yield "", Candidate(fit())
            if loaded.for_languages([language]).calibration.format > 2:
                yield "a fit that stays near the former confidence model", Candidate(fit(cautiously=True))

        checked = retraining.check().settle(attempts(), force)
    finish(checked, model, retraining.sha256(), output, f"calibrated on {language}")


def _retraining(
    model: Model, sources: Mapping[str, "Sources"], lexicons: list[Path] | None, keep: list[Path] | None
) -> "Retraining":
    from dashvox.adaptation.retraining import Retraining

    return Retraining(model, sources, lexicons or (), keep or ())


def _weight(language: str, text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise DashvoxError(f"--weight {language}={text}: is no weight; write a number of 0 or more")
