import re

import pytest
from grammar.sentences import meanings
from num2words import num2words
from support import write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher


def load(folder, written, language="en"):
    return load_grammar(write_grammar(folder, f"public <a> = {written} {{n}};", locale=language))


@pytest.mark.parametrize("language", ["en", "de", "fr", "es", "it"])
@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("0..100", range(101)),
        ("-12..9,3", range(-12, 10, 3)),
        ("530..1710,10", range(530, 1711, 10)),
        ("16..28,0.5", [n / 2 for n in range(32, 57)]),
        ("87.5..108", [n / 10 for n in range(875, 1081)]),
    ],
)
def test_a_range_yields_its_values_and_no_others(tmp_path, language, written, values):
    found = meanings(load(tmp_path, written, language).words, 9)
    assert {float(slots["n"]) for _, slots in found.values()} == set(values)


@pytest.mark.parametrize("language", ["en", "de", "fr", "es", "it"])
def test_a_range_takes_the_words_of_its_numbers_alone(tmp_path, language):
    matcher = Matcher(load(tmp_path, "-20..115,5", language))
    for number in range(-30, 118):
        match = matcher.match(num2words(number, lang=language))
        assert match.slots == ({"n": str(number)} if number in range(-20, 116, 5) else {})


@pytest.mark.parametrize(
    ("written", "language", "said", "value"),
    [
        ("0..1,0.25", "en", "zero point seven five", "0.75"),
        ("0..1,0.25", "en", "point five", "0.5"),
        ("-1..1,0.5", "en", "minus zero point five", "-0.5"),
        ("-1..1,0.5", "en", "minus zero", None),
        ("20..22,0.5", "en", "twenty one point oh", "21.0"),
        ("20..22", "en", "twenty one point oh", None),
        ("0..20000,250", "en", "twelve fifty", "1250"),
        ("1..5", "de", "eine", "1"),
        ("2nd..4th", "en", "third", "3"),
        ("2nd..4th", "en", "first", None),
        ("1...6.", "de", "zweiten", "2"),
        ("1er..3e", "fr", "première", "1"),
        ("1º..12º", "es", "undécima", "11"),
    ],
)
def test_fractions_signs_and_ordinals(tmp_path, written, language, said, value):
    assert Matcher(load(tmp_path, written, language)).match(said).slots.get("n") == value


def test_a_range_is_no_larger_than_its_digits_need(tmp_path):
    assert len(load(tmp_path, "0..9999").words.arcs) < 60


@pytest.mark.parametrize(
    ("written", "language", "message"),
    [
        ("10..1", "en", "does not rise"),
        ("1..10,0", "en", "does not rise"),
        ("16..30,5", "de", "does not reach 30 in steps of 5"),
        ("87,5..108", "de", "is no range"),
        ("1..5,", "en", "is no range"),
        ("0..1000000", "en", "too wide"),
        ("1st..40th", "en", "between 1 and 31"),
        ("0..1,0.00001", "en", "too fine"),
        ("0..9999,0.001", "en", "more than 1,000,000 values"),
        ("1..5", "pl", "no numbers in language 'pl'"),
    ],
)
def test_a_bad_range_is_named(tmp_path, written, language, message):
    with pytest.raises(DashvoxError, match=f"test.jsgf:3:14: .*{re.escape(message)}"):
        load(tmp_path, written, language)
