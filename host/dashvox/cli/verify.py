"""`dashvox verify`."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from dashvox.checks import verification
from dashvox.checks.junit import Case, write_junit
from dashvox.cli import options
from dashvox.cli.output import note, say
from dashvox.results import Listening
from dashvox_codegen.progress import step


def verify(
    folder: options.BuildFolder,
    audio: options.Audio,
    stream: options.AlwaysOn = False,
    nbest: options.Nbest = Listening.nbest,
    meanings: options.Meanings = False,
    confirm: options.Confirm = False,
    rate: options.Rate = None,
    channels: options.Channels = None,
    junit: options.Junit = None,
    golden: Annotated[Path | None, typer.Option(metavar="DIR", help="Export each run, for a real board.")] = None,
) -> None:
    """Prove that the reference, the Cython bridge, the generated C and the firmware agree on every value."""
    listening = Listening(always_on=stream, nbest=nbest, channels=channels, confirm=confirm, meanings=meanings)
    with step("Verifying"):
        proof = verification.verify(folder, audio, listening, raw_rate=rate, golden=golden)
    if junit:
        write_junit(junit, "dashvox.verify", [Case(name, "\n".join(lines)) for name, lines in proof.problems.items()])
    if not proof.exact:
        for line in chain(*proof.problems.values()):
            say(line)
        note("dashvox: the proof fails")
        raise typer.Exit(1)
    say("Bit-exact: the reference, the Cython bridge, the generated C and the firmware agree.")
    say(f"Values compared, in {len(audio)} recording{'s' * (len(audio) != 1)}:")
    for stage, count in proof.compared.items():
        say(f"  {stage:11}{count:>13,}")
