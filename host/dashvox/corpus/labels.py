"""The intent and the slots that a corpus gives an utterance."""

import json
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text

Slots = tuple[tuple[str, str], ...]  # names and values


class Labels(NamedTuple):
    """None where it is not known."""

    intent: str | None = None
    slots: Slots | None = None


UNLABELLED = Labels()


def read_slots(cell: str, place: str) -> Slots | None:
    """`name=value; name=value`, a JSON object, or `-` for none. An empty cell says nothing."""
    if cell in ("", "-"):
        return () if cell else None
    if cell.replace(" ", "").startswith(('{"', "{}")):
        try:
            return _checked(json.loads(cell, parse_int=str, parse_float=str), place)
        except (ValueError, RecursionError):
            raise DashvoxError(f"{place}: the slots are not valid JSON; write 'name=value; name=value'") from None
    pairs = [[part.strip() for part in pair.split("=")] for pair in cell.strip("{}").split(";") if pair.strip()]
    if not all(len(pair) == 2 and all(pair) for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise DashvoxError(f"{place}: '{cell}' are no slots; write 'name=value; name=value', with each name once")
    return tuple((name, value) for name, value in pairs)


def read_slots_file(path: Path) -> dict[str, Slots]:
    try:
        listed = json.loads(read_text(path), parse_int=str, parse_float=str).items()
    except (ValueError, RecursionError, AttributeError) as error:
        line = f":{error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise DashvoxError(f'{path}{line}: cannot be read; write {{"UTTERANCE": {{"SLOT": "VALUE"}}}}') from None
    return {key: _checked(slots, f"{path}, at '{key}'") for key, slots in listed}


def _checked(slots: object, place: str) -> Slots:
    """A slot that is null or empty is not filled."""
    if not isinstance(slots, dict) or not all(isinstance(value, str | None) for value in slots.values()):
        raise DashvoxError(f'{place}: these are no slots; write {{"SLOT": "VALUE"}}')
    return tuple((name, value) for name, value in slots.items() if value)
