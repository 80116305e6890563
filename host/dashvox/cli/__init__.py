"""The `dashvox` command. This module imports little, so that an interrupt during start-up is caught too."""

import errno
import os
import signal
import sys
from typing import NoReturn

from dashvox.errors import DashvoxError

_NO_SPACE = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
# Each command's function, or the Typer of its subcommands. Only the one that is run is imported.
COMMANDS = {
    "recognize": "recognize:recognize",
    "page": "page:page",
    "parse": "parse:parse",
    "build": "firmware:build",
    "run": "run:run",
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
    "inspect": "inspect:inspect",
    "evaluate": "evaluate:evaluate",
    "report": "report:report",
    "microphones": "live:microphones",
    "doctor": "doctor:doctor",
    "accent": "accent:app",
}


def __getattr__(name: str) -> object:
    """`app` is the Typer with every command."""
    if name != "app":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from dashvox.cli.application import assemble

    return assemble(COMMANDS)


def main() -> None:
    # As an exception, so that QEMU is stopped and drafts are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        # Imports have nothing to clean up, and an extension would turn their interruption into an ImportError.
        is_interruptible = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if is_interruptible:
            signal.signal(signal.SIGINT, _stop_at_once)
        from dashvox.cli.application import prepare

        app = prepare(COMMANDS)
        if is_interruptible:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        app(prog_name="dashvox")
    except KeyboardInterrupt:
        _end("interrupted", 128 + signal.SIGINT)
    except DashvoxError as error:
        _end(str(error))
    except BrokenPipeError:
        _end("")
    except OSError as error:
        if error.errno in _NO_SPACE:
            _end(f"{error.filename or 'the output'}: cannot be written ({error.strerror}); make room on its disk")
        _end(f"{error.filename}: {error.strerror}; check the path" if error.filename else str(error))


def _stop_at_once(number: int, frame: object) -> None:
    os.write(2, b"dashvox: interrupted\n")
    os._exit(128 + number)


def _end(message: str, status: int = 1) -> NoReturn:
    """What a stream cannot take is dropped, as Python would try again at its exit, and print that failure."""
    for stream, text in (sys.stdout, ""), (sys.stderr, message and f"dashvox: {message}\n"):
        try:
            print(text, end="", file=stream, flush=True)
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
