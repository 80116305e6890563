import json
import shutil
import subprocess

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from support import ROOT, cards_recognizer, write_grammar

from dashvox import Recognizer
from dashvox.acoustics.lineage import credits_of
from dashvox.acoustics.modelfile import built_in_names
from dashvox.building.notices import notices


def test_a_build_names_what_it_is_made_of(builds):
    text = (builds() / "NOTICE").read_text("utf-8")
    assert all(part in text for part in ("model en,", "Vassil Panayotov", "Copyright (C) 1993-2015", "Apache License"))
    assert "Vion Nicolas" in text and "Faker" not in text and "espeak-ng" not in text
    assert "not built in" in (builds("lda") / "NOTICE").read_text("utf-8")


def test_a_build_does_not_depend_on_pythons_version_and_names_that_of_espeak(builds):
    licence = (builds() / "NOTICE").read_text("utf-8").partition("The licence of Dashvox:")[2]
    assert licence.split() == (ROOT / "LICENSE").read_text("utf-8").split() and "\n " not in licence
    version = json.loads((builds() / "manifest.json").read_text("utf-8"))["espeak_ng"]
    assert f": {version} " in subprocess.check_output(["espeak-ng", "--version"], text=True)


def test_a_french_build_has_other_credits_and_a_valid_bill(tmp_path):
    papers = notices([Recognizer(write_grammar(tmp_path, "public <a> = bonjour;", locale="fr-FR"))._compiled])
    assert "Vion Nicolas" in papers["NOTICE"] and "espeak-ng" in papers["NOTICE"] and "CMUdict" not in papers["NOTICE"]
    validator = JsonStrictValidator(SchemaVersion.V1_6)
    assert validator.validate_str(papers["bom.cdx.json"]) is None
    assert validator.validate_str(papers["bom.cdx.json"].replace("CC-BY-4.0", "CC-BY-9.0")) is not None
    assert [part["name"] for part in json.loads(papers["bom.cdx.json"])["components"]] == [
        "Dashvox",
        "libgcc",
        "europe",
        "wordfreq's word lists",  # of the competitor words
    ]


@pytest.mark.parametrize("name", built_in_names())
def test_the_model_card_has_every_credit(name):
    card, credits = (ROOT / "docs/models.md").read_text("utf-8"), credits_of(name)
    assert credits and [credit for credit in credits if credit.work not in card or credit.authors not in card] == []


def test_the_users_own_notice_stays(builds, models, tmp_path):
    folder = shutil.copytree(builds("lda"), tmp_path / "copy")
    (folder / "NOTICE").write_text("mine")
    cards_recognizer(models["lda"]).build(folder)
    assert (folder / "NOTICE").read_text() == "mine"
    assert {path.name for path in folder.glob("dashvox-*")} == {"dashvox-NOTICE"}
