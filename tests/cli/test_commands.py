import json
import os

import pytest
from support import (
    CARDS,
    CARDS_GRAMMAR,
    PROSE,
    TEN_OF_CLUBS,
    dashvox,
    joined,
    json_lines,
    write_corpus,
    write_grammar,
    write_wav,
)

from dashvox import read_audio

RECOGNIZE = "recognize", "--grammar", CARDS_GRAMMAR


@pytest.fixture
def corpus(tmp_path):
    return write_corpus(tmp_path, CARDS | {TEN_OF_CLUBS: "Ten of hearts."}, lambda path: "ab"[path.stem > "002"])


def test_json_has_the_fixed_fields_and_a_rejection_is_no_error():
    command, prose = json_lines(dashvox(*RECOGNIZE, "--json", "./001.wav", PROSE[2], cwd=TEN_OF_CLUBS.parent))
    assert command.items() >= {"file": "./001.wav", "text": "ten of clubs", "accepted": True, "intent": "play"}.items()
    assert command["slots"] == {"ranks": "ten", "suits": "clubs"} and command["confidence"] > 0.5
    assert command["words"][0].keys() >= {"word", "language", "start", "end", "confidence"}
    assert not prose["accepted"]


def test_a_bad_file_is_reported_and_the_rest_are_done(tmp_path):
    run = dashvox(*RECOGNIZE, tmp_path / "absent.wav", CARDS_GRAMMAR, TEN_OF_CLUBS, status=1)
    assert '"ten of clubs" -> play {ranks=ten, suits=clubs}' in run.stdout
    assert "absent.wav: cannot be read" in run.stderr and "cards.jsgf: is not audio" in run.stderr


def test_a_stream_on_standard_input(tmp_path):
    (tmp_path / "pcm").write_bytes(joined(CARDS)[0].tobytes())
    with (tmp_path / "pcm").open("rb") as pcm:
        lines = json_lines(dashvox(*RECOGNIZE, "--stream", "--partial", "--json", "-", stdin=pcm))
    assert [line["text"] for line in lines if "partial" not in line] == list(CARDS.values())
    assert {"file": "-", "partial": "eight of spades"} in lines


def test_guessed_words_are_listed_until_a_lexicon_has_them(tmp_path):
    grammar = write_grammar(tmp_path, "public <a> = ten of klubbz;")
    assert "klubbz (K L" in dashvox("recognize", "--grammar", grammar, TEN_OF_CLUBS).stderr
    (tmp_path / "words").write_text("KLUBBZ K L AH B Z\n")
    assert dashvox("recognize", "--grammar", grammar, "--lexicon", tmp_path / "words", TEN_OF_CLUBS).stderr == ""


def test_evaluate_counts_by_speaker(corpus):
    report = json.loads(dashvox("evaluate", "--grammar", CARDS_GRAMMAR, "--data", corpus, "--json").stdout)
    assert (report["words"], report["word_errors"], report["sentence_accuracy"]) == (21, 1, 80)
    assert [speaker["sentence_accuracy"] for speaker in report["speakers"].values()] == [50, 100]


def test_evaluate_adds_noise(corpus):
    noise = write_wav(corpus / "noise.wav", read_audio(PROSE[0]))
    table = dashvox("evaluate", "--grammar", CARDS_GRAMMAR, "--data", corpus, "--noise", noise, "--snr", -25).stdout
    assert table.splitlines()[-1].split()[:2] == ["all", "5"] and table.splitlines()[-1].split()[3] == "0.0%"


def test_doctor_names_what_is_missing(tmp_path):
    assert "MISSING" not in dashvox("doctor").stdout
    report = dashvox("doctor", status=1, env=os.environ | {"PATH": str(tmp_path)}).stdout
    assert "sudo apt-get install qemu-system-arm" in report


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*RECOGNIZE, "--model", "xx", TEN_OF_CLUBS), "no such model"),
        ((*RECOGNIZE, "--model", TEN_OF_CLUBS, TEN_OF_CLUBS), "is not a Dashvox model"),
        ((*RECOGNIZE, "--sensitivity", 2, TEN_OF_CLUBS), "choose from 0 to 1"),
        ((*RECOGNIZE, "--list", "city", TEN_OF_CLUBS), "SLOT=FILE"),
        (("build", "--grammar", CARDS_GRAMMAR, "--board", "z80", "-o", "out"), "no such board"),
        (("run", ".", TEN_OF_CLUBS), "has no manifest.json"),
        (("train", "--data", ".", "-o", "out"), "has no wav.scp"),
    ],
)
def test_mistakes_get_one_clear_line_and_leave_nothing(tmp_path, arguments, message):
    (line,) = dashvox(*arguments, status=1, cwd=tmp_path).stderr.splitlines()
    assert message in line and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("gain", "message"), [(0, "is silent"), (0.005, "is very quiet"), (30, "is clipped")])
def test_a_bad_level_is_named(tmp_path, gain, message):
    recording = write_wav(tmp_path / "a.wav", (read_audio(TEN_OF_CLUBS) / 32768 * gain).clip(-1, 1))
    assert f"a.wav: {message}" in dashvox(*RECOGNIZE, recording).stderr
