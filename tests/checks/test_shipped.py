"""`evaluate` and `report` give the firmware's decisions, for all that a build's configuration holds."""

import numpy as np
import pytest
import soundfile
import soxr
from support import (
    FIVE_FIVE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    dashvox,
    joined,
    json_lines,
    quiet,
    write_corpus,
    write_grammar,
    write_wav,
)

from dashvox import read_audio

HEARD = "text", "intent", "slots", "confidence", "reason"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Telephone audio with playback, a wake phrase, and a slot that the device fills."""
    folder = tmp_path_factory.mktemp("shipped")
    (folder / "ranks.txt").write_text("ten\nseven\nqueen\n김민준\n", "utf-8")
    options = "--rate", 8000, "--channels", "pm", "--wake", "five five", "--reserve", "rank", "--max-contacts", 10
    dashvox("build", "-g", write_grammar(folder, "public <a> = <rank> of clubs;"), *options, "-o", folder / "out")
    return folder / "out"


def recording(path, samples):
    microphone = soxr.resample(samples / 65536, 16_000, 8000)
    playback = np.random.default_rng(0).normal(0, 0.05, len(microphone))
    soundfile.write(path, np.column_stack([playback, microphone + 0.02 * np.roll(playback, 80)]), 8000, "PCM_16")
    return path


@pytest.mark.parametrize("options", [["--button"], ["--stream", "--by-spelling", "--wake-sensitivity", 1]])
def test_each_result_is_the_head_units(built, tmp_path, options):
    """The transcript is another command, so that the result is listed whole, as a mistake."""
    samples = joined([FIVE_FIVE, TEN_OF_CLUBS], 0.7)[0] if "--stream" in options else read_audio(TEN_OF_CLUBS)
    file, names = recording(tmp_path / "a.wav", samples), built.parent / "ranks.txt"
    data = "--data", write_corpus(tmp_path / "speech", {file: "queen of clubs"}), "--fill", f"rank={names}"
    run = dashvox("evaluate", "--build", built, *data, *options, "--json")
    (mistake,) = json_lines(run)[0]["mistakes"]
    (simulated,) = json_lines(dashvox("simulate", built, file, *data[2:], *options, "--json"))
    assert [mistake["heard"][name] for name in HEARD] == [simulated[name] for name in HEARD]
    assert simulated["text"] == "ten of clubs" and simulated["confidence"]
    if "--by-spelling" in options:
        assert "ranks.txt:4: skipped: the device cannot take '김민준'" in run.stderr


def test_always_on_no_button_stands_in_for_the_wake_phrase_unless_asked(built, tmp_path):
    file = recording(tmp_path / "a.wav", np.concatenate([quiet(1.5), read_audio(TEN_OF_CLUBS), quiet(1)]))
    data = "--data", write_corpus(tmp_path, {file: "ten of clubs"}), "--fill", f"rank={built.parent / 'ranks.txt'}"
    command = (
        "evaluate",
        "--build",
        built,
        *data,
        "--stream",
        "--sensitivity",
        0.99,
        "--wake-sensitivity",
        0.2,
        "--json",
    )
    assert [json_lines(dashvox(*command, *button))[0]["right"] for button in ([], ["--button"])] == [0, 1]


def test_always_on_a_wrong_action_counts_even_beside_the_right_one(builds, tmp_path):
    file = write_wav(tmp_path / "a.wav", joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS])[0])
    data = "--data", write_corpus(tmp_path, {file: "ten of clubs"}), "--sensitivity", 0.9
    (mistake,) = json_lines(dashvox("evaluate", "--build", builds(), *data, "--stream", "--json"))[0]["mistakes"]
    assert (mistake["outcome"], mistake["heard"]["text"]) == ("wrong", "seven of clubs")


def test_the_report_agrees_with_evaluate_and_lists_what_changed(built, tmp_path):
    file, fill = recording(tmp_path / "a.wav", read_audio(TEN_OF_CLUBS)), f"rank={built.parent / 'ranks.txt'}"
    options = "--data", write_corpus(tmp_path, {file: "queen of clubs"}), "--fill", fill, "--sensitivity"
    before = dashvox("evaluate", "--build", built, *options, 0, "--json")
    (tmp_path / "before.json").write_text(before.stdout)
    dashvox("report", built, *options, 1, "--baseline", tmp_path / "before.json", "-o", tmp_path / "a.html")
    page, confidence = (tmp_path / "a.html").read_text(), json_lines(before)[0]["mistakes"][0]["heard"]["confidence"]
    assert f"(confidence {confidence:.2f})" in page and "Bit-exact: all" in page and "at 8000 Hz" in page
    assert "Wrong actions: from 0 to 1" in page and 'id="changed"' in page
