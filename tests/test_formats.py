"""What users stored must open in every later release. The fixtures are never rewritten; a new version adds one."""

import io
import json
import lzma
import shutil
import zipfile
from itertools import product

import numpy as np
import pytest
from release.stored import GRAMMAR, STORED, known, speech
from support import FIXTURES, TEN_OF_CLUBS, write_grammar

from dashvox import DashvoxError, Listening, Recognizer, Stream, _bridge, read_audio
from dashvox.acoustics.frontend import log_mel, mel_energies
from dashvox.acoustics.modelfile import load_model
from dashvox.acoustics.profile import Profile
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.training.net.checkpoint import load_checkpoint
from dashvox_codegen.folder import open_build
from dashvox_codegen.image import pack_image, unpack_image

RULES = "public <play> = (ten | seven) {rank} of (clubs | hearts) {suit};"


@pytest.mark.parametrize("name", ["lda-v1.dvm", "net-v1.dvm"])
def test_models_of_version_1(name):
    stored = json.loads((FIXTURES / "expected.json").read_text())[name]
    model = load_model(FIXTURES / name)
    assert model.identity() == stored["identity"] and model.templates and model.calibration.sentence_weights[0]
    assert model.features(read_audio(TEN_OF_CLUBS))[15] == pytest.approx(np.array(stored["features"]), abs=0.01)


def test_a_profile_of_version_1(tmp_path):
    recognizer = Recognizer(
        write_grammar(tmp_path, RULES), model=FIXTURES / "lda-v1.dvm", profile=FIXTURES / "v1.profile"
    )
    assert recognizer.recognize(TEN_OF_CLUBS).text == "ten of clubs"
    assert recognizer.stream().save_profile() == (FIXTURES / "v1.profile").read_bytes()


def test_a_build_and_table_image_of_version_1():
    image, samples = (FIXTURES / "build-v1/tables.bin").read_bytes(), read_audio(TEN_OF_CLUBS)
    (result,) = Stream(_bridge.Image(image), Listening()).decode(samples)
    assert result.slots == {"rank": "ten", "suit": "clubs"}
    assert reference_trace(open_build(FIXTURES / "build-v1").tables(), samples, Listening()).results == [result]


def test_a_damaged_or_newer_image_is_refused():
    image = (FIXTURES / "build-v1/tables.bin").read_bytes()
    flipped, newer = image[:900] + bytes([image[900] ^ 1]) + image[901:], image[:4] + b"\x63" + image[5:]
    for data, message in ((image[:-1], "damaged"), (flipped, "damaged"), (newer, "format")):
        for read in (_bridge.Image, unpack_image):
            with pytest.raises((ValueError, DashvoxError), match=message):
                read(data)


def test_an_image_with_an_empty_band_is_refused():
    """The NEON kernel takes a band's first four bins before it looks at the length."""
    tables = open_build(FIXTURES / "build-v1").tables()
    lengths, weights = tables.mel_lengths.copy(), tables.mel_weights_q31[tables.mel_lengths[0] :]
    lengths[0] = 0
    vars(tables).update(mel_lengths=lengths, mel_weights_q31=weights)
    with pytest.raises(ValueError, match="damaged"):
        _bridge.Image(pack_image(tables))


def test_a_damaged_or_newer_model_is_refused(tmp_path):
    data = (FIXTURES / "lda-v1.dvm").read_bytes()
    (tmp_path / "cut.dvm").write_bytes(data[: len(data) // 2])
    with pytest.raises(DashvoxError, match=r"cut\.dvm: is damaged"):
        load_model(tmp_path / "cut.dvm")
    header = io.BytesIO()
    np.save(header, np.frombuffer(b'{"format": "dashvox-model", "version": 99}', np.uint8))
    with zipfile.ZipFile(tmp_path / "new.dvm", "w") as archive:
        archive.writestr("header.npy", header.getvalue())
    with pytest.raises(DashvoxError, match="upgrade Dashvox"):
        load_model(tmp_path / "new.dvm")


def test_a_model_table_image_and_manifest_of_version_2(tmp_path):
    """A tiny compact TDNN with MLPs, a foreground span and the first `en` as a former identity; a wake phrase."""
    stored = FIXTURES / "version-2"
    old, samples = json.loads((stored / "results.json").read_text()), speech("always-on")
    listening = Listening(always_on=True, trailing_silence_ms=570, wake_sensitivity=0.9)
    (tmp_path / "tables.bin").write_bytes(image := lzma.decompress((stored / "tables.bin.xz").read_bytes()))
    shutil.copy(stored / "manifest.json", tmp_path)
    tables = open_build(tmp_path).tables()
    compiled = Recognizer(GRAMMAR, model=stored / "net.dvm", wake_phrase="eight of spades")
    for trace in (
        bridge_trace(_bridge.Image(image), samples, listening),
        bridge_trace(compiled._image, samples, listening),
        reference_trace(tables, samples, listening),
    ):
        found = {name: [item.as_json() for item in getattr(trace, name)] for name in ("events", "results")}
        assert old["events"] and known(found, old) == old
    compiled.stream().load_profile((STORED / "en.profile").read_bytes())


def test_a_packed_graph_of_version_2():
    image, samples = lzma.decompress((FIXTURES / "version-2/packed.bin.xz").read_bytes()), read_audio(TEN_OF_CLUBS)
    old, tables = json.loads((FIXTURES / "version-2/packed.json").read_text()), unpack_image(image)
    assert len(tables.packed_nodes) and len(tables.label_roles) and old[0]["words"]
    for trace in (
        bridge_trace(_bridge.Image(image), samples, Listening()),
        reference_trace(tables, samples, Listening()),
    ):
        assert known([result.as_json() for result in trace.results], old) == old


def test_a_model_table_image_and_manifest_of_version_3(tmp_path):
    """The tiny TDNN of version 2, with the confidence model of `en` and a few competitor words."""
    stored, samples = FIXTURES / "version-3", speech("always-on")
    old, listening = json.loads((stored / "results.json").read_text()), Listening(always_on=True, confirm=True)
    (tmp_path / "tables.bin").write_bytes(image := lzma.decompress((stored / "tables.bin.xz").read_bytes()))
    shutil.copy(stored / "manifest.json", tmp_path)
    tables = open_build(tmp_path).tables()
    assert len(tables.competitor_nodes) and any(result["confidence"] for result in old)
    for trace in (
        bridge_trace(_bridge.Image(image), samples, listening),
        bridge_trace(Recognizer(GRAMMAR, model=stored / "net.dvm")._image, samples, listening),
        reference_trace(tables, samples, listening),
    ):
        assert known([result.as_json() for result in trace.results], old) == old


def test_a_checkpoint_of_version_1():
    checkpoint, stored = load_checkpoint(FIXTURES / "v1.ckpt"), json.loads((FIXTURES / "v1.ckpt.json").read_text())
    model = checkpoint.model.hybrid()
    features = model.transform.apply(model.normalised(log_mel(mel_energies(read_audio(TEN_OF_CLUBS)))))
    assert checkpoint.update == stored["update"] and features[15] == pytest.approx(
        np.array(stored["features"]), abs=0.01
    )


@pytest.mark.parametrize("erased", [b"\xff", b"\0"])
def test_a_write_that_was_cut_short_or_a_version_of_0_is_damage(erased):
    image, profile = ((FIXTURES / name).read_bytes() for name in ("build-v1/tables.bin", "v1.profile"))
    stream = Stream(_bridge.Image(image), Listening())
    for data, readers in (image, (_bridge.Image, unpack_image)), (profile, (stream.load_profile, Profile.unpack)):
        cut = [data[:length].ljust(len(data), erased) for length in range(4, 26)]
        for damaged, read in product([*cut, data[:4] + b"\0" + data[5:]], readers):
            with pytest.raises((ValueError, DashvoxError), match="damaged"):
                read(damaged)
