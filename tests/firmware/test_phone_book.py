import struct
import tarfile

import pytest
from support import FIXTURES, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox, json_lines, write_grammar

from dashvox import DashvoxError, Recognizer
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.serial_link import Kind
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import open_build

BOOK = "First Name,Last Name\nTen,Lee\nAda,Ten\n🎈,\nSeven,Roe\n" + "x" * 96 + ",\n"


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    return write_grammar(tmp_path_factory.mktemp("book"), "public <call> = <contact> of clubs;")


@pytest.fixture(scope="module")
def built(grammar):
    dashvox("build", "-g", grammar, "--reserve", "contact", "--max-contacts", 10, "-o", grammar.parent / "out")
    return grammar.parent / "out"


@pytest.mark.parametrize("options", [[], ["--by-spelling"]])
def test_people_reach_the_device(built, tmp_path, options):
    (book := tmp_path / "book.csv").write_text(BOOK, "utf-8")
    run = dashvox("simulate", built, "--contacts", book, *options, "--json", TEN_OF_CLUBS, SEVEN_OF_CLUBS)
    several, one = json_lines(run)
    assert (several["accepted"], several["reason"]) == (False, "ambiguous")
    assert several["candidates"] == ["Ten Lee", "Ada Ten"]
    assert (one["accepted"], one["slots"]) == (True, {"contact": "Seven Roe"})
    assert "book.csv:4: skipped: '🎈'" in run.stderr and "book.csv:6: skipped: 'xxx" in run.stderr


def test_the_device_names_what_it_cannot_spell(built, tmp_path):
    (names := tmp_path / "names.txt").write_text("Seven\n김민준\n", "utf-8")
    run = dashvox("simulate", built, "--contacts", names, "--by-spelling", SEVEN_OF_CLUBS)
    assert "contact=Seven" in run.stdout and "names.txt:2: skipped: the device cannot say '김민준'" in run.stderr


def test_a_full_device_lacks_further_pronunciations_but_no_person(built, tmp_path):
    names = [f"{first} Either Tomato Route Data Caramel" for first in ("Al", "Bo", "Cy", "Di", "Ed")]
    (tmp_path / "names.txt").write_text("\n".join(["Seven", *names]))
    run = dashvox("simulate", built, "--contacts", tmp_path / "names.txt", SEVEN_OF_CLUBS)
    assert "contact=Seven" in run.stdout and "further pronunciations were left out" in run.stderr
    (tmp_path / "many.txt").write_text("\n".join(f"Name {number}" for number in range(41)))
    run = dashvox("simulate", built, "--contacts", tmp_path / "many.txt", "--by-spelling", SEVEN_OF_CLUBS, status=1)
    assert "holds no more contacts; build it with a --max-contacts above 10" in run.stderr and not run.stdout


def test_a_name_that_is_no_utf8_is_refused(built):
    with HeadUnit(open_build(built), pytest.fail, pytest.fail) as unit:
        for kind, contents in (Kind.ADD_CONTACT, b"J\xf6rg\0Y ER G\0"), (Kind.ADD_ENTRY, b"\1\0Jo\0\0J\xf6rg\0"):
            with pytest.raises(DashvoxError, match="not UTF-8"):
                unit.ask(kind, contents)
        unit.ask(Kind.ADD_ENTRY, b"\1\0Jo\0")
        unit.ask(Kind.GRAMMAR, b"\0")
        unit.ask(Kind.GET_BOOK)
        assert struct.unpack("<4I", unit.book) == (1, 1, 40, 1)


def test_g2p_is_linked_only_where_it_is_used(built, builds):
    def spells(elf):
        return "dvx_g2p_word" in read_firmware(elf).symbols

    assert spells(built / "head-unit.elf") and not spells(built / "firmware.elf")
    makers = {"dvx_make_list_of", "dvx_open_list"}
    assert makers <= set(read_firmware(built / "head-unit.elf").symbols)
    assert makers.isdisjoint(read_firmware(builds() / "head-unit.elf").symbols)
    assert "Faker" in (built / "NOTICE").read_text("utf-8")


def test_it_gives_way_to_a_budget_before_the_model_does(grammar, built, tmp_path):
    whole = open_build(built).manifest
    limit = whole["head_unit"]["flash_bytes"] - 50_000
    manifest = Recognizer(grammar, reserve="contact").build(tmp_path / "out", max_contacts=10, max_flash=limit)
    assert (manifest["spellers"], manifest["table_bytes"]) == ([], whole["table_bytes"])
    assert "dvx_guess_word" not in read_firmware(tmp_path / "out" / "head-unit.elf").symbols
    (names := tmp_path / "names.txt").write_text("Seven")
    run = dashvox("simulate", tmp_path / "out", "--contacts", names, "--by-spelling", SEVEN_OF_CLUBS, status=1)
    assert "has no G2P model; build it with --spelling" in run.stderr


def test_the_first_releases_firmware_gets_whole_names(tmp_path):
    with tarfile.open(FIXTURES / "f03fc14" / "build.tar.xz") as stored:
        stored.extractall(tmp_path, filter="data")
    (folder,) = (path.parent for path in tmp_path.rglob("manifest.json"))
    (book := tmp_path / "book.csv").write_text("First Name,Last Name,Nickname\nAda,Roe,Ten\nTenn,,\n")
    run = dashvox("simulate", folder, "-g", "phone", "--contacts", book, TEN_OF_CLUBS)
    assert "contact=Tenn" in run.stdout and "whole names only" in run.stderr
