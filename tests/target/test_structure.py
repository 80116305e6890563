"""The layout of the decoder's sources, as docs/architecture.md states it."""

import re
from collections import Counter

import pytest
from support import ROOT

from dashvox_codegen import thresholds
from dashvox_codegen.schema import ARRAYS, SCALARS, SPECS
from dashvox_codegen.sources import DECODER, decoder_files

LAYERS = (
    "include",
    "base",
    "kernels",
    "audio",
    "frontend",
    "acoustic",
    "search",
    "confidence",
    "result",
    "lists",
    "listen",
)
REFERENCE = ROOT / "host/dashvox/reference"
SOURCES = sorted(DECODER.rglob("*.[ch]"))


def text_of(paths):
    return "".join(path.read_text("utf-8") for path in paths)


def test_no_two_files_collide_in_a_build():
    assert len(decoder_files()) == len(SOURCES)
    assert {path.parent.name for path in decoder_files()} == {"", "arch"}


def test_a_stage_includes_only_the_stages_before_it():
    """The checks of tables and bundles know every stage, and compat/ has rules for several."""
    stages = {path.name: path.relative_to(DECODER).parts[0] for path in SOURCES}
    assert set(stages.values()) == {*LAYERS, "compat"}
    for path in SOURCES:
        if (stage := stages[path.name]) != "compat" and path.name not in ("check.c", "bundle.c"):
            included = {stages[name] for name in re.findall(r'#include "(?:\.\./)?(.*)"', text_of([path]))}
            assert included <= {*LAYERS[: LAYERS.index(stage) + 1], "compat"}, path


@pytest.mark.parametrize(("root", "pattern"), [(DECODER, "*.[ch]"), (REFERENCE, "*.py")], ids=["C", "reference"])
def test_only_compat_and_the_choice_of_a_confidence_model_know_earlier_formats(root, pattern):
    paths = (path for path in root.rglob(pattern) if path.parent.name != "compat" and path.name != "tables.h")
    knowing = {
        path.stem
        for path in paths
        if re.search(r"format[12]|leftover_mlp|has_wake_phrase|lead_filler_q3", text_of([path]))
    }
    assert knowing == {"confidence"}


def test_c_and_the_reference_both_use_each_threshold():
    """The reference may look ahead in its input, so it has nothing to catch up with."""
    names = {name for name in vars(thresholds) if name.isupper()}
    in_c = text_of(path for path in SOURCES if path.name != "thresholds.h")
    assert names - set(re.findall(r"DVX_(\w+)", in_c)) == set()
    assert names - set(re.findall(r"\w+", text_of(REFERENCE.rglob("*.py")))) == {"CATCH_UP_FRAMES"}


def test_an_image_has_a_place_for_every_field():
    assert Counter(SCALARS + ARRAYS) == Counter(SPECS)
    assert not any(spec.dtype for spec in SCALARS) and all(spec.dtype for spec in ARRAYS)
