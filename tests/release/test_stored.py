"""What users stored with the first release opens whole, and gives the results that it gave then."""

import json
import lzma

import pytest
from release.stored import (
    BUILT_IN,
    GRAMMAR,
    MODES,
    SHORT,
    STORED,
    TRAILING_SILENCE_MS,
    known,
    recorded,
    speech,
    unpack_build,
)
from support import BRIEF_UNIT, CARDS, TEN_OF_CLUBS, dashvox, golden_changes, json_lines, write_wav

from dashvox import Listening, Recognizer, Stream, _bridge, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.checks.verification import reference_trace
from dashvox_codegen.folder import open_build
from dashvox_codegen.image import unpack_image

RESULTS = recorded("results")


def assert_same(results, old):
    assert known([result.as_json() for result in results], old) == old


def heard(recognizer):
    return [recognizer.recognize(path, MODES["push-to-talk"]) for path in CARDS]


@pytest.mark.parametrize("name", ["lda.dvm", "net.dvm"])
def test_a_model(name):
    model, old = load_model(STORED / name), RESULTS[name]
    assert model.identity() == old["identity"]
    assert model.features(read_audio(TEN_OF_CLUBS))[15].tolist() == pytest.approx(old["features"], abs=0.01)
    assert_same(heard(Recognizer(GRAMMAR, model=STORED / name)), old["heard"])


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["plain", "wake"])
def test_a_table_image(name, mode):
    """The plain one has a net. The other has lda, a wake phrase, a profile and the second pass."""
    image, samples = lzma.decompress((STORED / f"{name}.bin.xz").read_bytes()), speech(mode)
    assert_same(Stream(_bridge.Image(image), MODES[mode]).decode(samples), RESULTS[name][mode])
    assert_same(reference_trace(unpack_image(image), samples, MODES[mode]).results, RESULTS[name][mode])


def test_a_profile_of_a_stored_model():
    model, profile, old = STORED / "lda.dvm", STORED / "lda.profile", RESULTS["lda.profile"]
    assert_same(heard(Recognizer(GRAMMAR, model=model, profile=profile)), old)
    stream = Recognizer(GRAMMAR, model=model).stream(MODES["push-to-talk"])
    for path, result in zip(CARDS, old, strict=True):
        stream.load_profile(profile.read_bytes())
        assert_same(stream.decode(read_audio(path)), [result])


@pytest.mark.parametrize("model", BUILT_IN)
def test_a_profile_of_a_built_in_model(model):
    """These models may be retrained, so no number is pinned. The profile must be taken, and not be ignored."""
    profile, plain = STORED / f"{model}.profile", Recognizer(GRAMMAR, model=model)
    results = heard(Recognizer(GRAMMAR, model=model, profile=profile))
    assert [result.text for result in results if result.accepted] == list(CARDS.values())
    assert results != heard(plain)
    stream = plain.stream(MODES["push-to-talk"])
    stream.load_profile(profile.read_bytes())
    (result,) = stream.decode(read_audio(TEN_OF_CLUBS))
    assert result.accepted and result.text == "ten of clubs" and result != heard(plain)[0]


def test_a_board_file(new_build):
    manifest = json.loads((new_build / "manifest.json").read_text("utf-8"))
    assert manifest["emulator"][:3] == ["qemu-system-arm", "-M", "vexpress-a9"]
    assert manifest["variable_bytes"]["stack"] == 6144 and manifest["head_unit"]
    assert "-mfloat-abi=softfp" in (new_build / "Makefile").read_text("utf-8")
    assert "66100000" in (new_build / "firmware.map").read_text("utf-8")
    images = {f"{image}.{kind}" for image in ("firmware", "head-unit") for kind in ("elf", "bin", "hex", "map")}
    assert images | {"tables.bin", "tables-2.bin", "CMakeLists.txt"} <= {path.name for path in new_build.iterdir()}


@pytest.fixture(scope="module")
def old_build(tmp_path_factory):
    return unpack_build(STORED, tmp_path_factory.mktemp("stored"))


@pytest.mark.parametrize(
    ("command", "mode", "end"),
    [("run", "push-to-talk", None), ("run", "always-on", None), ("simulate", "always-on", SHORT.stop)],
)
def test_a_build_runs(old_build, tmp_path, command, mode, end):
    settings = ["--nbest", 2, "--trailing-silence", TRAILING_SILENCE_MS] + ["--stream"] * (mode == "always-on")
    run = dashvox(command, old_build, "--json", *settings, write_wav(tmp_path / "speech.wav", speech(mode)[:end]))
    old = RESULTS["build"][mode][: 1 if end else None]
    assert known(json_lines(run), old) == old


def test_a_build_takes_contacts_and_a_profile(old_build, tmp_path):
    (tmp_path / "names.txt").write_text("Ten\n")
    driver = "--contacts", tmp_path / "names.txt", "--profile", STORED / "lda.profile"
    (line,) = json_lines(dashvox("simulate", old_build, "--grammar", "phone", *driver, "--json", TEN_OF_CLUBS))
    assert (line["intent"], line["slots"]) == ("call", {"contact": "Ten"})


def test_a_build_is_verified(old_build, tmp_path):
    dashvox("verify", old_build, *BRIEF_UNIT, "--nbest", 2, "--golden", tmp_path, TEN_OF_CLUBS)
    assert sorted(path.name for path in tmp_path.glob("*/*.bin")) == ["input.bin"] * 2 + ["output.bin"] * 2


def test_a_golden_trace_is_compared_with_a_new_build(new_build):
    golden, samples = STORED / "golden/001-syllable-cards", read_audio(TEN_OF_CLUBS)[2400:4800]
    assert golden_changes(open_build(new_build), golden, samples, Listening()) == ""
    assert "at stage window, frame 0" in golden_changes(open_build(new_build), golden, samples // 2, Listening())
