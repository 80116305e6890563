"""Results go to standard output, and everything else to standard error."""

import json
import logging
import sys
from collections.abc import Callable, Sequence

import typer

from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.grammar.graphs.meaning import Meaning
from dashvox.results import Event, Reason, Result

_LISTED = 12


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class NotePrinter(logging.Handler):
    """Prints the package's notes, each once, as a command may read one file several times."""

    def __init__(self) -> None:
        super().__init__()
        self._printed: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._printed:
            self._printed.add(message)
            note(f"dashvox: {message}")


def complain(error: DashvoxError) -> None:
    note(f"dashvox: {error}")


def listed(texts: Sequence[str]) -> str:
    return ", ".join(texts[:_LISTED]) + f", and {len(texts) - _LISTED:,} more" * (len(texts) > _LISTED)


def note_guessed(words: Sequence[str]) -> None:
    if words:
        note(f"Pronunciations guessed by espeak-ng: {listed(words)}")


def say(line: str) -> None:
    """Whatever the terminal's encoding, and whatever bytes a file name holds."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def show_result(file: str, result: Result, as_json: bool, timed: bool = False, **extra: object) -> None:
    if as_json:
        print(json.dumps({"file": file, **result.as_json(), **extra}), flush=True)
        return
    start = f" {result.words[0].start_sample / SAMPLE_RATE:.2f} s" if timed and result.words else ""
    verdict = _meaning(result) if result.accepted else _refusal(result)
    extras = "".join(f", {value:,} {name}" for name, value in extra.items() if isinstance(value, int))
    extras += "".join(f"; {name} {sure:.2f}" for name, sure in result.slot_confidences.items())
    say(f'{file}{start}: "{result.text}" -> {verdict} (confidence {result.confidence:.2f}{extras})')
    for other in result.alternatives:
        say(f'  or "{other.text}" -> {_meaning(other)} ({other.cost - result.cost:.1f} nats behind)')


def show_event(file: str, event: Event, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"file": file, **event.as_json()}), flush=True)
    elif event.phrase is None:
        say(f"{file} {event.end_sample / SAMPLE_RATE:.2f} s: no command in time")
    else:
        phrase = f'"{event.phrase}" (confidence {event.confidence:.2f})'
        say(f"{file} {event.start_sample / SAMPLE_RATE:.2f} s: woken by {phrase}")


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


def _refusal(result: Result) -> str:
    if result.confirm:
        choice = f"; {result.doubtful_slot}: {' or '.join(result.candidates)}" * bool(result.candidates)
        return f"confirm {_meaning(result)}{choice}"
    if result.candidates:
        return f"rejected: ambiguous {result.doubtful_slot}: {' or '.join(result.candidates)}"
    if result.reason == Reason.DOUBTFUL_SLOT:
        return f"rejected: doubtful slot {result.doubtful_slot}"
    return f"rejected: {result.reason.replace('_', ' ')}" if result.reason else "rejected"


def _meaning(result: Result) -> str:
    return str(Meaning(result.intent, result.slots))
