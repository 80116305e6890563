"""`dashvox.bundle`, and the constants that stay the same from one build to the next."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from release.stored import STRICT, compile_program
from support import CARDS_GRAMMAR, FIXTURES, TEN_OF_CLUBS, dashvox, write_grammar

from dashvox import Recognizer, read_audio

RULES = "public <deal> = (ten | seven) {rank} of (clubs | hearts) {suit};\npublic <call> = call <contact>;"
SWITCH = """
#include "dashvox_names.h"
#include "dashvox_tables.h"
int wants_clubs(const dvx_result *result);
int wants_clubs(const dvx_result *result)
{
    switch (dvx_id(result->intent)) {
    case DASHVOX_INTENT_DEAL:
        return dvx_id(dvx_slot_text(result, DASHVOX_SLOT_SUIT)) == DASHVOX_VALUE_SUIT_CLUBS;
    }
    return 0;
}
"""


@pytest.fixture(scope="module")
def update(tmp_path_factory):
    folder = tmp_path_factory.mktemp("update")
    grammars = "-g", CARDS_GRAMMAR, "-g", write_grammar(folder, RULES, "table")
    dashvox("build", *grammars, "-m", "en-small", "--reserve", "contact:20", "--label", "2.0", "-o", folder / "out")
    return folder / "out"


def changed(path, copy, place, value):
    data = bytearray(path.read_bytes())
    data[place] ^= value
    copy.write_bytes(data)
    return copy


def test_old_firmware_takes_another_model_and_keeps_it_after_a_bad_update(builds, update, tmp_path):
    program, bundle = (
        compile_program(Path(__file__).with_name("updating.c"), builds(), tmp_path),
        update / "dashvox.bundle",
    )
    (speech := tmp_path / "speech.raw").write_bytes(read_audio(TEN_OF_CLUBS).tobytes())
    damaged, newer = changed(bundle, tmp_path / "damaged", -9, 1), changed(bundle, tmp_path / "newer", 4, 2)
    lines = subprocess.check_output(
        [program, speech, damaged, bundle, newer, damaged, FIXTURES / "v1.bundle"], text=True
    )
    assert lines.splitlines() == ["-3 play", "2.0 table 0 deal", "-4 deal", "-3 deal", "first test 0 play"]


def test_it_holds_the_model_once_and_is_described(update, tmp_path):
    bundle = update / "dashvox.bundle"
    fields = json.loads(dashvox("inspect", "--json", bundle).stdout)
    assert (fields["label"], fields["model"], fields["g2p_languages"]) == ("2.0", "en-small", ["en"])
    assert {key: fields["grammars"][1][key] for key in ("locale", "intents", "reserved_slots")} == {
        "locale": "en-US",
        "intents": ["call", "deal"],
        "reserved_slots": ["contact"],
    }
    assert bundle.stat().st_size < json.loads((update / "manifest.json").read_text())["head_unit"]["flash_bytes"]
    assert "upgrade Dashvox" in dashvox("inspect", changed(bundle, tmp_path / "newer", 4, 2), status=1).stderr
    assert "build it again" in dashvox("inspect", changed(bundle, tmp_path / "damaged", 500, 1), status=1).stderr


def test_the_proof_notices_a_bundle_of_another_build(builds, update, tmp_path):
    folder = shutil.copytree(builds("lda"), tmp_path / "copy")
    shutil.copyfile(update / "dashvox.bundle", folder / "dashvox.bundle")
    run = dashvox("verify", folder, TEN_OF_CLUBS, "--head-unit-seconds", 0.1, status=1)
    assert "dashvox.bundle" in run.stdout + run.stderr


def test_a_renamed_rule_fails_to_compile(update, tmp_path):
    (source := tmp_path / "switch.c").write_text(SWITCH)
    renamed = write_grammar(tmp_path, RULES.replace("<deal>", "<draw>"))
    Recognizer(renamed, model="en-small", reserve="contact:20").build(tmp_path / "out")
    before, after = (
        subprocess.run(["cc", *STRICT.split(), "-fsyntax-only", "-I", build, source], capture_output=True, text=True)
        for build in (update, tmp_path / "out")
    )
    assert before.stderr == "" and after.returncode and "DASHVOX_INTENT_DEAL" in after.stderr
