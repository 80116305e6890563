"""docs/c-api.md says what dashvox.h declares, no more and no less."""

import re
import subprocess
import tomllib

import pytest
from support import ROOT

from dashvox_codegen.sources import DECODER, include_flags

PAGE = (ROOT / "docs/c-api.md").read_text("utf-8")
HEADER = re.sub(r"(?s)/\*.*?\*/", "", (DECODER / "include/dashvox.h").read_text("utf-8"))
STRUCTS = {name: body for body, name in re.findall(r"typedef struct \{([^}]*)\} (\w+);", HEADER)}


def prototypes(text):
    return {" ".join(found.split()) for found in re.findall(r"(?m)^\w[\w *]*\([^;]*\);", text)}


def rows_of(name):
    """The cells of the table whose first heading is `name`."""
    table = re.search(rf"(?m)^\| `{name}` \|.*\n\|---.*\n((?:\|.*\n)+)", PAGE)[1]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]


def test_the_page_has_every_prototype():
    documented = prototypes("".join(re.findall(r"(?s)```c\n(.*?)```", PAGE)))
    assert documented == prototypes(HEADER) and len(documented) > 30


def test_the_page_and_the_header_have_the_same_names():
    on_page, in_header = (set(re.findall(r"\b(?:dvx|DVX)_\w+", text)) for text in (PAGE, HEADER))
    assert on_page == in_header


@pytest.mark.parametrize("name", STRUCTS)
def test_a_struct_has_its_fields_in_order(name):
    documented = [field for row in rows_of(name) for field in re.findall(r"`(\w+)`", row[0])]
    assert documented == re.findall(r"(\w+)[,;]", STRUCTS[name])


def test_the_defaults_and_the_version_are_those_of_the_library(tmp_path):
    checks = [f"config.{field.strip('`')} == {default.strip('`')}" for field, default, _ in rows_of("dvx_config")]
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "dashvox.h"\n'
        "int main(void) { const dvx_config config = dvx_default_config(); "
        f"puts(dvx_version()); return !({' && '.join(checks)}); }}\n"
    )
    sources = tmp_path / "main.c", *DECODER.glob("*/*.c")
    subprocess.run(["cc", "-DDVX_PORTABLE", *include_flags(), *sources, "-o", tmp_path / "main"], check=True)
    printed = subprocess.check_output([tmp_path / "main"], text=True)
    assert printed.strip() == tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
