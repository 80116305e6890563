"""Words that the grammar lacks are refused. Sentences that no recording has are synthetic speech."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import (
    CARDS_GRAMMAR,
    SEVEN_OF_CLUBS,
    SHARED,
    THREE_CARDS,
    cards_tables,
    dashvox,
    json_lines,
    needs_shared,
    quiet,
    synthesise,
    talk,
    write_grammar,
)

from dashvox import Listening, Recognizer, read_audio
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.engines.native import open_tables
from dashvox.reference.base.stages import Stage

OPPOSITES = {
    "lock the tailgate": "unlock the tailgate",
    "turn on the fog lights": "turn off the fog lights",
    "mute the navigation": "unmute the navigation",
    "increase the temperature": "decrease the temperature",
    "activate lane keeping": "deactivate lane keeping",
    "fold the mirrors": "unfold the mirrors",
    "enable the parking sensors": "disable the parking sensors",
    "disconnect my phone": "connect my phone",
}


@pytest.fixture(scope="module")
def one_sided(tmp_path_factory):
    rules = "\n".join(f"public <{text.split()[0]}> = {text};" for text in OPPOSITES)
    return write_grammar(tmp_path_factory.mktemp("opposites"), rules)


recognizer_of = cache(Recognizer)


@pytest.mark.parametrize(("command", "opposite"), OPPOSITES.items())
def test_a_command_is_accepted_and_its_opposite_is_not(one_sided, tmp_path, command, opposite):
    right, wrong = (recognizer_of(one_sided).recognize(synthesise(t, tmp_path / "a.wav")) for t in (command, opposite))
    assert (right.text, right.accepted, wrong.accepted) == (command, True, False)


@needs_shared
def test_a_real_off_is_not_taken_for_on(tmp_path):
    folder, recognizer = SHARED / "data/tasks/keywords", Recognizer(write_grammar(tmp_path, "public <a> = on;"))
    texts, files = (dict(map(str.split, (folder / name).read_text().splitlines())) for name in ("text", "wav.scp"))
    on, off = (
        [recognizer.recognize(folder / files[name]).accepted for name in texts if texts[name] == word]
        for word in ("on", "off")
    )
    assert len(off) > 10 and np.mean(off) <= 0.05 and np.mean(on) > 0.75


def test_the_explanation_names_the_word_and_its_competitor(one_sided, tmp_path):
    arguments = (
        "recognize",
        "--explain",
        "--grammar",
        one_sided,
        synthesise("turn off the fog lights", tmp_path / "a.wav"),
    )
    (line,) = json_lines(dashvox(*arguments, "--json"))
    first, *_ = factors = line["explanation"]["factors"]
    assert (first["word"], first["competitor"]) == ("on", "off") and first["margin"] < 0
    assert min(first["evidence"], key=first["evidence"].get).startswith("margin over")
    assert np.prod([factor["probability"] for factor in factors]) == pytest.approx(line["confidence"], abs=0.002)
    assert 'loses to "off" by' in dashvox(*arguments).stdout
    assert "explanation" not in json_lines(dashvox("recognize", *arguments[2:], "--json"))[0]


def test_an_explanation_needs_a_model_with_factors():
    run = dashvox("recognize", "--explain", "-m", "en-lda", "-g", CARDS_GRAMMAR, SEVEN_OF_CLUBS, status=1)
    assert "dashvox calibrate" in run.stderr


def margins(tables, samples):
    """The same in C and in the reference."""
    expected = reference_trace(tables, samples, Listening())
    assert first_difference(expected, bridge_trace(open_tables(tables), samples, Listening())) is None
    return np.array(expected.rows[Stage.COMPETITORS])


def test_silence_after_a_command_does_not_push_its_steps_out():
    alone, held = (margins(cards_tables(), np.append(read_audio(SEVEN_OF_CLUBS), quiet(s))) for s in (0.5, 10))
    assert held[0].any() and np.array_equal(alone[0], held[0])


def test_words_whose_steps_are_no_longer_kept_are_not_rescored():
    rescored = margins(replace(cards_tables(), kept_steps=60), read_audio(THREE_CARDS)).any(axis=1)
    assert rescored[-1] and not rescored[0]


def test_rescoring_amid_talk_equals_the_reference():
    assert margins(cards_tables(), talk()[:80_000]).any()


def test_a_list_that_is_filled_at_run_time_has_competitors(tmp_path):
    recognizer = Recognizer(write_grammar(tmp_path, "public <a> = seven of <name>;"), reserve="name")
    contacts = [("Clubs", "K L AH B Z")]
    filled, *_ = recognizer._image.with_contacts(contacts, recognizer._image.contacts_size(contacts))
    trace = bridge_trace(filled, read_audio(SEVEN_OF_CLUBS), Listening())
    assert trace.results[0].slots == {"name": "Clubs"} and trace.rows[Stage.COMPETITORS][-1][0] > 0
