"""Renders the templates. Run as a module, it rewrites the decoder's generated headers."""

import inspect
import re
import string
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dashvox_codegen import schema, sources, thresholds
from dashvox_codegen.names import id_of
from dashvox_codegen.schema import ARRAYS, SCALARS, SPECS, Array, Spec, Tables
from dashvox_codegen.speller import BookRoom

if TYPE_CHECKING:
    import jinja2

_PLAIN = frozenset((string.ascii_letters + string.digits + " -_.:").encode())


def render(template: str, **values: Any) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


def layout_header() -> str:
    names = "MOST_GAUSSIANS", "MOST_BEST", "MOST_TOKENS", "MOST_LOOP_PHONES", "ARC_COST_BITS", "NO_ENDING"
    constants = {name: getattr(schema, name) for name in (*names, "PAUSE_COLUMN", "MOST_LIST_LANGUAGES")}
    return render(
        "tables.h", specs=SPECS, scalars=SCALARS, arrays=ARRAYS, constants=constants, mark_kinds=schema.MARK_KINDS
    )


def thresholds_header() -> str:
    _, _, lines = inspect.getsource(thresholds).split('"""')
    definitions = re.sub(r"(?m)^(\w+) = (\d+)$", r"#define DVX_\1 \2", re.sub(r"(?m)^# (.*)", r"/* \1 */", lines))
    return render("thresholds.h", definitions=definitions.strip())


def generated_headers() -> dict[Path, str]:
    """The headers that are kept in the decoder's sources, with what each must hold."""
    base = sources.DECODER / "base"
    return {base / "tables.h": layout_header(), base / "thresholds.h": thresholds_header()}


def tables_source(grammars: Sequence[Tables], terse: bool = False) -> str:
    """If `terse`, bytes are written as long strings: beyond C99, but GCC makes the same object far sooner."""
    arrays = distinct_arrays(grammars)

    def field(tables: Tables, spec: Spec) -> tuple[Spec, Array, str | None]:
        values = getattr(tables, spec.name)
        equal = (name for name, other, stored in arrays if other == spec and np.array_equal(stored, values))
        return spec, values, next(equal, None)

    fields = [[field(tables, spec) for spec in SPECS] for tables in grammars]
    return render("dashvox_tables.c", arrays=arrays, grammars=fields, terse=terse)


def spellers_source(room: BookRoom) -> str:
    numbers = [room.spellers.index(speller) + 1 if speller else 0 for speller in room.own_spellers]
    return render("spellers.c", spellers=room.spellers, numbers=numbers)


def distinct_arrays(grammars: Sequence[Tables]) -> list[tuple[str, Spec, Array]]:
    """With their names in C. What grammars have in common is stored once."""
    found: dict[tuple[Spec, bytes], tuple[str, Spec, Array]] = {}
    for number, tables in enumerate(grammars, 1):
        for spec in ARRAYS:
            if len(values := getattr(tables, spec.name)):
                name = f"{spec.stored_name}_{number}" if number > 1 else spec.stored_name
                found.setdefault((spec, values.tobytes()), (name, spec, values))
    return list(found.values())


def _numbers(values: Array) -> str:
    width = max(len(str(values.min())), len(str(values.max())))
    per_line = 16 if width <= 5 else 8
    text, length = _formatted(values, f" %{width}d,"), per_line * (width + 2)
    return "\n".join("   " + text[start : start + length] for start in range(0, len(text), length))


def _literal(values: Array) -> str:
    return _formatted(values.view(np.uint8), r"\%03o")


def _formatted(values: Array, form: str) -> str:
    """`form` must give every value the same width."""
    distinct, places = (
        (np.arange(int(values.max()) + 1), values) if values.dtype == np.uint8 else np.unique_inverse(values)
    )
    cells = np.array([form % value for value in distinct.tolist()], "S")
    return cells[places].tobytes().decode()


def _strings(values: Array) -> str:
    """One string a line, character by character, so that no text can be taken for C."""
    lines, offset = [], 0
    for text in values.tobytes().split(b"\0")[:-1]:
        cells = (f"'{chr(byte)}'," if byte in _PLAIN else f"0x{byte:02x}," for byte in text)
        lines.append(f"    /* {offset:6} */ {''.join(cells)}0,")
        offset += len(text) + 1
    return "\n".join(lines)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2  # late, as only a build needs it

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("dashvox_codegen"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"numbers": _numbers, "strings": _strings, "literal": _literal, "id": id_of}
    return environment


if __name__ == "__main__":
    for header, text in generated_headers().items():
        header.write_text(text, "utf-8")
