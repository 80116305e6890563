"""Programs and files of the second release give what they gave then. No score of a built-in model is pinned."""

import json
import shutil

import pytest
from release import surface
from release.second import programs
from release.second.client import DIALOGUES, Client
from release.second.stored import BUILT_IN, NAMES, STORED, build, named, trials
from release.stored import GRAMMAR, connected, known, recorded, unpack_build
from support import SEVEN_OF_CLUBS, TEN_OF_CLUBS, contents, dashvox, golden_changes

from dashvox import Listening, Recognizer, _bridge, read_audio, verify
from dashvox.acoustics.modelfile import load_model
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.compiler.spellers import load_speller
from dashvox.reference.lists.g2p_text import spell_name
from dashvox_codegen.folder import open_build
from dashvox_codegen.image import unpack_image

RESULTS = recorded("results", STORED)


@pytest.fixture(scope="module")
def old_build(tmp_path_factory):
    """Tests must not change it."""
    return unpack_build(STORED, tmp_path_factory.mktemp("stored"))


@pytest.fixture(scope="module")
def new_build(tmp_path_factory):
    """What the present code builds from the same model, grammars and board. Tests must not change it."""
    return build(tmp_path_factory.mktemp("second") / "build")


def assert_same(found, old):
    assert known(found, old) == old


@pytest.mark.parametrize("name", RESULTS["identities"])
def test_a_model_keeps_its_identities(name):
    assert list(load_model(STORED / name).identities()) == RESULTS["identities"][name]


@pytest.mark.parametrize("name", RESULTS["images"])
def test_a_table_image(old_build, name):
    """The first grammar's has a full graph. The third's has a packed one, with a name that fits two people."""
    grammar, samples, listening = trials()[name]
    image = (old_build / {0: "tables.bin", 2: "tables-3.bin"}[grammar]).read_bytes()
    tables = unpack_image(image)
    assert bool(len(tables.packed_nodes)) == (grammar == 2)
    for trace in (bridge_trace(_bridge.Image(image), samples, listening), reference_trace(tables, samples, listening)):
        assert_same([item.as_json() for item in (*trace.events, *trace.results)], RESULTS["images"][name])


def test_a_g2p_model():
    speller = load_speller(STORED / "speller-it.npz")
    assert {name: [list(way.phones) for way in spell_name(speller, name)] for name in NAMES} == RESULTS["g2p"]


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_profile_of_a_built_in_model(model):
    """The model that now has this name must take the profile, at compile time and at run time, and not ignore it."""
    profile, plain = STORED / f"{model}.profile", Recognizer(GRAMMAR, model=model)
    compiled = Recognizer(GRAMMAR, model=model, profile=profile).recognize(TEN_OF_CLUBS)
    stream = plain.stream(Listening())
    stream.load_profile(profile.read_bytes())
    (loaded,) = stream.feed(read_audio(TEN_OF_CLUBS)) + stream.finish()
    assert loaded == compiled != plain.recognize(TEN_OF_CLUBS)
    assert loaded.text == "ten of clubs"


@pytest.mark.parametrize("command", RESULTS["firmware"])
def test_a_build_runs(old_build, tmp_path, command):
    assert_same(programs.firmware_lines(command, old_build, tmp_path), RESULTS["firmware"][command])


def test_a_build_is_verified(old_build):
    proof = verify(old_build, [named(SEVEN_OF_CLUBS)], head_unit_seconds=0.1)
    assert proof.exact and proof.compared["echo"] and proof.compared["verdict"], proof.problems


def test_a_golden_trace_is_compared_with_a_new_build(new_build):
    golden, recording = STORED / "golden/001-syllable-cards", STORED / "golden/syllable.wav"
    assert golden_changes(open_build(new_build), golden, recording, Listening()) == ""


def test_the_checksums_tell_a_users_file_from_the_builds_own(old_build, new_build, tmp_path):
    """Building again leaves the user's file, and nothing of the earlier build."""
    folder = shutil.copytree(old_build, tmp_path / "build")
    (folder / "apps/mine.c").write_text("int mine;\n")
    found, fresh = contents(build(folder)), contents(new_build)
    assert json.loads(found["manifest.json"])["kept"] == {"edited": [], "added": ["apps/mine.c"], "set_aside": []}
    differing = {name for name in found.keys() | fresh.keys() if found.get(name) != fresh.get(name)}
    assert differing == {"apps/mine.c", "manifest.json", "dashvox.sha256"}


def test_the_checksums_protect_an_edited_file(old_build, tmp_path):
    folder = shutil.copytree(old_build, tmp_path / "build")
    with (folder / "dashvox_tables.h").open("a") as header:
        header.write("/* mine */\n")
    before = contents(folder)
    run = dashvox("build", "-g", GRAMMAR, "--model", STORED / "languages.dvm", "-o", folder, status=1)
    assert "your changes to dashvox_tables.h;" in run.stderr and contents(folder) == before


def test_a_c_program(new_build, old_build, tmp_path):
    assert_same(programs.c_program(new_build, old_build, tmp_path), RESULTS["c"])


def test_a_python_program(tmp_path):
    assert_same(programs.python_program(tmp_path), RESULTS["python"])


@pytest.mark.parametrize("name", DIALOGUES)
def test_the_serial_client_drives_the_present_head_unit(new_build, name):
    with connected(new_build, Client) as unit:
        assert unit.greeting[1][0] == 1
        assert_same(DIALOGUES[name](unit), RESULTS["serial"][name])


@pytest.fixture(scope="module")
def outputs(new_build, tmp_path_factory):
    return programs.outputs(new_build, tmp_path_factory.mktemp("outputs"))


@pytest.mark.parametrize("use", recorded("outputs", STORED))
def test_json_keeps_its_fields_and_has_no_new_kind_of_line(outputs, use):
    old = recorded("outputs", STORED)[use]
    if use == "evaluate --build":
        # The release bypassed the build's converter. With the firmware's confidences, a sensitivity meets the bound.
        old["fields"]["whole"][".recommended.sensitivity"] = ["float"]
    surface.assert_shape_kept(outputs[use], old)
