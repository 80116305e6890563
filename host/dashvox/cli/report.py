"""`dashvox report`."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.evaluation import read_noise
from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.corpus import load_samples, read_corpus
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.files.audio import read_audio
from dashvox.report.facts import gather, stand_in_recording
from dashvox.report.page import render_page
from dashvox_codegen.folder import open_build

_VERIFIED_TESTS = 5


def report(
    folder: options.BuildFolder,
    audio: Annotated[list[str] | None, typer.Argument(metavar="[AUDIO]...", help="To verify and count with.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: DIR/report.html")] = None,
    data: Annotated[Path | None, typer.Option(metavar="CORPUS", help="Test speech, for the accuracy.")] = None,
    noise: Annotated[Path | None, typer.Option(help="A noise recording to add to it, at 20 to 0 dB.")] = None,
    grammar: options.GrammarName = None,
    rate: options.Rate = None,
) -> None:
    """Write one HTML page about a build: its memory, instructions, proof, pronunciations and accuracy."""
    if noise and not data:
        raise DashvoxError(f"--noise {noise}: needs speech to add it to; give --data too")
    build, tests = open_build(folder), read_corpus(data) if data else []
    some = tests[:: len(tests) // _VERIFIED_TESTS + 1]
    recordings = {file: read_audio(file, rate) for file in audio or ()}
    recordings = (
        recordings or dict(zip((u.name for u in some), load_samples(some), strict=True)) or stand_in_recording()
    )
    facts = gather(build, build.grammar_number(grammar), recordings, tests, read_noise(noise) if noise else None)
    with atomic_file(output := output or folder / "report.html") as file:
        file.write(render_page(facts).encode(errors="replace"))
    say(str(output))
