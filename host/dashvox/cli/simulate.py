"""`dashvox simulate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.fills import Fills, send_all
from dashvox.cli import options
from dashvox.cli.levels import show_levels
from dashvox.cli.live import heard_blocks, is_live
from dashvox.cli.output import complain, for_each_file, note, say, show_event, show_result
from dashvox.cli.ports import Baud, Device
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.intake import check_intents, check_listening, check_playback, layout_for
from dashvox.engines.lines import UnitLost, port_of
from dashvox.engines.serial_link import Kind
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file, check_output
from dashvox.reference.lists.phones import slots_of
from dashvox.results import Listening
from dashvox_codegen.folder import Build, open_build
from dashvox_codegen.schema import Tables


def simulate(
    folder: options.BuildFolder,
    audio: options.Audio,
    grammar: options.GrammarName = None,
    contacts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A list of names or a phone book, for the reserved slot.")
    ] = None,
    fills: options.Fills = None,
    by_spelling: Annotated[
        bool, typer.Option("--by-spelling", help="Send the contacts with no phones, for the device to pronounce.")
    ] = False,
    save_lists: Annotated[
        list[str] | None,
        typer.Option("--save-list", metavar="SLOT=FILE", help="Save the unit's list, for a later --fill."),
    ] = None,
    lexicons: options.Lexicons = None,
    profile: options.ProfileFile = None,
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
    button: Annotated[
        bool,
        typer.Option("--button", help="At the start of each file, stand in for the wake phrase or for a question."),
    ] = False,
    rate: options.Rate = None,
    channels: options.Channels = None,
    levels: Annotated[bool, typer.Option("--levels", help="Also print the levels that the unit measured.")] = False,
    cycles: Annotated[bool, typer.Option("--cycles", help="Also print what a board's cycle counter measured.")] = False,
    port: Device = None,
    baud: Baud = None,
) -> None:
    """Drive the head-unit firmware over its UART in QEMU or on a board, and show its results. 'mic' listens live."""
    live, serial = is_live(audio), port_of(port, baud)
    stream = live or stream
    listening = options.listening(
        stream, sensitivity, nbest, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, meanings, intents
    )
    build = open_build(folder)
    check_playback(build, channels)
    check_listening(build, listening)
    if levels and not build.audio:
        raise DashvoxError(f"{folder}: measures no levels; build it with --channels, such as --channels m")
    if cycles and not serial:
        raise DashvoxError("--cycles: reads a real board's counter, so it needs --port; 'run --cycles' estimates them")
    number = build.grammar_number(grammar)
    tables, current = build.tables(number), ""
    check_intents([tables], listening)
    lists, saves = (
        Fills(_files(build, tables, contacts, fills), lexicons or (), by_spelling),
        options.fill_files(save_lists, "--save-list"),
    )
    if by_spelling and not lists.files:
        raise DashvoxError("--by-spelling: has no names to spell; give them with --contacts FILE")
    lists.check(build, [tables])
    for slot, path in saves.items():
        if slot not in lists.files:
            raise DashvoxError(f"--save-list {slot}: that slot is not filled; add --fill {slot}=FILE")
        check_output(path)
    driver, books = options.packed_profile(profile, tables), lists.read(build, tables)

    on_event = (lambda event: show_event(current, event, as_json)) if events else None
    with HeadUnit(build, lambda result: show_result(current, result, as_json, stream), note, on_event, serial) as unit:
        send_all(unit, books, number, note)
        unit.ask(Kind.GRAMMAR, bytes([number]))
        for slot, path in saves.items():
            with atomic_file(path) as saved:
                saved.write(unit.saved_list(slot))

        def work(file: str) -> None:
            nonlocal current
            current = file
            unit.listen(listening)
            unit.ask(Kind.SET_PROFILE, driver, str(profile))
            if cycles:
                unit.cycles()
            if button and events:
                unit.await_answer(wake_wait)
            elif button:
                unit.ask(Kind.WAKE, subject="--button")
            for block in heard_blocks(file, rate, layout_for(build, Path(file), channels), build.hardware.rate):
                unit.feed(block, live)
            unit.finish()
            if levels:
                show_levels(file, unit.levels(), as_json)
            if cycles:
                _show_cycles(file, unit.cycles(), as_json)

        def work_while_connected(file: str) -> None:
            try:
                work(file)
            except UnitLost as error:  # no further file could be heard
                complain(error)
                raise typer.Exit(1) from error

        for_each_file(audio, work_while_connected)


def _show_cycles(file: str, counts: dict[str, int], as_json: bool) -> None:
    if not counts["cycles"]:
        note(f"{file}: the board's cycle counter stands still; its core may have none, or a debugger may hold it")
    elif as_json:
        print(json.dumps({"file": file, **counts}), flush=True)
    else:
        say(f"{file}: {counts['cycles']:,} cycles, and at most {counts['worst_message_cycles']:,} for one message")


def _files(build: Build, tables: Tables, contacts: Path | None, fills: list[str] | None) -> dict[str, Path]:
    """`contacts` is for the only reserved slot, or else for the one called <contact>."""
    files, slots = options.fill_files(fills), slots_of(tables)
    if not contacts:
        return files
    if not slots:
        raise DashvoxError(f"{build.folder}: this grammar has no slot for contacts; build it with --reserve SLOT")
    if len(slots) > 1 and "contact" not in slots:
        raise DashvoxError(f"--contacts: could fill any of {', '.join(slots)}; write --fill SLOT={contacts}")
    if files and (len(slots) == 1 or "contact" in files):
        raise DashvoxError("--contacts and --fill: both fill the reserved slot; leave one out")
    return {(slots[0] if len(slots) == 1 else "") or "contact": contacts, **files}
