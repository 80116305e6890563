"""The sentences that the page suggests."""

import re

import pytest
from support import EXAMPLES, write_grammar

from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.page.suggestions import grammar_examples, suggestions


def suggested(path, lists=None):
    grammar = load_grammar(path, lists)
    found, match = suggestions(grammar, {}, grammar_examples(path)), Matcher(grammar).match
    assert all(match(text).accepted and match(text).intent == intent for intent in found for text in found[intent])
    return found


def test_the_car_has_a_city_and_a_whole_phone_number():
    found = suggested(EXAMPLES / "car.jsgf")
    assert re.search(
        "Boston|Chicago|Denver|Detroit|Houston|Angeles|York|Francisco|Seattle|Louis|Worth", found["navigate"][0]
    )
    assert all(re.fullmatch(r"dial (the number )?(five ){3}\w+ one \w+ \w+", text) for text in found["dial"])


@pytest.mark.parametrize(
    ("locale", "rule", "pattern"),
    [
        ("de", "nimm die 1te..5te {n} Route", r"nimm die \w+te Route"),
        ("de", "nimm den 1te..5te {n} Weg", r"nimm den \w+ten Weg"),
        ("es", "toma la <ordinal> {n} salida", r"toma la (\w+ )?\w+a salida"),
        ("it", "prendi il <ordinal> {n} percorso", r"prendi il \w+o percorso"),
        ("en", "get (a | an) (apple | pear | egg | plum | fig) {fruit}", r"get (a [pf]|an [ae])\w+"),
        ("fr", "appelle le <phone_number> {n}", r"appelle le (cinq ){3}zéro un \w+ \w+"),
        ("fr", "allume (le | l') (autoradio | chauffage) {x}", r"allume (l'autoradio|le chauffage)"),
        ("de", "Pause in <duration> {d}", r"(?i)Pause in (zwanzig Minuten|zwei Stunden)"),
        ("en", "wake me at <time> {t}", r"wake me at (seven thirty|nine o'clock)"),
        ("es", "alarma a <time> {t}", r"alarma a (las )?(siete y media|nueve)"),
        ("it", "sveglia <time> {t}", r"sveglia (le )?(sette e trenta|nove)"),
        ("fr", "réveil à <time> {t}", r"réveil à (sept heures trente|neuf heures)"),
    ],
)
def test_articles_agree_and_numbers_are_said_plainly(tmp_path, locale, rule, pattern):
    imports = f"import <dashvox.numbers_{locale}.*>; import <dashvox.times_{locale}.*>;"
    (texts,) = suggested(write_grammar(tmp_path, f"{imports} public <a> = {rule};", locale=locale)).values()
    assert len(texts) >= 2 and [text for text in texts if not re.fullmatch(pattern, text)] == []


def test_a_grammars_examples_come_first_and_a_list_gets_a_sentence(tmp_path):
    rules = "/** Drives.\n * @example go home\n * @example go to Bath */ public <go> = go (home | to <city>);"
    (tmp_path / "a.txt").write_text("York\n")
    found = suggested(write_grammar(tmp_path, rules + "public <b> = stop;"), {"city": tmp_path / "a.txt"})
    assert found == {"b": ["stop"], "go": ["go home", "go to York"]}
