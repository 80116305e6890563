from functools import cache

import numpy as np
import pytest
from support import (
    CARDS_GRAMMAR,
    FIVE_FIVE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    THREE_CARDS,
    dashvox,
    json_lines,
    quiet,
    talk,
    write_grammar,
    write_wav,
)

from dashvox import DashvoxError, Listening, Reason, Recognizer, read_audio, verify
from dashvox.checks.verification import bridge_trace
from dashvox.reference.base.stages import Stage
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder

FIVES, SPADES = "Five, five!", "eight of spades"
PHRASE, COMMAND, OTHER = map(read_audio, (FIVE_FIVE, SEVEN_OF_CLUBS, TEN_OF_CLUBS))


@cache
def recognizer(second_pass=False):
    return Recognizer(CARDS_GRAMMAR, wake_phrase=[FIVES, SPADES], second_pass=second_pass)


def story(*pieces, second_pass=False, **settings):
    """Events and accepted texts in their order, which the C and the reference agree on."""
    samples, listening, logs = np.concatenate([quiet(1), *pieces]), Listening(always_on=True, **settings), []
    for engine in ("native", "reference"):
        logs.append(log := [])
        for result in recognizer(second_pass).decode(samples, listening, engine, log.append):
            log.append(result)
    assert logs[0] == logs[1]
    return [
        item.phrase or item.event if hasattr(item, "event") else item.text
        for item in logs[0]
        if getattr(item, "accepted", True)
    ]


@pytest.mark.parametrize("second_pass", [False, True])
def test_each_phrase_wakes_and_a_command_may_follow_with_no_pause(second_pass):
    pieces = PHRASE, COMMAND, quiet(1), OTHER, quiet(1), read_audio(THREE_CARDS), quiet(1)
    assert story(*pieces, second_pass=second_pass) == [FIVES, "seven of clubs", SPADES, "four of clubs seven of hearts"]


def test_the_event_comes_at_once():
    events, samples = [], np.concatenate([quiet(1), PHRASE, quiet(1)])
    stream = recognizer().stream(on_event=events.append)
    fed = next(end for end in range(160, len(samples), 160) if stream.feed(samples[end - 160 : end]) or events)
    (event,) = events
    assert 16_000 - 1600 <= event.start_sample < event.end_sample <= 16_000 + len(PHRASE)
    assert fed - event.end_sample <= 0.35 * 16_000


@pytest.mark.parametrize("pause_s", [2.2, 4.0])
def test_the_command_is_waited_for(pause_s):
    assert story(PHRASE, quiet(pause_s), COMMAND, quiet(1)) == [FIVES, "seven of clubs"]


def test_the_wait_runs_out_and_can_be_set():
    assert story(PHRASE, quiet(5.5), COMMAND, quiet(1)) == [FIVES, "timeout"]
    assert story(PHRASE, quiet(2), COMMAND, quiet(1), wake_wait_ms=1000) == [FIVES, "timeout"]
    assert story(PHRASE, quiet(6), COMMAND, quiet(1), wake_wait_ms=8000) == [FIVES, "seven of clubs"]


def test_a_command_that_began_in_time_is_heard_to_its_end():
    rest = read_audio(THREE_CARDS)[recognizer().recognize(THREE_CARDS).words[0].start_sample :]
    assert story(PHRASE, rest, quiet(1), wake_wait_ms=1000) == [FIVES, "four of clubs seven of hearts"]


def test_a_follow_up_needs_no_phrase():
    pieces = PHRASE, COMMAND, quiet(1.5), OTHER, quiet(4), COMMAND, quiet(1)
    assert story(*pieces, follow_up_ms=2500) == [FIVES, "seven of clubs", "ten of clubs", "timeout"]


def test_other_speech_is_refused_and_leaves_the_wait_open():
    pieces = PHRASE, quiet(0.5), talk()[:24_000], quiet(1), COMMAND, quiet(1)
    refused, taken = recognizer().decode(np.concatenate(pieces), Listening(always_on=True))
    assert (refused.reason, taken.text, taken.accepted) == (Reason.NO_COMMAND, "seven of clubs", True)


def test_saying_the_phrase_again_starts_the_wait_again(tmp_path):
    own = Recognizer(write_grammar(tmp_path, "public <a> = (seven | ten) of clubs;"), wake_phrase=FIVES)
    samples, events = np.concatenate([PHRASE, quiet(3), PHRASE, quiet(3), COMMAND, quiet(1)]), []
    results = list(own.decode(samples, Listening(always_on=True), on_event=events.append))
    assert [event.event for event in events] == ["wake", "wake"]
    assert [(result.text, result.accepted) for result in results] == [("seven of clubs", True)]


def test_the_phrase_has_its_own_sensitivity():
    assert story(PHRASE, COMMAND, quiet(1), wake_sensitivity=0) == []
    assert story(PHRASE, COMMAND, quiet(1), sensitivity=0, wake_sensitivity=0.5) == [FIVES]


@pytest.mark.parametrize("always_on", [True, False])
def test_a_button_stands_in_for_the_phrase(always_on):
    listening, events = Listening(always_on=always_on), []
    before, after = np.concatenate([OTHER, quiet(2)]), np.concatenate([quiet(0.5), COMMAND, quiet(1)])
    stream = recognizer().stream(listening, events.append)
    assert stream.feed(before) == []
    stream.wake()
    results = stream.feed(after) + stream.finish()
    assert [(result.text, result.accepted) for result in results] == [("seven of clubs", True)] and not events
    tables = recognizer()._compiled.tables
    reference = Decoder(tables, IntegerAcoustics(tables), listening)
    assert not any(result.accepted for result in reference.decode(before))
    assert list(reference.decode(after, woken=True)) == results


def test_while_it_waits_only_the_phrases_are_searched():
    trace = bridge_trace(recognizer()._image, np.concatenate([talk()[:48_000], COMMAND]), Listening(always_on=True))
    assert trace.rows[Stage.WAKE] and not trace.rows[Stage.SEARCH]


@pytest.mark.parametrize(
    ("phrases", "message"), [(["?"], "has no words"), (["hey car", "hey car please"], "begins with")]
)
def test_unusable_phrases_are_refused(phrases, message):
    with pytest.raises(DashvoxError, match=message):
        Recognizer(CARDS_GRAMMAR, wake_phrase=phrases)


def test_events_reach_every_command_only_when_asked_for(tmp_path):
    audio = write_wav(tmp_path / "drive.wav", np.concatenate([PHRASE, COMMAND, quiet(2)]))
    phrases, folder = ("--wake", FIVES, "--wake", SPADES), tmp_path / "build"
    dashvox("build", "--grammar", CARDS_GRAMMAR, *phrases, "-o", folder)
    settings, told = ("--stream", "--json", "--follow-up", 500), []
    for command in (("recognize", "--grammar", CARDS_GRAMMAR, *phrases), ("run", folder), ("simulate", folder)):
        wake, result, timeout = json_lines(dashvox(*command, *settings, "--events", audio))
        assert (wake["event"], wake["phrase"], wake["file"], timeout["event"]) == ("wake", FIVES, str(audio), "timeout")
        assert json_lines(dashvox(*command, *settings, audio)) == [result]
        told.append((wake, result["words"], timeout))
    assert told[0] == told[1] == told[2]
    assert verify(folder, [audio], Listening(always_on=True, follow_up_ms=500), head_unit_seconds=0.1).exact
    (pressed,) = json_lines(dashvox("simulate", folder, "--button", "--json", SEVEN_OF_CLUBS))
    assert (pressed["text"], pressed["accepted"]) == ("seven of clubs", True)
