"""`dashvox simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks.reserved import list_to_fill
from dashvox.cli import options
from dashvox.cli.levels import show_levels
from dashvox.cli.live import heard_blocks, is_live
from dashvox.cli.output import complain, for_each_file, note, show_event, show_result
from dashvox.cli.ports import Baud, Device
from dashvox.compiler.phonebook import read_contacts
from dashvox.engines.book import send_book
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.intake import check_listening, check_playback, layout_for
from dashvox.engines.lines import UnitLost, port_of
from dashvox.engines.serial_link import Kind
from dashvox.errors import DashvoxError
from dashvox.results import Listening
from dashvox_codegen.folder import open_build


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
    lexicons: options.Lexicons = None,
    profile: options.ProfileFile = None,
    as_json: options.Json = False,
    stream: options.AlwaysOn = False,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    nbest: options.Nbest = Listening.nbest,
    meanings: options.Meanings = False,
    confirm: options.Confirm = False,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    events: options.Events = False,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    button: Annotated[
        bool,
        typer.Option(
            "--button", help="Press the button that stands in for the wake phrase, at the start of each file."
        ),
    ] = False,
    rate: options.Rate = None,
    channels: options.Channels = None,
    levels: Annotated[bool, typer.Option("--levels", help="Also print the levels that the unit measured.")] = False,
    port: Device = None,
    baud: Baud = None,
) -> None:
    """Drive the head-unit firmware over its UART in QEMU or on a board, and show its results. 'mic' listens live."""
    live, serial = is_live(audio), port_of(port, baud)
    stream = live or stream
    listening = options.listening(
        stream, sensitivity, nbest, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, meanings
    )
    build = open_build(folder)
    check_playback(build, channels)
    check_listening(build, listening)
    if levels and not build.audio:
        raise DashvoxError(f"{folder}: measures no levels; build it with --channels, such as --channels m")
    number = build.grammar_number(grammar)
    tables, current = build.tables(number), ""
    if contacts and fills:
        raise DashvoxError("--contacts and --fill: both fill the reserved slot; leave one out")
    contacts = contacts or list_to_fill(build, tables, options.list_files(fills, "--fill"))
    if contacts and not len(tables.contact_labels):
        raise DashvoxError(f"{folder}: this grammar has no slot for contacts; build it with --reserve SLOT")
    driver = options.packed_profile(profile, tables)
    if by_spelling and not contacts:
        raise DashvoxError("--by-spelling: has no names to spell; give them with --contacts FILE")
    book = read_contacts(contacts, tables, lexicons or (), by_spelling) if contacts else None

    on_event = (lambda event: show_event(current, event, as_json)) if events else None
    with HeadUnit(build, lambda result: show_result(current, result, as_json, stream), note, on_event, serial) as unit:
        if book:
            send_book(unit, book, number, note)
        else:
            unit.ask(Kind.GRAMMAR, bytes([number]))

        def work(file: str) -> None:
            nonlocal current
            current = file
            unit.listen(listening)
            unit.ask(Kind.SET_PROFILE, driver, str(profile))
            if button:
                unit.ask(Kind.WAKE, subject="--button")
            for block in heard_blocks(file, rate, layout_for(build, Path(file), channels), build.hardware.rate):
                unit.feed(block, live)
            unit.finish()
            if levels:
                show_levels(file, unit.levels(), as_json)

        def work_while_connected(file: str) -> None:
            try:
                work(file)
            except UnitLost as error:  # no further file could be heard
                complain(error)
                raise typer.Exit(1) from error

        for_each_file(audio, work_while_connected)
