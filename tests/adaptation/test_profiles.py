import re

import numpy as np
import pytest
import soxr
from support import (
    BRIEF_UNIT,
    CARDS,
    CARDS_GRAMMAR,
    PROSE,
    SEVEN_OF_CLUBS,
    THREE_CARDS,
    cards_recognizer,
    dashvox,
    joined,
    transcribed,
    write_corpus,
    write_wav,
)

from dashvox import DashvoxError, Listening, Recognizer, adapt, read_audio
from dashvox.acoustics.modelfile import load_model
from dashvox.acoustics.profile import NO_WARP, Profile


def higher(samples):
    """As a small child might sound."""
    return soxr.resample(samples, 16_000, 12_300)


@pytest.fixture(scope="module")
def enrolled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("enrolment")
    texts = {write_wav(folder / path.name, higher(read_audio(path))): text for path, text in CARDS.items()}
    write_corpus(folder, texts)
    report = dashvox("adapt", "--model", "en-lda", "--data", folder, "--speaker", "driver", "-o", folder / "profile")
    return folder, report.stdout


def test_adapt_writes_a_small_profile_that_fits_better(enrolled):
    folder, report = enrolled
    before, after = map(float, re.search(r"before ([\d.]+), after ([\d.]+)", report).groups())
    assert after < 0.95 * before and (folder / "profile").stat().st_size <= 4096
    adapted, file = Recognizer(CARDS_GRAMMAR, model="en-lda", profile=folder / "profile"), folder / THREE_CARDS.name
    for engine in ("native", "float"):
        result = adapted.recognize(file, engine=engine)
        assert result.slots == {"ranks": "eight four seven", "suits": "spades clubs hearts"}
        assert result.cost < cards_recognizer("en-lda").recognize(file).cost


@pytest.mark.parametrize("model", ["en", "en-lda"])
def test_adapt_backs_off_from_wrong_or_too_little_speech(tmp_path, model):
    texts = transcribed()
    wrong = dict(zip(texts, np.roll(list(texts.values()), 2), strict=True))
    for chosen, reason in ((wrong, "fit their transcripts"), (dict(list(texts.items())[:2]), "too little speech")):
        run = dashvox("adapt", "--model", model, "--data", write_corpus(tmp_path, chosen), "-o", tmp_path / "profile")
        assert "backed off" in run.stdout and reason in run.stdout
        unchanged = Recognizer(CARDS_GRAMMAR, model=model, profile=tmp_path / "profile")
        assert unchanged.recognize(THREE_CARDS) == cards_recognizer(model).recognize(THREE_CARDS)


def test_adapt_leaves_out_a_wrong_transcript_and_names_unheard_phones(tmp_path):
    texts = CARDS | {PROSE[1]: "seven of hearts four of clubs"}
    adapted = adapt(write_corpus(tmp_path, texts), methods=["mean"])
    assert adapted.left_out == ["u5"] and "SH" in adapted.unheard and "K" not in adapted.unheard


def test_profiles_are_loaded_saved_and_reset_at_run_time(enrolled):
    profile, samples = (enrolled[0] / "profile").read_bytes(), higher(read_audio(THREE_CARDS))
    built_in = Recognizer(CARDS_GRAMMAR, model="en-lda", profile=enrolled[0] / "profile").recognize(samples)
    stream = cards_recognizer("en-lda").stream(Listening())
    fresh = stream.save_profile()
    stream.load_profile(profile)
    assert stream.save_profile() == profile and list(stream.decode(samples)) == [built_in]
    learnt, loaded = Profile.unpack(stream.save_profile()), Profile.unpack(profile)
    assert np.array_equal(learnt.matrix_q12, loaded.matrix_q12) and not np.array_equal(learnt.mean_q16, loaded.mean_q16)
    stream.reset_profile()
    assert stream.save_profile() == fresh != profile


def test_a_foreign_or_damaged_profile_is_refused(enrolled):
    profile, stream = (enrolled[0] / "profile").read_bytes(), cards_recognizer("en").stream()
    before = stream.save_profile()
    wild = Profile(load_model("en").identity(), np.zeros(32), np.full((32, 32), 30_000), np.zeros(32)).pack()
    newer = before[:4] + b"\x02" + before[5:]
    for data, message in (
        (profile, "another model"),
        (before[:-1], "damaged"),
        (before[:-1] + b"\x01", "damaged"),
        (wild, "damaged"),
        (newer, "later format"),
    ):
        with pytest.raises(DashvoxError, match=message):
            stream.load_profile(data)
    assert stream.save_profile() == before
    with pytest.raises(DashvoxError, match="profile: was made for another model"):
        Recognizer(CARDS_GRAMMAR, profile=enrolled[0] / "profile")


def test_the_second_pass_finds_a_high_voice_and_carries_it_on():
    stream = Recognizer(CARDS_GRAMMAR, model="en-lda", second_pass=True).stream(Listening())
    samples = higher(read_audio(SEVEN_OF_CLUBS))
    (result,) = stream.decode(samples)
    assert result.text == CARDS[SEVEN_OF_CLUBS] and result.cost < cards_recognizer("en-lda").recognize(samples).cost
    assert Profile.unpack(stream.save_profile()).warp.places_q8[16] > NO_WARP.places_q8[16] + 256


@pytest.mark.parametrize("model", [pytest.param("en", marks=pytest.mark.slow), "en-lda"])
def test_a_profile_and_the_second_pass_are_bit_exact_in_firmware(enrolled, tmp_path, model):
    profile = ("--profile", enrolled[0] / "profile") if model == "en-lda" else ()
    dashvox("build", "--grammar", CARDS_GRAMMAR, "--model", model, *profile, "--second-pass", "-o", tmp_path / "out")
    stream = write_wav(tmp_path / "stream.wav", higher(joined(list(CARDS)[:3], gap_s=1.0)[0]))
    for arguments in (("--stream", stream), (enrolled[0] / SEVEN_OF_CLUBS.name,)):
        assert "warping" in dashvox("verify", tmp_path / "out", *BRIEF_UNIT, *arguments).stdout
