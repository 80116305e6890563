"""Renders the templates. Run as a module, it prints the decoder's tables.h."""

import string
from functools import cache
from typing import Any

import jinja2

from dashvox_codegen import schema
from dashvox_codegen.schema import SPECS, Array, Tables

_PLAIN = frozenset((string.ascii_letters + string.digits + " -_.:").encode())


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


def layout_header() -> str:
    names = "MOST_GAUSSIANS", "MOST_BEST", "MOST_TOKENS", "ARC_COST_BITS", "NO_ENDING"
    constants = {name: getattr(schema, name) for name in names}
    return render("tables.h", specs=SPECS, constants=constants, mark_kinds=schema.MARK_KINDS)


def tables_source(tables: Tables) -> str:
    return render("dashvox_tables.c", fields=[(spec, getattr(tables, spec.name)) for spec in SPECS])


def _numbers(values: Array) -> str:
    width = max(len(str(values.min())), len(str(values.max())))
    per_line = 16 if width <= 5 else 8
    cells = [f"{value:{width}}," for value in values.tolist()]
    return "\n".join("    " + " ".join(cells[i : i + per_line]) for i in range(0, len(cells), per_line))


def _strings(values: Array) -> str:
    """One string a line, character by character, so that no text can be taken for C."""
    lines, offset = [], 0
    for text in values.tobytes().split(b"\0")[:-1]:
        cells = (f"'{chr(byte)}'," if byte in _PLAIN else f"0x{byte:02x}," for byte in text)
        lines.append(f"    /* {offset:6} */ {''.join(cells)}0,")
        offset += len(text) + 1
    return "\n".join(lines)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dashvox_codegen"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"numbers": _numbers, "strings": _strings}
    return environment


if __name__ == "__main__":
    print(layout_header(), end="")
