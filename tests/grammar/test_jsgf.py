import re

import pytest
from grammar.sentences import meanings
from support import EXAMPLES, write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.language.words import Word


def test_public_rules_are_intents_and_tags_are_slots(tmp_path):
    rules = 'public <go> = to ("new york" | home {place=house}) {said}; public <stop> = stop [now {when}];'
    assert meanings(load_grammar(write_grammar(tmp_path, rules)).words) == {
        "to new york": ("go", {"said": "new york"}),
        "to home": ("go", {"said": "home", "place": "house"}),
        "stop": ("stop", {}),
        "stop now": ("stop", {"when": "now"}),
    }


def test_prefixes_and_suffixes_are_shared(tmp_path):
    graph = load_grammar(write_grammar(tmp_path, "public <a> = turn the fan on now | turn the light on now;")).words
    assert sum(map(len, graph.arcs)) == 6


def test_an_import_keeps_its_own_language(tmp_path):
    write_grammar(tmp_path, "public <ville> = paris; <hidden> = x;", "french", "fr-FR")
    main = write_grammar(tmp_path, "import <french.*>; public <go> = nach <ville>;", locale="de-DE")
    assert load_grammar(main).vocabulary() == [Word("nach", "de"), Word("paris", "fr")]


@pytest.mark.parametrize(
    ("rules", "place", "remedy"),
    [
        ("public <a> = (x | y;", "3:20", "close the group"),
        ("public <a> = x\npublic <b> = y;", "4:12", "';'"),
        ("public <a> = <colour>; <color> = red;", "3:14", "did you mean <color>"),
        ("public <a> = <a> x | y;", "3:14", "refers to itself"),
        ("public <a> = /2/ x | y;", "3:14", "no weight"),
        ('public <a> = "x;', "3:14", "not closed"),
        ("public <a> = x {slot;", "3:16", "not closed"),
        ("public <a> = x;\n<a> = y;", "4:1", "already at"),
        ("import <absent.*>; public <a> = x;", "3:8", "was not found"),
        ("<a> = x;", "1:1", "no public rule"),
        ("public <a> = <VOID> x;", "3:8", "can be spoken"),
        ("public <a> = " + "[" * 400 + "x" + "]" * 400 + ";", "3:8", "nested more than"),
    ],
)
def test_errors_give_file_line_and_column(tmp_path, rules, place, remedy):
    with pytest.raises(DashvoxError, match=f"test.jsgf:{place}: .*{re.escape(remedy)}"):
        load_grammar(write_grammar(tmp_path, rules))


def test_the_car_example_covers_its_four_domains():
    found = meanings(load_grammar(EXAMPLES / "car.jsgf").words, 4)
    assert found["navigate to New York"] == ("navigate", {"destination": "New York"})
    assert found["tune to ninety eight"] == ("tune", {"frequency": "98"})
    assert found["set temperature to nineteen"] == ("set_temperature", {"degrees": "19"})
    assert found["call mom at work"] == ("call", {"contact": "mom", "line": "work"})
