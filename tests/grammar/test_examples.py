"""The car's commands in English and German. The speech is synthetic: it shows logic, and not accuracy."""

from functools import cache

import pytest
from support import EXAMPLES, synthesise

from dashvox import Recognizer
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher

TWINS = [
    ("take me to the airport", "bring mich zum Flughafen", "navigate", {"destination": "the airport"}),
    ("navigate to Oak Road", None, "navigate", {"destination": "Oak Rd"}),
    (None, "fahre in die Hauptstraße", "navigate", {"destination": "Hauptstr."}),
    ("take the second route", "nimm die zweite Route", "choose", {"choice": "2"}),
    ("tune to one oh one point one", "Frequenz hundert eins Komma eins", "tune", {"frequency": "101.1"}),
    ("tune to eight eighty A M", None, "tune", {"frequency": "880", "band": "AM"}),
    ("switch to U S B", "wechsle zu U S B", "change_source", {"source": "USB"}),
    ("set the volume to thirty percent", "Lautstärke auf dreißig Prozent", "set_volume", {"percent": "30"}),
    ("set the bass to minus three", "Bässe auf minus drei", "set_tone", {"tone": "bass", "level": "-3"}),
    (
        "set temperature to twenty one point five",
        "Temperatur auf einundzwanzigeinhalb",
        "set_temperature",
        {"degrees": "21.5"},
    ),
    ("dial one eight hundred double five two", "wähle eins achthundert fünf fünf zwo", "dial", {"number": "1800552"}),
    ("set departure to half past seven", "Abfahrt um halb acht", "set_departure", {"time": "07:30"}),
    (
        "remind me to take a break in half an hour",
        "erinnere mich in einer halben Stunde an eine Pause",
        "remind_break",
        {"after": "PT30M"},
    ),
]
MISHEARD = "wähle eins achthundert fünf fünf zwo"
FILES = {"en-us": "car.jsgf", "de": "auto.jsgf"}
# `europe` doubts this German voice. A refusal does not excuse a wrong best hypothesis, so each has its own limit.
MOST_MISHEARD, MOST_REFUSED = {"en-us": 0, "de": 1}, {"en-us": 0, "de": 4}


@cache
def grammar(voice):
    return load_grammar(EXAMPLES / FILES[voice])


@pytest.mark.parametrize(("column", "voice"), list(enumerate(FILES)))
def test_commands_are_understood_typed_and_spoken(tmp_path, column, voice):
    typed, recognizer = Matcher(grammar(voice)), Recognizer(EXAMPLES / FILES[voice])
    misheard, refused = [], []
    for *texts, intent, slots in TWINS:
        if text := texts[column]:
            match = typed.match(text)
            assert (match.intent, match.slots, match.alternatives) == (intent, slots, ()), text
        if text and text != MISHEARD:
            heard = recognizer.recognize(synthesise(text, tmp_path / "said.wav", voice))
            misheard += [text] * ((heard.intent, heard.slots) != (intent, slots))
            refused += [text] * (not heard.accepted)
    assert set(misheard) <= set(refused), "a wrong result was accepted"
    assert len(misheard) <= MOST_MISHEARD[voice], misheard
    assert len(refused) <= MOST_REFUSED[voice], refused


def test_a_german_phone_number_is_right_or_refused(tmp_path):
    heard = Recognizer(EXAMPLES / "auto.jsgf").recognize(synthesise(MISHEARD, tmp_path / "said.wav", "de"))
    assert heard.slots == {"number": "1800552"} or not heard.accepted


def test_the_twins_have_the_same_intents_and_slots():
    def names(graph):
        steps = [*graph.endings.values(), *(arc for arcs in graph.arcs for arc in arcs)]
        return {(mark.kind, mark.name) for step in steps for mark in step.marks}

    assert names(grammar("en-us").words) == names(grammar("de").words)
    assert grammar("en-us").warnings == grammar("de").warnings == []


def test_values_that_a_car_cannot_take_are_outside_the_grammar():
    typed = Matcher(grammar("en-us"))
    texts = "tune to 120.5", "tune to 885 AM", "set temperature to 45", "set volume to 101%", "dial five five"
    assert [text for text in texts if typed.match(text).accepted] == []
