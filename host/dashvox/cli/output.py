"""Results go to standard output, and everything else to standard error."""

import json
import sys
from collections.abc import Callable, Sequence

import typer

from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.results import Result

_LISTED = 12


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def complain(error: DashvoxError) -> None:
    note(f"dashvox: {error}")


def note_guessed(words: Sequence[str]) -> None:
    if words:
        more = f", and {len(words) - _LISTED:,} more" if len(words) > _LISTED else ""
        note(f"Pronunciations guessed by espeak-ng: {', '.join(words[:_LISTED])}{more}")


def say(line: str) -> None:
    """Whatever the terminal's encoding, and whatever bytes a file name holds."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show_result(file: str, result: Result, as_json: bool, timed: bool = False, **extra: object) -> None:
    if as_json:
        print(json.dumps({"file": file, **result.as_json(), **extra}), flush=True)
        return
    start = f" {result.words[0].start_sample / SAMPLE_RATE:.2f} s" if timed and result.words else ""
    verdict = _meaning(result) if result.accepted else "rejected"
    extras = "".join(f", {value:,} {name}" for name, value in extra.items() if isinstance(value, int))
    say(f'{file}{start}: "{result.text}" -> {verdict} (confidence {result.confidence:.2f}{extras})')
    for other in result.alternatives:
        say(f'  or "{other.text}" -> {_meaning(other)} ({other.cost - result.cost:.1f} nats behind)')


def for_each_file(files: Sequence[str], work: Callable[[str], None]) -> None:
    """A bad file is reported, the rest are done, and the exit status is 1."""
    failures = 0
    for file in files:
        try:
            work(file)
        except DashvoxError as error:
            complain(error)
            failures += 1
    if failures:
        raise typer.Exit(1)


def _meaning(result: Result) -> str:
    slots = ", ".join(f"{name}={text}" for name, text in result.slots.items())
    return f"{result.intent} {{{slots}}}" if slots else str(result.intent)
