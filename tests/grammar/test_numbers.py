import pytest
from grammar.sentences import paths, slots_of
from support import write_grammar

from dashvox.grammar.loader import load_grammar
from dashvox.reference.result import slot_text

SAID = {
    "en": "ninety eight point nine=98.9; a hundred and one=101; two thousand and five=2005; forty thousand=40000",
    "de": "achtundneunzig komma neun=98.9; hundert eins=101; zwei tausend fünf=2005; tausend dreihundert elf=1311",
    "fr": "quatre-vingt-dix-huit virgule neuf=98.9; cent un=101; deux mille cinq=2005; soixante-et-onze=71",
    "es": "noventa y ocho coma nueve=98.9; ciento uno=101; dos mil cinco=2005; cien=100; quinientos veinte=520",
    "it": "novantotto virgola nove=98.9; cento uno=101; due mila cinque=2005; mille=1000; ventitré=23",
}


def numbers(folder, language, rule):
    rules = f"import <dashvox.numbers_{language}.*>; public <say> = <{rule}> {{n}};"
    return load_grammar(write_grammar(folder, rules, locale=language)).words


@pytest.mark.parametrize("language", SAID)
def test_numbers_yield_their_values(tmp_path, language):
    graph = numbers(tmp_path, language, "number")
    for sentence, value in (pair.split("=") for pair in SAID[language].split("; ")):
        assert slots_of(graph, sentence, "n") == {value}


@pytest.mark.parametrize("language", SAID)
def test_every_number_below_a_thousand_can_be_said(tmp_path, language):
    values = {slot_text("n", events) for _, events, _ in paths(numbers(tmp_path, language, "below1000"), 6)}
    assert values == set(map(str, range(1000)))


def test_digit_strings_keep_leading_zeros(tmp_path):
    assert slots_of(numbers(tmp_path, "en", "digits"), "oh zero seven one", "n") == {"0071"}
