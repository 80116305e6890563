"""What the commands that adapt a model share: their options, and the way in which they end."""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dashvox.acoustics.lineage import derived
from dashvox.acoustics.modelfile import save_model
from dashvox.cli.output import say
from dashvox.cli.training_options import noise_files
from dashvox.files.atomic import check_output

if TYPE_CHECKING:
    from dashvox.adaptation.check.backoff import Checked
    from dashvox.adaptation.speech import Request

Keep = Annotated[
    list[Path] | None, typer.Option("--keep", metavar="CORPUS", help="Speech that must not get worse; repeatable.")
]
Force = Annotated[bool, typer.Option("--force", help="Keep the method's plain result, even if it is a loss.")]
ImpulseResponse = Annotated[
    Path | None, typer.Option("--impulse-response", metavar="AUDIO", help="Pass the speech through this first.")
]


def request_of(
    context: typer.Context,
    output: Path | None,
    model: str | None,
    language: str,
    lexicons: list[Path] | None,
    keep: list[Path] | None = None,
    force: bool = False,
    impulse_response: Path | None = None,
    noises: list[Path] | None = None,
) -> "Request":
    from dashvox.adaptation.speech import Request

    if output:
        check_output(output)
    source = context.get_parameter_source("language")
    is_given = not source or source.name != "DEFAULT"
    return Request(model, language, is_given, lexicons or (), keep or (), force, impulse_response, noise_files(noises))


def command_line() -> str:
    return shlex.join(["dashvox", *sys.argv[1:]]).encode(errors="replace").decode()


def finish(checked: "Checked", parent: str, data_sha256: str | None, output: Path, summary: str) -> None:
    save_model(derived(checked.candidate.model, parent, command_line(), data_sha256), output)
    for line in checked.lines():
        say(line)
    say(f"{output}: {f'is {parent}, unchanged' if checked.is_unchanged else summary}")
