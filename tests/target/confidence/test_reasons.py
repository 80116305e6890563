"""Rejection by the weakest word, and the reasons. Sentences that no recording has are synthetic speech."""

from functools import cache

import numpy as np
import pytest
from support import (
    CARDS,
    EXAMPLES,
    PROSE,
    SEVEN_OF_CLUBS,
    SHARED,
    TEN_OF_CLUBS,
    THREE_CARDS,
    cards_recognizer,
    dashvox,
    falls_short,
    json_lines,
    needs_shared,
    quiet,
    scaled,
    synthesise,
    write_grammar,
)

from dashvox import Listening, Reason, Recognizer, read_audio
from dashvox.training.augmentation.noises import clatter

ENGINES = "native", "reference"
ROSES = "public <play> = (eight | nine) {rank} of spades four of (diamonds | roses) {suit} seven of hearts;"


@cache
def car():
    return Recognizer(EXAMPLES / "car.jsgf")


@pytest.mark.parametrize("engine", [*ENGINES, "float"])
def test_one_unlisted_value_rejects_a_long_sentence_and_is_named(tmp_path, engine):
    result = Recognizer(write_grammar(tmp_path, ROSES)).recognize(THREE_CARDS, engine=engine)
    assert (result.accepted, result.reason, result.doubtful_slot) == (False, Reason.DOUBTFUL_SLOT, "suit")
    assert result.confidence <= result.slot_confidences["suit"] < 0.5 < result.slot_confidences["rank"]


def test_the_reason_is_printed(tmp_path):
    arguments = "recognize", "--grammar", write_grammar(tmp_path, ROSES), THREE_CARDS
    assert "rejected: doubtful slot suit" in dashvox(*arguments).stdout
    (line,) = json_lines(dashvox(*arguments, "--json"))
    assert (line["reason"], line["doubtful_slot"]) == ("doubtful_slot", "suit")
    assert line["slot_confidences"].keys() == line["slots"].keys() == {"rank", "suit"}


def test_an_accepted_result_has_no_reason():
    result = cards_recognizer().recognize(THREE_CARDS)
    assert (result.accepted, result.reason, result.doubtful_slot) == (True, None, None)
    assert result.confidence <= min(result.slot_confidences.values())


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("rules", "recording", "reason"),
    [
        ("(eight | six) {rank} of spades", THREE_CARDS, Reason.WORDS_LEFT_OVER),
        ("(seven | six) {rank} of hearts", THREE_CARDS, Reason.WORDS_LEFT_OVER),
        ("eight of spades seven of hearts", THREE_CARDS, Reason.WORDS_LEFT_OVER),
        ("seven of clubs goes on top of the (first | second) {pile} pile", SEVEN_OF_CLUBS, Reason.CUT_OFF),
        ("shuffle (seven of clubs | two of hearts) {card}", SEVEN_OF_CLUBS, Reason.NO_COMMAND),
        ("open the (window | sunroof) {device}", PROSE[0], Reason.NO_COMMAND),
    ],
)
def test_reasons(tmp_path, rules, recording, reason, engine):
    result = Recognizer(write_grammar(tmp_path, f"public <a> = {rules};")).recognize(recording, engine=engine)
    assert (result.accepted, result.reason, result.doubtful_slot) == (False, reason, None)


@pytest.mark.parametrize(
    "text",
    ["no", "stop", "do not call mom", "don't cancel the route", "turn off the radio and call mom", "call mom and dad"],
)
def test_more_or_less_than_a_command_is_not_acted_on(tmp_path, text):
    assert not car().recognize(synthesise(text, tmp_path / "said.wav")).accepted


@pytest.mark.parametrize("text", ["call mom", "cancel the route", "turn off the radio", "dial four five six nine"])
def test_the_commands_within_those_are_acted_on(tmp_path, text):
    result = car().recognize(synthesise(text, tmp_path / "said.wav"))
    assert (result.text, result.accepted) == (text, True)


def test_two_values_that_sound_alike_are_not_guessed_between(tmp_path):
    (tmp_path / "alike.txt").write_text("klubs K L AH B S\nklubz K L AH P Z\n")
    grammar = write_grammar(tmp_path, "public <a> = ten of (klubs | klubz | hearts) {suit};")
    torn = Recognizer(grammar, lexicons=[tmp_path / "alike.txt"]).recognize(TEN_OF_CLUBS)
    grammar = write_grammar(tmp_path, f"public <a> = ten of ({torn.slots['suit']} | hearts) {{suit}};")
    alone = Recognizer(grammar, lexicons=[tmp_path / "alike.txt"]).recognize(TEN_OF_CLUBS)
    assert torn.slot_confidences["suit"] < alone.slot_confidences["suit"]


def test_homophones_and_ambiguous_rules_do_not_compete(tmp_path):
    rules = "public <a> = (ten {rank=10} | tenn {rank=X}) of clubs; public <b> = ten of (clubs) {suit};"
    (tmp_path / "words.txt").write_text("tenn T EH N\n")
    assert (
        Recognizer(write_grammar(tmp_path, rules), lexicons=[tmp_path / "words.txt"]).recognize(TEN_OF_CLUBS).accepted
    )


@pytest.mark.parametrize(
    "seed", [0, 1, pytest.param(2, marks=falls_short("a knock passes for a, so it refuses")), 3, 4, 5]
)
def test_optional_parts_are_not_invented_from_clatter(tmp_path, seed):
    rules = "public <a> = [(a | the | oh) {article}] seven of clubs [(up | it | two | eight) {extra}]*;"
    speech, sound = read_audio(SEVEN_OF_CLUBS), clatter(40_000, np.random.default_rng(seed))
    sound = (sound * 0.4 * np.abs(speech).max() / np.abs(sound).max()).astype(np.int16)
    result = Recognizer(write_grammar(tmp_path, rules)).recognize(
        np.concatenate([sound[:20_000], speech, sound[20_000:]])
    )
    if result.accepted and result.slots:
        pytest.fail("a wrong action")
    assert (result.text, result.accepted) == ("seven of clubs", True)


def test_clipped_speech_is_mostly_accepted_and_never_as_other_words():
    accepted = {}
    for path, text in CARDS.items():
        samples = read_audio(path)
        clipped = scaled(samples * (32767 / np.abs(samples).max()), 24)
        assert np.mean(np.abs(clipped.astype(int)) >= 32767) > 0.1
        if (result := cards_recognizer().recognize(clipped)).accepted:
            accepted[text] = result.text
    assert list(accepted.values()) == list(accepted)
    assert len(accepted) > len(CARDS) / 2


@pytest.mark.parametrize("engine", ENGINES)
def test_a_command_is_still_accepted_when_the_button_is_held_long_after_it(engine):
    samples = np.concatenate([read_audio(SEVEN_OF_CLUBS), quiet(33)])
    result = cards_recognizer().recognize(samples, Listening(), engine)
    assert (result.text, result.accepted) == ("seven of clubs", True)


@needs_shared
def test_single_words_are_no_car_commands():
    files = sorted((SHARED / "data/tasks/commands").rglob("*.opus"))[::4]
    assert len(files) > 50 and sum(car().recognize(path).accepted for path in files) <= len(files) // 50


@needs_shared
def test_a_name_alone_is_no_call(tmp_path):
    folder = SHARED / "data/tasks/places-en"
    names = {line.split(None, 1)[1] for line in (folder / "text").read_text("utf-8").splitlines()}
    (tmp_path / "names.txt").write_text("\n".join(sorted(names)), "utf-8")
    recognizer = Recognizer(
        write_grammar(tmp_path, "public <a> = call <name>;"), lists={"name": tmp_path / "names.txt"}
    )
    files = sorted(folder.rglob("*.opus"))
    assert len(files) > 100 and sum(recognizer.recognize(path).accepted for path in files) <= len(files) // 50
