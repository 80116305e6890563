"""`dashvox verify`."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks import verification
from dashvox.checks.junit import Case, write_junit
from dashvox.cli import options
from dashvox.cli.output import listed, note, say
from dashvox.cli.ports import Baud, Device
from dashvox.results import Listening
from dashvox_codegen.progress import step


def verify(
    folder: options.BuildFolder,
    audio: options.Audio,
    stream: options.AlwaysOn = False,
    nbest: options.Nbest = Listening.nbest,
    meanings: options.Meanings = False,
    confirm: options.Confirm = False,
    intents: options.Intents = None,
    fills: options.Fills = None,
    by_spelling: options.BySpelling = False,
    lexicons: options.Lexicons = None,
    rate: options.Rate = None,
    channels: options.Channels = None,
    junit: options.Junit = None,
    golden: Annotated[Path | None, typer.Option(metavar="DIR", help="Save each run as a golden trace.")] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="GOLDEN", help="Also compare with the golden traces in this folder.")
    ] = None,
    update: Annotated[bool, typer.Option("--update", help="With --against, accept the changes and save them.")] = False,
    port: Device = None,
    baud: Baud = None,
    head_unit_seconds: Annotated[
        float | None,
        typer.Option(metavar="S", help="Of each recording, for the head unit.  [default: 30 in QEMU, all on a port]"),
    ] = None,
) -> None:
    """Prove that the reference, the Cython bridge, the generated C and the firmware agree on every value."""
    listening = Listening(
        always_on=stream,
        nbest=nbest,
        channels=channels,
        confirm=confirm,
        meanings=meanings,
        intents=options.names_in("--intents", intents),
    )
    with step("Verifying"):
        proof = verification.verify(
            folder,
            audio,
            listening,
            raw_rate=rate,
            golden=golden,
            against=against,
            update=update,
            port=port,
            baud=baud,
            head_unit_seconds=head_unit_seconds,
            fills=options.fill_files(fills),
            lexicons=lexicons or (),
            by_spelling=by_spelling,
        )
    for line in chain(*proof.problems.values(), *proof.updated.values()):
        say(line)
    if junit:
        updates = {name: "\n".join(lines) for name, lines in proof.updated.items()}
        cases = [Case(name, "\n".join(lines), updates.get(name, "")) for name, lines in proof.problems.items()]
        write_junit(junit, "dashvox.verify", cases)
    if not proof.exact:
        note("dashvox: the proof fails" + ", so no golden trace was updated" * update)
        raise typer.Exit(1)
    firmware = "the firmware" if port is None else f"the board at {port}"
    say(f"Bit-exact: the reference, the Cython bridge, the generated C and {firmware} agree.")
    if against is not None and not proof.updated:
        say(f"Nothing differs from the golden traces in {against}.")
    if proof.unused:
        note(f"{against}: no recording was given for {listed([path.name for path in proof.unused])}")
    say(f"Values compared, in {len(audio)} recording{'s' * (len(audio) != 1)}:")
    for stage, count in proof.compared.items():
        say(f"  {stage:11}{count:>13,}")
