"""`dashvox doctor`."""

import importlib.util
import shutil

import typer

from dashvox.acoustics.modelfile import built_in_names
from dashvox.cli.output import say
from dashvox.errors import DashvoxError
from dashvox.files.microphone import microphones
from dashvox.page import webassembly
from dashvox_codegen.toolchain import remedy

_NEEDED = {
    "make": "build, verify",
    "arm-none-eabi-gcc": "build",
    "qemu-system-arm": "run, verify",
    "cc": "run, verify",
    "espeak-ng": "words that are in no dictionary",
}


def doctor() -> None:
    """Name the tools that are missing, and how to install them. The exit status is 1 if a needed one is."""
    found = {tool: shutil.which(tool) for tool in _NEEDED}
    for tool, path in found.items():
        say(f"ok       {tool}: {path}" if path else f"MISSING  {tool}, for {_NEEDED[tool]}; {remedy(tool)}")
    wide = shutil.which(tool := "aarch64-linux-gnu-gcc")
    say(f"ok       {tool}: {wide}" if wide else f"optional {tool}, for --board cortex-a53; {remedy(tool)}")
    for tool in webassembly.TOOLS:
        path = shutil.which(tool)
        say(f"ok       {tool}: {path}" if path else f"optional {tool}, for page; {webassembly.REMEDY}")
    torch = importlib.util.find_spec("torch")
    say("ok       PyTorch" if torch else "optional PyTorch, for train --transform net; run: pip install torch")
    try:
        say(f"ok       sounddevice, with {len(microphones())} microphone(s)")
    except DashvoxError as error:
        say(f"optional sounddevice: {error}")
    say(f"models   {', '.join(built_in_names())}")
    if not all(found.values()):
        raise typer.Exit(1)
