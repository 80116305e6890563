"""`dashvox inspect`."""

import json
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.inspection import describe


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Or the name of a built-in model.")],
    as_json: options.Json = False,
) -> None:
    """Describe a model, a profile, a table image or a bundle."""
    fields = describe(file)
    for line in [json.dumps(fields)] if as_json else _lines(fields):
        say(line)


def _lines(fields: dict[str, Any], indent: str = "") -> Iterator[str]:
    """The sizes of single tables are left to the JSON."""
    for key, value in fields.items():
        title = f"{indent}{key.replace('_', ' ')}:"
        if key == "credits" and value:
            yield from (title, *(f"{indent}  - {own['work']}: {own['authors']}; {own['licence']}" for own in value))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield title
            for own in value:
                yield from (f"{indent}  {' ' if n else '-'} {line}" for n, line in enumerate(_lines(own)))
        elif key != "table_bytes":
            yield f"{title} {_text(value)}"


def _text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name} {own}" for name, own in value.items()]
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    return "none" if value is None else ("no", "yes")[value] if isinstance(value, bool) else str(value)
