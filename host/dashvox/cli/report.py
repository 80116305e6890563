"""`dashvox report`."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.baseline import read_baseline
from dashvox.checks.noise import read_noise
from dashvox.checks.sensitivity import DEFAULT_MAX_WRONG
from dashvox.cli import options, recordings
from dashvox.cli.levels import checked_audio
from dashvox.cli.output import note, say
from dashvox.engines.intake import layout_for
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file, check_output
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
    fills: options.Fills = None,
    by_spelling: options.BySpelling = False,
    lexicons: options.Lexicons = None,
    profile: options.ProfileFile = None,
    noise: Annotated[Path | None, typer.Option(help="A noise recording to add to --data, at 20 to 0 dB.")] = None,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    max_wrong: Annotated[
        float, typer.Option(metavar="PERCENT", min=0, max=100, help="What the recommended sensitivity may get wrong.")
    ] = DEFAULT_MAX_WRONG,
    grammar: options.GrammarName = None,
    rate: options.Rate = None,
    confirm: options.Confirm = False,
    intents: options.Intents = None,
    channels: options.Channels = None,
    stream: recordings.AlwaysOn = False,
    button: recordings.Button = False,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    baseline_file: recordings.BaselineFile = None,
) -> None:
    """Write one HTML page about a build: what to change in its grammar, its accuracy, memory, speed and proof."""
    if noise and not data:
        raise DashvoxError(f"--noise {noise}: needs speech to add it to; give --data too")
    if baseline_file and not (data or strays or idle):
        raise DashvoxError(f"--baseline {baseline_file}: needs its recordings; give --data, --reject or --idle too")
    check_output(output := output or folder / "report.html")
    listening = options.listening(
        stream, sensitivity, 1, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, False, intents
    )
    baseline = read_baseline(baseline_file) if baseline_file else None
    build, tests = open_build(folder), recordings.open_recordings(data, strays, idle)
    number = build.grammar_number(grammar)
    evaluator, reserved = recordings.evaluator_of_build(
        build, number, listening, fills, by_spelling, lexicons, profile, channels, button
    )
    hardware = evaluator.hardware
    some = tests.transcribed[:: len(tests.transcribed) // _VERIFIED_TESTS + 1]
    heard = {
        file: checked_audio(file, rate, layout_for(build, Path(file), channels), hardware.rate) for file in audio or ()
    }
    heard = heard or {said.place: samples for said, samples in hardware.load(some)} or stand_in_recording(hardware.rate)
    accuracy = None
    if data or strays or idle:
        added = read_noise(noise, hardware.rate) if noise else None
        accuracy = measure(evaluator, reserved, tests, added, max_wrong, baseline)
    facts = gather(build, number, {name: hardware.frames(samples) for name, samples in heard.items()}, listening)
    if facts.uncounted:
        note(f"The report has no counts of instructions, as {facts.uncounted}")
    with atomic_file(output) as file:
        file.write(render_page(facts, accuracy).encode(errors="replace"))
    say(str(output))
