import numpy as np
import pytest
from support import (
    CARDS,
    FIVE_FIVE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    THREE_CARDS,
    accepted,
    cards_recognizer,
    mixed,
    quiet,
    scaled,
    talk,
    write_grammar,
)

from dashvox import Listening, Recognizer, read_audio

CARD = "public <play> = (four | seven | ten) {rank} of (clubs | hearts) {suit};"


@pytest.mark.parametrize("db", [-30, -20, -15])
@pytest.mark.parametrize("loop", [False, True])
def test_fainter_talk_neither_joins_nor_prolongs_a_command(tmp_path, db, loop):
    recognizer = cards_recognizer() if loop else Recognizer(write_grammar(tmp_path, CARD))
    samples = mixed(np.concatenate([quiet(3), read_audio(SEVEN_OF_CLUBS), quiet(4)]), talk(), db)
    (result,) = (result for result in recognizer.decode(samples, Listening(always_on=True)) if result.accepted)
    assert result.text == "seven of clubs" and result.decided_sample - result.words[-1].end_sample < 16_000
    pushed = recognizer.recognize(samples)
    assert (pushed.text, pushed.accepted) == ("seven of clubs", True)


def test_the_reference_follows_the_foreground_alike():
    samples = mixed(
        np.concatenate([quiet(2), read_audio(TEN_OF_CLUBS), quiet(2), read_audio(FIVE_FIVE), quiet(1)]), talk(), -12
    )
    results = [
        list(cards_recognizer().decode(samples, Listening(always_on=True, nbest=2), engine))
        for engine in ("native", "reference")
    ]
    assert results[0] and results[0] == results[1]


def test_a_command_is_found_a_second_from_talk_that_is_as_loud():
    speech = read_audio(SEVEN_OF_CLUBS)
    loud = mixed(np.resize(speech, 120_000), talk(), 0) - np.resize(speech, 120_000)
    pieces = quiet(1), loud[:60_000], quiet(0.8), speech, quiet(0.8), loud[60_000:], quiet(1)
    assert accepted(cards_recognizer(), *pieces) == ["seven of clubs"]


@pytest.mark.parametrize("db", [-12, -20])
def test_a_soft_driver_is_heard_after_a_loud_one(db):
    pieces = quiet(1), read_audio(THREE_CARDS), quiet(2), scaled(read_audio(SEVEN_OF_CLUBS), db), quiet(1)
    assert accepted(cards_recognizer(), *pieces) == [CARDS[THREE_CARDS], "seven of clubs"]


def test_a_far_fainter_command_right_after_the_drivers_is_background():
    pieces = read_audio(SEVEN_OF_CLUBS), quiet(0.8) // 30, scaled(read_audio(TEN_OF_CLUBS), -32), quiet(1) // 30
    assert accepted(cards_recognizer(), *pieces) == ["seven of clubs"]


@pytest.mark.parametrize("gap_s", [0.1, 0.5, 1.5])
def test_a_soft_driver_is_heard_after_a_door_slams(gap_s):
    time = np.arange(8000) / 16_000
    thud = np.convolve(np.random.default_rng(0).standard_normal(len(time)), np.ones(12) / 3, "same")
    pieces = (
        quiet(1),
        scaled(20_000 * np.exp(-15 * time) * thud, 0),
        quiet(gap_s),
        scaled(read_audio(SEVEN_OF_CLUBS), -15),
    )
    assert accepted(cards_recognizer(), *pieces, quiet(1)) == ["seven of clubs"]


@pytest.mark.parametrize("model", ["en", "en-lda", "europe"])
def test_digital_silence_does_not_spoil_what_follows(model):
    pieces = [read_audio(TEN_OF_CLUBS), np.zeros(32_000, np.int16)] * 12
    assert accepted(cards_recognizer(model), *pieces) == ["ten of clubs"] * 12


def test_a_pause_inside_a_command_is_waited_for(tmp_path):
    recognizer, speech = Recognizer(write_grammar(tmp_path, CARD)), read_audio(SEVEN_OF_CLUBS)
    first, rest = np.split(speech, [recognizer.recognize(speech).words[0].end_sample])
    assert accepted(recognizer, quiet(1), first, quiet(1.3), rest, quiet(1)) == ["seven of clubs"]
