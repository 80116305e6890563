"""Intents that are enabled, grammars that are switched, and answers that are awaited."""

import numpy as np
import pytest
from support import (
    FIVE_FIVE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    dashvox,
    joined,
    json_lines,
    quiet,
    scaled,
    write_grammar,
    write_wav,
)

from dashvox import DashvoxError, Listening, Reason, Recognizer, read_audio
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder

RULES = """
public <card> = (ten | seven) {rank} of clubs;
public <near> = (tin | heaven) of clubs;
public <pair> = five five;
public <twice> = five five;
public <count> = (five five) {digits};
"""


@pytest.fixture(scope="module")
def grammars(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dialogue")
    return write_grammar(folder, RULES, "first"), write_grammar(
        folder, "public <other> = seven of (clubs | hearts);", "second"
    )


@pytest.fixture(scope="module")
def recognizer(grammars):
    return Recognizer(*grammars)


def test_a_disabled_command_is_refused_and_not_taken_for_an_enabled_one(recognizer):
    for path in TEN_OF_CLUBS, SEVEN_OF_CLUBS:
        result = recognizer.recognize(path, Listening(intents=["near", "pair"], confirm=True, sensitivity=0.9))
        assert (result.intent, result.reason, result.confidence, result.confirm) == ("card", Reason.DISABLED, 0, False)
        assert recognizer.recognize(path, Listening(intents=["card"])).accepted


@pytest.mark.parametrize("intents", [["pair"], ["twice"], ["count"], ["card", "twice"], []])
def test_of_intents_with_one_sentence_the_enabled_one_gets_it(recognizer, intents):
    tables, samples, listening = recognizer._compiled.tables, read_audio(FIVE_FIVE), Listening(intents=intents, nbest=2)
    found = bridge_trace(recognizer._image, samples, listening)
    assert first_difference(reference_trace(tables, samples, listening), found) is None
    assert [result.intent for result in found.results if result.accepted] == intents[-1:]


def test_an_unknown_name_changes_nothing(recognizer):
    stream = recognizer.stream(Listening(intents=["pair"]))
    with pytest.raises(DashvoxError, match="no such intent"):
        stream.enable_intents(["card", "cart"])
    with pytest.raises(DashvoxError, match="choose one of: first, second"):
        stream.set_grammar("third")
    assert next(stream.decode(read_audio(TEN_OF_CLUBS))).reason == Reason.DISABLED
    stream.enable_intents(None)
    assert next(stream.decode(read_audio(TEN_OF_CLUBS))).accepted


def test_switching_keeps_what_was_learnt(recognizer):
    faint = [scaled(read_audio(path), -20) for path in (TEN_OF_CLUBS, FIVE_FIVE, SEVEN_OF_CLUBS)]
    kept, switched = recognizer.stream(Listening()), recognizer.stream(Listening())
    for samples in faint:
        switched.set_grammar("second")
        switched.set_grammar("first")
        assert list(switched.decode(samples)) == list(kept.decode(samples))
    assert switched.save_profile() == kept.save_profile() != recognizer.stream().save_profile()


@pytest.mark.parametrize("wake", [None, "five five"])
def test_a_dialogue_goes_as_in_the_reference(grammars, wake):
    recognizer, listening = Recognizer(*grammars, wake_phrase=wake), Listening(always_on=True)
    tables = {name: own.tables for name, own in recognizer._grammars.items()}
    shown, expected = [], []
    stream = recognizer.stream(listening, shown.append)
    reference = Decoder(tables["first"], IntegerAcoustics(tables["first"]), listening, on_event=expected.append)
    for grammar, wait_ms, samples in (
        ("first", 3000, joined([TEN_OF_CLUBS])[0]),
        ("second", 1000, quiet(4)),
        ("second", 4000, np.concatenate([quiet(1), scaled(read_audio(SEVEN_OF_CLUBS), -6), quiet(5)])),
        ("first", 0, quiet(3)),
    ):
        stream.set_grammar(grammar)
        reference.set_tables(tables[grammar])
        if wait_ms:
            stream.await_answer(wait_ms)
        shown.extend(stream.hear(samples))
        expected.extend(reference.decode(samples, answer_ms=wait_ms, finish=False))
    assert shown == expected
    assert [getattr(own, "event", None) or own.intent for own in shown] == ["card", "timeout", "other"]


def test_the_command_line_has_intents_and_a_timeout_without_a_wake_phrase(grammars, tmp_path):
    dashvox("build", "-g", grammars[0], "-o", out := tmp_path / "out")
    for command in ("simulate", out), ("run", out), ("recognize", "-g", grammars[0]):
        found = json_lines(dashvox(*command, FIVE_FIVE, TEN_OF_CLUBS, "--intents", "twice,near", "--json"))
        assert [(own["intent"], own["reason"]) for own in found] == [("twice", None), ("card", "disabled")]
        assert "choose from: card, count" in dashvox(*command, FIVE_FIVE, "--intents", "cart", status=1).stderr
    write_wav(silence := tmp_path / "silence.wav", quiet(2))
    waiting = "simulate", out, silence, "--stream", "--button", "--wake-wait", 1000, "--json"
    assert [(own["event"], own["end_sample"]) for own in json_lines(dashvox(*waiting, "--events"))] == [
        ("timeout", 16_000)
    ]
    assert not dashvox(*waiting).stdout
