"""The `dashvox` command."""

import os
import signal
import sys
from importlib import metadata
from typing import Annotated

import typer

from dashvox.cli import accent, adapt, bands, doctor, evaluate, firmware, normalise, recognize, report, simulate, train
from dashvox.cli.output import complain
from dashvox.errors import DashvoxError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    recognize.recognize,
    firmware.build,
    firmware.run,
    firmware.verify,
    simulate.simulate,
    train.train,
    train.codebook,
    train.refine,
    train.calibrate,
    adapt.adapt,
    adapt.script,
    bands.bands,
    normalise.normalise,
    evaluate.evaluate,
    report.report,
    doctor.doctor,
):
    app.command()(command)
app.add_typer(accent.app, name="accent")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"dashvox {metadata.version('dashvox')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Offline voice control for cars: from a JSGF grammar to bit-exact ARM firmware."""


def main() -> None:
    # As an exception, so that QEMU is stopped and drafts are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="dashvox")
    except DashvoxError as error:
        complain(error)
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
