"""`dashvox build`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from dashvox.building.firmware import memory_use
from dashvox.building.metadata import checked_label
from dashvox.cli import options
from dashvox.cli.output import listed, note, say
from dashvox.engines.intake import audio_format
from dashvox.errors import DashvoxError
from dashvox_codegen.boards import board_names, find_board
from dashvox_codegen.folder import Build
from dashvox_codegen.prefix import checked_prefix


def build(
    grammars: Annotated[list[Path], typer.Option("--grammar", "-g", help="A JSGF file; repeat it for more.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    board: Annotated[str, typer.Option("--board", help=f"{', '.join(board_names())} or a board.toml.")] = "cortex-a9",
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    partial_names: options.PartialNames = None,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    nbest: Annotated[int, typer.Option("--nbest", help="Reserve memory for this many results per utterance.")] = 1,
    reserve: Annotated[
        list[str] | None, typer.Option(metavar="SLOT[:N]", help="Let the device fill <SLOT> with N names; repeatable.")
    ] = None,
    list_languages: Annotated[
        str | None, typer.Option(metavar="A,B", help="That those names may be in.  [default: all of the model's]")
    ] = None,
    max_contacts: Annotated[
        int | None, typer.Option(metavar="N", help="Room for so many people in each slot without an N.  [default: 500]")
    ] = None,
    spelling: Annotated[
        bool | None,
        typer.Option("--spelling/--no-spelling", help="Letter-to-sound for those slots.  [default: if there is room]"),
    ] = None,
    max_flash: Annotated[str | None, typer.Option(metavar="SIZE", help="Shrink the tables to fit, as in 512K.")] = None,
    max_ram: Annotated[str | None, typer.Option(metavar="SIZE", help="Keep fewer states active, to fit.")] = None,
    channels: options.Channels = None,
    rate: Annotated[int | None, typer.Option(metavar="HZ", help="Of the hardware's audio, up to 48000.")] = None,
    samples: Annotated[str | None, typer.Option(metavar="KIND", help="s16, s24, s24-in-32 or s32.")] = None,
    prefix: Annotated[
        str | None, typer.Option(metavar="NAME", help="Name the library and its symbols, to link several builds.")
    ] = None,
    label: Annotated[str, typer.Option(metavar="TEXT", help="Your version of the grammars, for dashvox.bundle.")] = "",
) -> None:
    """Turn a grammar into firmware and its C sources."""
    find_board(board).check_tools()  # before the grammar takes its time
    checked_prefix(prefix)
    checked_label(label)
    audio = audio_format(channels, rate, samples)
    flash, ram = _bytes("--max-flash", max_flash), _bytes("--max-ram", max_ram)
    recognizer = options.open_recognizer(
        grammars, model, lists, lexicons, wake, profile, second_pass, partial_names, reserve, list_languages
    )
    with options.compiling("Building the firmware"):
        manifest = recognizer.build(
            output,
            board,
            nbest=nbest,
            max_flash=flash,
            max_ram=ram,
            channels=channels,
            rate=rate,
            samples=samples,
            max_contacts=max_contacts,
            spelling=spelling,
            prefix=prefix,
            label=label,
        )
    _note_kept(output, **manifest["kept"])
    if audio and manifest["head_unit"] and not audio.fits_the_uart:
        note(
            f"dashvox: the head unit's UART is too slow for {audio.bytes_per_second:,} bytes of audio a second; "
            "on a real board, pass the frames from your audio interface to dvx_convert"
        )
    if reserve and spelling is None and not manifest["spellers"]:
        note("Letter-to-sound was left out; --spelling asks for it.")
    for title, sizes in memory_use(manifest).items():
        say(f"{title}:")
        for name, size in sizes.items():
            say(f"  {name:28}{size:>12,}")
    say(f"{manifest['gaussians']:,} Gaussians, {manifest['states']:,} states, {manifest['max_active']:,} tokens active")
    if manifest["system"] == "linux":
        static, shared = Build(output, manifest).libraries
        sizes_text = f"{manifest['flash_bytes']:,} bytes of code and tables; give it {manifest['ram_bytes']:,} of RAM"
        say(f"{static}, {shared.name}: {sizes_text}")
        return
    for image, own in (("firmware.elf", manifest), ("head-unit.elf", manifest["head_unit"])):
        if own:
            sizes_text = f"{own['flash_bytes']:,} bytes of flash, {own['ram_bytes']:,} of RAM"
            say(f"{output / image}: {sizes_text}; its stack goes {own['worst_stack_bytes']:,} deep at worst")


def _note_kept(folder: Path, edited: list[str], added: list[str], set_aside: list[str]) -> None:
    if edited:
        note(f"{folder}: kept your changes to {', '.join(edited)}, and built with them")
    if added:
        note(f"{folder}: kept {listed(added)}")
    if set_aside:
        note(f"{folder}: had no record of what you changed, so what was replaced is kept as {listed(set_aside)}")


def _bytes(option: str, text: str | None) -> int | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(?i)(\d{1,12}(?:\.\d+)?) ?(|k|m)(?:i?b)?", text.strip())):
        raise DashvoxError(f"{option} {text}: is no size; write bytes, or KiB or MiB as in 512K or 2M")
    return int(float(match[1]) * 1024 ** ("", "k", "m").index(match[2].lower()))
