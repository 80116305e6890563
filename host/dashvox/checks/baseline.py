"""An earlier evaluation, read from what `evaluate --json` printed. docs/evaluation.md describes the format."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Kind, meaning_text
from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text

FORMAT, VERSION = "dashvox-evaluation", 1
_REMEDY = "save one with: dashvox evaluate ... --json > FILE"


class Entry(NamedTuple):
    """What became of one utterance."""

    id: str  # of its audio, so that a corpus may move
    file: str
    is_command: bool
    outcome: Kind
    heard: str  # the best hypothesis, with its meaning


class Baseline(NamedTuple):
    path: Path
    entries: list[Entry]
    idle_accepted: int
    idle_hours: float
    counts: tuple[int, int] | None = None  # of commands and strays, where `entries` holds only the mistakes

    def entries_for(self, present: list[Entry]) -> list[Entry]:
        """Before version 1, only mistakes were listed. The rest are known only if the recordings are the same."""
        if self.counts is None:
            return self.entries
        commands, files = sum(entry.is_command for entry in present), {entry.file for entry in present}
        mistakes = [entry for entry in self.entries if entry.file in files]
        if (
            self.counts != (commands, len(present) - commands)
            or len(self.entries) - len(mistakes) != self.idle_accepted
        ):
            raise DashvoxError(
                f"{self.path}: lists only its mistakes, and those of other recordings or paths than these; {_REMEDY}"
            )
        mistaken = {(entry.file, entry.is_command) for entry in mistakes}
        return mistakes + [
            Entry("", own.file, own.is_command, Kind.UNDERSTOOD if own.is_command else Kind.REFUSED, "")
            for own in present
            if (own.file, own.is_command) not in mistaken
        ]


def entries_of(findings: Findings) -> list[Entry]:
    @cache
    def contents(path: Path) -> str:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    entries = []
    for outcome in (*findings.commands, *findings.strays):
        said, result = outcome.utterance, outcome.result
        audio = f"{contents(said.recording)} {said.start_s} {said.end_s} {said.channel}"
        heard = _heard(result.text, result.intent, result.slots)
        entries.append(
            Entry(hashlib.sha256(audio.encode()).hexdigest()[:16], said.place, outcome.is_command, outcome.kind, heard)
        )
    return entries


def as_fields(entries: list[Entry]) -> dict[str, Any]:
    """Those that make `evaluate --json` a baseline."""
    return {"format": FORMAT, "version": VERSION, "utterances": [entry._asdict() for entry in entries]}


def read_baseline(path: Path) -> Baseline:
    try:
        fields = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise DashvoxError(f"{path}:{error.lineno}: is not JSON ({error.msg.lower()}); {_REMEDY}") from error
    except RecursionError:
        raise DashvoxError(f"{path}: is no evaluation; {_REMEDY}") from None
    try:
        if fields.get("format") == FORMAT and fields["version"] > VERSION:
            raise DashvoxError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
        idle = _count(fields["idle"]["accepted"]), float(fields["idle"]["hours"])
        if not 0 <= idle[1] < 1e9:
            raise ValueError(idle)
        if "format" in fields:
            return Baseline(path, [_entry(own, own["id"], own["heard"]) for own in fields["utterances"]], *idle)
        mistakes = [
            _entry(own, "", _heard(own["heard"]["text"], own["heard"]["intent"], own["heard"]["slots"]))
            for own in fields["mistakes"]
        ]
        return Baseline(path, mistakes, *idle, (_count(fields["sentences"]), _count(fields["reject"]["recordings"])))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise DashvoxError(f"{path}: is damaged, or is no evaluation that lists its utterances; {_REMEDY}") from error


def _heard(text: str, intent: str | None, slots: dict[str, str]) -> str:
    return f'"{text}" {meaning_text(intent, slots.items())}'.strip() if text else "nothing"


def _entry(fields: dict[str, Any], audio: str, heard: str) -> Entry:
    entry = Entry(audio, fields["file"], fields["is_command"], Kind(fields["outcome"]), heard)
    if not (isinstance(entry.is_command, bool) and all(isinstance(text, str) for text in (audio, entry.file, heard))):
        raise TypeError(entry)
    return entry


def _count(value: object) -> int:
    if not isinstance(value, int) or not 0 <= value < 1 << 31:
        raise ValueError(value)
    return value
