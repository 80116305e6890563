"""`dashvox run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dashvox.cli import options
from dashvox.cli.levels import checked_audio
from dashvox.cli.output import for_each_file, note, say, show_event, show_result
from dashvox.engines.cycles import LEFT_OUT, CycleModel, core_of
from dashvox.engines.emulator import CannotCount, Emulator
from dashvox.engines.intake import as_given, check_intents, check_listening, check_playback, layout_for
from dashvox.errors import DashvoxError
from dashvox.results import Listening, Result
from dashvox_codegen.folder import open_build


def run(
    folder: options.BuildFolder,
    audio: options.Audio,
    grammar: options.GrammarName = None,
    profile_stages: Annotated[bool, typer.Option("--profile-stages", help="Count by stage and by frame too.")] = False,
    cycles: Annotated[bool, typer.Option("--cycles", help="Also estimate cycles and load, with llvm-mca.")] = False,
    clock: Annotated[
        int | None, typer.Option(metavar="MHZ", min=1, help="For --cycles.  [default: one that is usual for the core]")
    ] = None,
    as_json: options.Json = False,
    stream: options.AlwaysOn = False,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    nbest: options.Nbest = Listening.nbest,
    meanings: options.Meanings = False,
    confirm: options.Confirm = False,
    intents: options.Intents = None,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    events: options.Events = False,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    rate: options.Rate = None,
    channels: options.Channels = None,
) -> None:
    """Run recordings through the firmware in QEMU, and count its instructions for each file."""
    listening = options.listening(
        stream, sensitivity, nbest, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, meanings, intents
    )
    number = (built := open_build(folder)).grammar_number(grammar)
    check_playback(built, channels)
    check_listening(built, listening)
    if intents:
        check_intents([built.tables(number)], listening)
    if profile_stages and built.has_lto:
        note(f"{folder}: has no counts by stage or frame, as -flto has merged the stages; build it without that")
        profile_stages = False
    if clock and not cycles:
        raise DashvoxError("--clock: is the clock for the estimate of cycles; add --cycles")
    model = CycleModel(built.elf, core_of(built)) if cycles else None
    if model:
        note(f"Cycles are an estimate from llvm-mca's model of the {model.core}, without {LEFT_OUT}.")
    with Emulator(built) as emulator:

        def work(file: str) -> None:
            heard = checked_audio(file, rate, layout_for(built, Path(file), channels), built.hardware.rate)
            samples, details, total = (
                as_given(built.audio, heard, built.hardware.rate),
                dict[str, Any](),
                dict[str, Any](),
            )
            try:
                replayed, counted = emulator.count(samples, listening, number)
                total = {"instructions": counted.total}
                if profile_stages:
                    details = {"stages": counted.by_stage(), "frames": counted.frame_figures()}
                    least_rate = counted.least_rate(built.hardware)
                    total |= {"least_rate": least_rate} if as_json else {}
                if model:
                    estimate = emulator.estimate_cycles(samples, listening, number, model)
                    figures = estimate.figures(len(samples) / built.hardware.bytes_per_second, clock)
                    total |= {"cycles": estimate.counts.total, "cycle_estimate": figures}
            except CannotCount as refusal:
                note(f"{file}: has no counts, as {refusal}")
                replayed = emulator.replay(samples, listening, 0, number)
            for item in replayed.in_order():
                if isinstance(item, Result):
                    show_result(file, item, as_json, stream, **total, **details)
                elif events:
                    show_event(file, item, as_json)
            for group, counts in {} if as_json else details.items():
                for name, count in counts.items():
                    say(f"  {name + ' frame' * (group == 'frames'):12}{count:>14,}")
            if details and not as_json:
                say(f"  {'least rate':12}{least_rate:>14,} a second, for the head unit to lose no audio")
            if "cycles" in total and not as_json:
                _show_cycles(total["cycle_estimate"], built.has_lto)

        for_each_file(audio, work)


def _show_cycles(figures: dict[str, Any], has_lto: bool) -> None:
    say(f"  estimated load at {figures['clock_mhz']:,} MHz: {figures['load']:.2%}")
    if not has_lto:
        say(f"  estimated worst frame: {figures['worst_frame_ms']:.2f} ms, for 10 ms of audio")
        for stage, count in figures["stages"].items():
            say(f"  {stage:12}{count:>14,} cycles")
    if figures["unmodelled"] >= 0.01:
        say(f"  llvm-mca does not know {figures['unmodelled']:.0%} of the instructions, which got a fixed cost")
