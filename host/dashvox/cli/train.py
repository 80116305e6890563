"""`dashvox train`."""

import math
from dataclasses import fields, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashvox.acoustics.lineage import derived
from dashvox.acoustics.modelfile import load_model, save_model
from dashvox.cli import options
from dashvox.cli.adapting import command_line
from dashvox.cli.output import note, note_guessed, say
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
    for_net,
    given,
    open_workspace,
    sources_of,
)
from dashvox.corpus import read_corpus
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.grammar.jsgf.syntax import language_of
from dashvox_codegen.schema import MOST_GAUSSIANS

if TYPE_CHECKING:
    from dashvox.training.pipeline import Trained


class TransformKind(StrEnum):
    LDA = "lda"
    NET = "net"


class Covariance(StrEnum):
    DIAGONAL = "diagonal"
    FULL = "full"


def train(
    data: Annotated[
        list[str],
        typer.Option("--data", metavar="CORPUS", help="Transcribed speech, or for net LANGUAGE=CORPUS; repeatable."),
    ],
    output: options.ModelOutput,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    noises: Noises = None,
    split: SplitFile = None,
    transform: Annotated[TransformKind | None, typer.Option(help="The feature transform. Default: lda")] = None,
    covariance: Annotated[Covariance | None, typer.Option(help="lda only. Default: diagonal")] = None,
    gaussians: Annotated[int | None, typer.Option(min=32, max=MOST_GAUSSIANS, help="Default: 1024")] = None,
    states: Annotated[int | None, typer.Option(min=100, max=20_000, help="Default: 2000 for lda, 1000 for net")] = None,
    updates: Annotated[int | None, for_net("Batches per replica, in all stages. Default: 15000", min=10)] = None,
    aligner: Annotated[
        list[str] | None, for_net("A model or checkpoint that aligns; repeatable. Default: a new one")
    ] = None,
    channels: Channels = None,
    compact: Compact = None,
    teacher: Teacher = None,
    augment: Annotated[
        list[str] | None, for_net("Changes the data augmentation; repeatable.", metavar="NAME=NUMBER")
    ] = None,
    main_share: Annotated[
        float | None, for_net("The first language's share of the updates. Default: 0.7", min=0.01, max=0.99)
    ] = None,
    replicas: Annotated[int | None, for_net("Copies that train side by side. Default: 2", min=1, max=64)] = None,
    seed: Seed = None,
    until: Annotated[
        int | None, for_net("Stop at this update, and write a checkpoint.", metavar="UPDATE", min=1)
    ] = None,
    start: Annotated[Path | None, for_net("Go on from this checkpoint.", "--from", metavar="CHECKPOINT")] = None,
    base: Annotated[str | None, typer.Option(help="Add --language to this model, instead of starting anew.")] = None,
    work: Work = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Train a model from a flat start, or add a language to one. Run it again to resume."""
    from dashvox.training import pipeline
    from dashvox.training.net.options import CHECKPOINT_SUFFIX

    net = transform == TransformKind.NET or (transform is None and start is not None and not base)
    sizes = given(gaussians=gaussians, states=states)
    of_net = given(updates=updates, aligner=aligner or None, channels=channels, compact=compact, teacher=teacher)
    of_net |= given(augment=augment or None, main_share=main_share, replicas=replicas, seed=seed, until=until)
    of_net |= given(**{"from": start})
    of_lda = given(covariance=covariance)
    if idle := [*(given(transform=transform) | of_lda | sizes | of_net if base else of_lda if net else of_net)]:
        reason = "--base" if base else f"--transform {'net' if net else 'lda'}"
        raise DashvoxError(f"--{idle[0].replace('_', '-')} does not go with {reason}; leave it out")
    if not (code := language_of(language)):
        raise DashvoxError(f"--language {language}: is no language; write a code such as de")
    if (output.suffix == CHECKPOINT_SUFFIX) != (until is not None):
        raise DashvoxError(f"{output}: --until writes a checkpoint, named *{CHECKPOINT_SUFFIX}; give both or neither")
    check_channels(channels)
    named = [text if net and _names_language(text) else f"{code}={text}" for text in data]
    sources = sources_of(named, lexicons, noises, split)
    chosen = sizes | given(updates=updates, channels=channels, kept_weights=compact, main_share=main_share)
    chosen |= given(replicas=replicas, seed=seed, augmentation=_augmentation(augment))
    with open_workspace(output, work, jobs, scheduler) as workspace:
        if base:
            from dashvox.adaptation.corpora import data_sha256

            trained = pipeline.add_language(workspace, sources[code], code, load_model(base))
            digest = data_sha256(map(read_corpus, sources[code].corpora))
            trained = replace(trained, model=derived(trained.model, base, command_line(), digest))
        elif not net:
            full = {"full_covariance": covariance == Covariance.FULL}
            trained = pipeline.train_lda(workspace, sources[code], code, sizes | full)
        else:
            stage = pipeline.Stage(chosen, aligner or (), teacher, start, until)
            if not isinstance(result := pipeline.train_net(workspace, sources, stage), pipeline.Trained):
                from dashvox.training.net.checkpoint import save_checkpoint

                save_checkpoint(result, output)
                say(f"{output}: {result.update:,} of {result.options.updates:,} updates are done")
                return
            trained = result
    _save_trained(trained, output, workspace.folder / "failed.txt")


def _save_trained(trained: "Trained", output: Path, listing: Path) -> None:
    save_model(trained.model, output)
    note_guessed([word.text for word in trained.guessed])
    with atomic_file(listing) as file:
        file.write("".join(f"{name}\n" for name in trained.failed).encode())
    say(f"{output}: {len(trained.model.weights):,} states over {len(trained.model.codebook):,} Gaussians")
    say(f"{len(trained.failed):,} of {trained.utterances:,} utterances failed to align")
    if trained.failed:
        note(f"They were left out: {' '.join(trained.failed[:20])}\nAll are listed in {listing}")


def _names_language(text: str) -> bool:
    name, sign, _ = text.partition("=")
    return bool(sign) and language_of(name) == name and not Path(text).exists()


def _augmentation(texts: list[str] | None) -> dict[str, float]:
    from dashvox.training.augmentation.examples import Augmentation

    names, values = [field.name for field in fields(Augmentation)], {}
    for name, text in options.each_once("--augment", options.assignments("--augment", "NAME=NUMBER", texts)).items():
        if name not in names:
            raise DashvoxError(f"--augment {name}: no such setting; choose from {', '.join(names)}")
        lowest, highest = {"least_snr_db": (-20, 28), "level_db": (0, 30)}.get(name, (0, 1))
        try:
            values[name] = float(text)
        except ValueError:
            values[name] = math.nan
        if not lowest <= values[name] <= highest:
            raise DashvoxError(f"--augment {name}={text}: is out of range; write a number from {lowest} to {highest}")
    return values
