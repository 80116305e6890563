"""Renders the templates. Run as a module, it prints the decoder's tables.h."""

import string
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2
import numpy as np

from dashvox_codegen import schema
from dashvox_codegen.schema import ARRAYS, SPECS, Array, Spec, Tables
from dashvox_codegen.speller import Speller

_PLAIN = frozenset((string.ascii_letters + string.digits + " -_.:").encode())


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


def layout_header() -> str:
    names = "MOST_GAUSSIANS", "MOST_BEST", "MOST_TOKENS", "MOST_LOOP_PHONES", "ARC_COST_BITS", "NO_ENDING"
    constants = {name: getattr(schema, name) for name in names}
    return render("tables.h", specs=SPECS, constants=constants, mark_kinds=schema.MARK_KINDS)


def tables_source(grammars: Sequence[Tables]) -> str:
    arrays = distinct_arrays(grammars)

    def field(tables: Tables, spec: Spec) -> tuple[Spec, Array, str | None]:
        values = getattr(tables, spec.name)
        equal = (name for name, own, stored in arrays if own == spec and np.array_equal(stored, values))
        return spec, values, next(equal, None)

    return render("dashvox_tables.c", arrays=arrays, grammars=[[field(t, spec) for spec in SPECS] for t in grammars])


def spellers_source(spellers: Sequence[Speller | None]) -> str:
    """One for each grammar; those of one language are the same object."""
    distinct = [own for own in dict.fromkeys(spellers) if own]
    numbers = [distinct.index(own) + 1 if own else 0 for own in spellers]
    return render("spellers.c", spellers=distinct, numbers=numbers)


def distinct_arrays(grammars: Sequence[Tables]) -> list[tuple[str, Spec, Array]]:
    """With their names in C. What grammars have in common is stored once."""
    found: dict[tuple[Spec, bytes], tuple[str, Spec, Array]] = {}
    for number, tables in enumerate(grammars, 1):
        for spec in ARRAYS:
            if len(values := getattr(tables, spec.name)):
                name = f"{spec.name}_{number}" if number > 1 else spec.name
                found.setdefault((spec, values.tobytes()), (name, spec, values))
    return list(found.values())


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
