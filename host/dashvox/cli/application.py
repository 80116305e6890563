"""Assembles the commands, and sets up where their notes and progress go."""

import pkgutil
import sys
from collections.abc import Mapping
from typing import Annotated

import typer

from dashvox.cli.output import NotePrinter
from dashvox.cli.progress import TerminalProgress
from dashvox.cli.repeats import StrictCommand
from dashvox.notes import LOGGER
from dashvox_codegen.progress import DISPLAY


def prepare(commands: Mapping[str, str]) -> typer.Typer:
    """With only the command that the arguments name, if they name one."""
    DISPLAY.set(TerminalProgress().show if sys.stderr and sys.stderr.isatty() else None)
    LOGGER.handlers = [NotePrinter()]
    named = {name: commands[name] for name in commands.keys() & sys.argv[1:2]}
    return assemble(named or commands)


def assemble(commands: Mapping[str, str]) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name, home in commands.items():
        command = pkgutil.resolve_name(f"{__package__}.{home}")
        if isinstance(command, typer.Typer):
            for below in command.registered_commands:
                below.cls = StrictCommand
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=StrictCommand)(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(f"dashvox {metadata.version('dashvox')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Offline voice control for cars: from a JSGF grammar to bit-exact ARM firmware."""
