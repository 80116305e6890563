"""Each method's command checks its result, and gives something that the decoder takes."""

import hashlib
import json

import numpy as np
import pytest
from support import CARDS, CARDS_GRAMMAR, THREE_CARDS, dashvox, synthesise, transcribed, write_corpus, write_wav

from dashvox import Recognizer
from dashvox.acoustics.modelfile import load_model, model_file


@pytest.fixture
def data(tmp_path):
    return write_corpus(tmp_path, transcribed(), lambda path: path.parent.name)


@pytest.mark.parametrize(
    "arguments",
    [
        ("bands", "--model", "en-lda", "--weight", "12-20=1.5", "--equation", 2, "--keep"),
        ("bands", "--model", "en-small", "--search"),
        ("normalise", "--model", "en-small", "--data"),
        ("accent", "train", "--model", "en-lda", "--data"),
        ("accent", "cluster", "--model", "en-small", "--data"),
        ("accent", "cluster", "--model", "en-small", "--segments", "--distance", "euclidean", "--data"),
    ],
)
@pytest.mark.slow
def test_a_forced_method_changes_the_model_and_prints_the_check(data, arguments):
    printed = dashvox(*arguments, data, "--force", "-o", data / "new.dvm").stdout
    assert all(part in printed for part in ("understood", "wrong", "stray speech accepted", "% -> ", " chance"))
    assert load_model(data / "new.dvm").identity() != load_model(arguments[arguments.index("--model") + 1]).identity()
    assert Recognizer(CARDS_GRAMMAR, model=data / "new.dvm").recognize(THREE_CARDS).text == CARDS[THREE_CARDS]


def test_harmful_band_weights_are_drawn_back_unless_forced(data):
    weights = [f"--weight={band}={2.5 if band % 4 < 2 else 0.5}" for band in range(1, 33)]
    arguments = "bands", *weights, "--keep", data, "-o", data / "new.dvm"
    forced, checked = (dashvox(*arguments, *force).stdout for force in (["--force"], []))
    assert "worse, beyond chance" in forced and "kept as you asked" in forced and "weights 2.50 0.50" in forced
    assert "Backed off to" in checked and "understood went from" in checked and "2.50" not in checked


def test_wrong_transcripts_leave_the_model_as_it_was(tmp_path):
    texts = transcribed()
    wrong = write_corpus(tmp_path, dict(zip(texts, np.roll(list(texts.values()), 2), strict=True)))
    printed = dashvox("accent", "train", "--data", wrong, "-o", tmp_path / "new.dvm").stdout
    assert "fit their transcripts" in printed and "is en, unchanged" in printed
    new, old = load_model(tmp_path / "new.dvm"), load_model("en")
    assert new.identity() == old.identity() and np.array_equal(new.weights, old.weights)


def test_an_adapted_model_names_its_parents_and_keeps_their_credits(data):
    first, second = data / "first.dvm", data / "second.dvm"
    dashvox("bands", "--weight", "1-4=1.1", "-o", first)
    dashvox("bands", "--model", first, "--weight", "5=1.1", "--keep", data, "--force", "-o", second)
    described = json.loads(dashvox("inspect", "--json", second).stdout)
    steps = described["steps"]
    assert [step["parent"] for step in steps] == ["en", "first.dvm"] and described["origin"] == "en"
    assert steps[0]["parent_sha256"] == hashlib.sha256(model_file("en").read_bytes()).hexdigest()
    assert steps[0]["data_sha256"] is None and len(steps[1]["data_sha256"]) == 64
    assert steps[0]["command"].startswith("dashvox bands --weight 1-4=1.1 -o ")
    assert "  - parent: first.dvm\n" in dashvox("inspect", second).stdout

    (data / "profile").write_bytes(Recognizer(CARDS_GRAMMAR, model=second).stream().save_profile())
    manifest = Recognizer(CARDS_GRAMMAR, model=second, profile=data / "profile").build(data / "build")
    assert "Vassil Panayotov" in (data / "build/NOTICE").read_text("utf-8")
    digests = [hashlib.sha256(file.read_bytes()).hexdigest() for file in (second, data / "profile", CARDS_GRAMMAR)]
    assert [manifest["model_sha256"], manifest["profile"]["sha256"], manifest["grammar_sha256"]["cards"]] == digests
    assert manifest["compiler"].startswith("arm-none-eabi-gcc") and "-mcpu=cortex-a9" in manifest["flags"]
    image, profile = (
        json.loads(dashvox("inspect", "--json", data / name).stdout) for name in ("build/tables.bin", "profile")
    )
    assert image["model_identity"] == profile["model_identity"] == described["identity"]
    assert (image["kind"], image["slots"], image["has_profile"]) == ("table image", ["ranks", "suits"], True)


def test_what_is_no_file_of_dashvox_is_named(tmp_path):
    for content, message in (
        (b"", "is no model"),
        (b"DVXT" + bytes(40), "damaged"),
        (b"DVXP1", "profile"),
        (b"PK\3\4", "damaged"),
    ):
        (tmp_path / "file").write_bytes(content)
        assert message in dashvox("inspect", tmp_path / "file", status=1).stderr


def test_german_speech_is_found_or_named(tmp_path):
    texts = ["fenster öffnen", "das radio ist zu laut", "ich möchte nach hause", "wie spät ist es", "fahre zur arbeit"]
    write_corpus(tmp_path, {synthesise(text, tmp_path / f"{n}.wav", "de"): text for n, text in enumerate(texts)})
    arguments = "adapt", "--data", tmp_path, "--method", "mean", "-o", tmp_path / "profile"
    assert "is taken to be in 'de'" in dashvox(*arguments).stderr
    assert json.loads(dashvox("inspect", "--json", tmp_path / "profile").stdout)["model"] == "europe"
    assert "look like 'de', which the model does not know" in dashvox(*arguments, "-m", "en", status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("accent", "train", "--keep", "absent"), "absent: does not exist"),
        (("accent", "train", "--model", "en-lda", "--updates", 50), "needs a net model"),
        (("accent", "train", "--impulse-response", THREE_CARDS), "is no impulse response"),
        (("accent", "train", "--noise", "absent.wav"), "absent.wav: is no file"),
        (("adapt", "--pool", "--speaker", "cards"), "leave one of the two out"),
        (("normalise", "--language", "de", "--model", "en"), "does not know 'de'"),
    ],
)
def test_bad_inputs_are_named_before_any_work(data, monkeypatch, arguments, message):
    monkeypatch.setattr("dashvox.adaptation.speech.load_takes", lambda _: pytest.fail("speech was read"))
    assert message in dashvox(*arguments, "--data", data, "-o", data / "out", status=1).stderr


def test_an_output_that_cannot_be_written_is_named_first(data):
    assert (
        "cannot be written"
        in dashvox("accent", "train", "--data", "absent", "-o", data / "text/m.dvm", status=1).stderr
    )


def test_codebook_says_which_language_needs_how_much(data):
    languages = [part for name in load_model("europe").languages for part in ("--data", f"{name}={data}")]
    few = write_corpus(data / "few", {THREE_CARDS: CARDS[THREE_CARDS]})
    languages[3] = f"de={few}"
    run = dashvox("codebook", "--model", "europe", *languages, "--add", 100, "-o", data / "out", status=1)
    assert "'de' has 0.1 minutes, and needs 1.6" in run.stderr and "Aligning" not in run.stderr


def test_a_profile_for_a_measured_response(data):
    write_wav(data / "response.wav", np.pad(30_000 * np.hanning(9), (4000, 400)).astype(np.int16))
    arguments = "--pool", "--impulse-response", data / "response.wav", "--method", "mean", "--force"
    dashvox("adapt", "--data", data, *arguments, "-o", data / "muffled")
    dashvox("adapt", "--data", data, *arguments[:1], *arguments[3:], "-o", data / "plain")
    muffled, plain = (np.frombuffer((data / name).read_bytes(), "<i4", 32, 20) / 65536 for name in ("muffled", "plain"))
    assert abs(muffled[3] - plain[3]) < 1.5 and muffled[-3] < plain[-3] - 4


def test_a_lexicon_with_variants(data):
    for name in ("wav.scp", "text", "utt2spk"):
        lines = (data / name).read_text().splitlines(keepends=True)
        (data / name).write_text("".join(f"{copy}{line}" for copy in "abc" for line in lines))
    limits = "--least-score", 1, "--least-share", 0.05
    dashvox("accent", "lexicon", "--data", data, "--grammar", CARDS_GRAMMAR, *limits, "-o", data / "variants")
    words = [line.split("\t")[0] for line in (data / "variants").read_text().splitlines()]
    assert len(words) > len(set(words)) > 0
    assert Recognizer(CARDS_GRAMMAR, lexicons=[data / "variants"]).recognize(THREE_CARDS).text == CARDS[THREE_CARDS]
    assert len(dashvox("accent", "scores", "--data", data).stdout.splitlines()) > 25


def test_adapt_with_reference_speech_and_a_script(data):
    arguments = "--speaker", "cards", "--method", "correlation", "--reference", data, "--choice", "nearest", "--force"
    assert "profile: correlation; before" in dashvox("adapt", "--data", data, *arguments, "-o", data / "profile").stdout
    assert "choose one of: cards, librivox" in dashvox("adapt", "--data", data, "-o", data / "x", status=1).stderr
    (data / "sentences").write_text("no no\nOpen the window.\nno\n")
    assert dashvox("script", data / "sentences", "--count", 1).stdout == "Open the window.\n"
