"""`dashvox report`."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.noise import read_noise
from dashvox.checks.reserved import tables_to_measure
from dashvox.checks.sensitivity import DEFAULT_MAX_WRONG
from dashvox.cli import options, recordings
from dashvox.cli.output import note, say
from dashvox.corpus import load_samples
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.files.audio import audio_blocks, joined_blocks
from dashvox.report.accuracy import measure
from dashvox.report.facts import gather, stand_in_recording
from dashvox.report.page import render_page
from dashvox.results import Listening
from dashvox_codegen.folder import open_build

_VERIFIED_TESTS = 5


def report(
    folder: options.BuildFolder,
    audio: Annotated[list[str] | None, typer.Argument(metavar="[AUDIO]...", help="To verify and count with.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: DIR/report.html")] = None,
    data: recordings.Data = None,
    strays: recordings.Strays = None,
    idle: recordings.Idle = None,
    fills: recordings.Fills = None,
    noise: Annotated[Path | None, typer.Option(help="A noise recording to add to --data, at 20 to 0 dB.")] = None,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    max_wrong: Annotated[
        float, typer.Option(metavar="PERCENT", min=0, max=100, help="What the recommended sensitivity may get wrong.")
    ] = DEFAULT_MAX_WRONG,
    grammar: options.GrammarName = None,
    rate: options.Rate = None,
) -> None:
    """Write one HTML page about a build: what to change in its grammar, its accuracy, memory, speed and proof."""
    if noise and not data:
        raise DashvoxError(f"--noise {noise}: needs speech to add it to; give --data too")
    build, tests = open_build(folder), recordings.open_recordings(data, strays, idle)
    number, listening = build.grammar_number(grammar), Listening(sensitivity=sensitivity)
    tables, reserved = tables_to_measure(build, number, options.list_files(fills, "--fill"), note)
    some = tests.transcribed[:: len(tests.transcribed) // _VERIFIED_TESTS + 1]
    verified = {file: joined_blocks(file, audio_blocks(Path(file), rate, note=note)) for file in audio or ()}
    verified = verified or dict(zip((u.place for u in some), load_samples(some), strict=True)) or stand_in_recording()
    accuracy = None
    if data or strays or idle:
        accuracy = measure(tables, reserved, listening, tests, read_noise(noise) if noise else None, max_wrong)
    facts = gather(build, number, verified)
    if facts.uncounted:
        note(f"The report has no counts of instructions, as {facts.uncounted}")
    with atomic_file(output := output or folder / "report.html") as file:
        file.write(render_page(facts, accuracy).encode(errors="replace"))
    say(str(output))
