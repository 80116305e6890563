import runpy
import subprocess
import sys

import pytest
from support import ROOT

SCRIPT = ROOT / "ci" / "misra"


def test_the_decoder_has_no_finding_beyond_the_recorded_deviations():
    if not (version := subprocess.check_output(["cppcheck", "--version"], text=True)).startswith("Cppcheck 2.10"):
        pytest.skip(f"the deviations were recorded with cppcheck 2.10, and this is {version.strip()}")
    run = subprocess.run([sys.executable, SCRIPT], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_a_new_finding_and_a_missing_reason_are_named(tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/new.c").write_text(
        "int f(int x);\nint f(int x)\n{\n    if (x > 0)\n        x++;\n    return x;\n}\n"
    )
    script = runpy.run_path(str(SCRIPT))
    found = [own for own in script["findings"](tmp_path) if own[0] == "15.6"]
    assert script["problems"](found, "", "") == [
        "base/new.c: rule 15.6 has 1 findings where 0 are recorded, in lines 4",
        "docs/misra.md: has no reason for rule 15.6",
    ]
    assert script["problems"](found, "15.6 base/new.c 1", "| 15.5, 15.6 | a reason |") == []
