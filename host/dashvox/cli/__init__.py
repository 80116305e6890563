"""The `dashvox` command."""

import os
import pkgutil
import signal
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from dashvox.cli.output import NotePrinter, complain
from dashvox.cli.progress import TerminalProgress
from dashvox.cli.repeats import StrictCommand
from dashvox.errors import DashvoxError
from dashvox.notes import LOGGER
from dashvox_codegen.progress import DISPLAY

# Each command's function, or the Typer of its subcommands. Only the one that is run is imported.
COMMANDS = {
    "recognize": "recognize:recognize",
    "page": "page:page",
    "parse": "parse:parse",
    "build": "firmware:build",
    "run": "firmware:run",
    "verify": "verify:verify",
    "simulate": "simulate:simulate",
    "train": "train:train",
    "codebook": "retrain:codebook",
    "refine": "retrain:refine",
    "calibrate": "retrain:calibrate",
    "adapt": "adapt:adapt",
    "script": "adapt:script",
    "bands": "bands:bands",
    "normalise": "normalise:normalise",
    "evaluate": "evaluate:evaluate",
    "report": "report:report",
    "microphones": "live:microphones",
    "doctor": "doctor:doctor",
    "accent": "accent:app",
}


def _app(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in names:
        command = pkgutil.resolve_name(f"{__name__}.{COMMANDS[name]}")
        if isinstance(command, typer.Typer):
            for below in command.registered_commands:
                below.cls = StrictCommand
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=StrictCommand)(command)
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command."""
    if name != "app":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return _app(COMMANDS)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"dashvox {metadata.version('dashvox')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Offline voice control for cars: from a JSGF grammar to bit-exact ARM firmware."""


def main() -> None:
    # As an exception, so that QEMU is stopped and drafts are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    DISPLAY.set(TerminalProgress().show if sys.stderr and sys.stderr.isatty() else None)
    LOGGER.handlers = [NotePrinter()]
    try:
        _app(COMMANDS.keys() & sys.argv[1:2] or COMMANDS)(prog_name="dashvox")
    except DashvoxError as error:
        complain(error)
        sys.exit(1)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
