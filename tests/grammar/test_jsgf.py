import re

import pytest
from grammar.sentences import meanings
from support import write_grammar

from dashvox import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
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
    ],
)
def test_errors_give_file_line_and_column(tmp_path, rules, place, remedy):
    with pytest.raises(DashvoxError, match=f"test.jsgf:{place}: .*{re.escape(remedy)}"):
        load_grammar(write_grammar(tmp_path, rules))


@pytest.mark.parametrize(
    ("tag", "slots"),
    [
        ("{a {b}", {"a {b": "x"}),
        (r"{ {nasty \\looking\\ tag\} }", {"{nasty \\looking\\ tag}": "x"}),
        (r"{side\='left'}", {"side": "'left'"}),
        (r"{path=C:\temp\=1}", {"path": r"C:\temp\=1"}),
        (r"{a\\=b}", {"a\\": "b"}),
    ],
)
def test_a_tag_may_hold_any_character(tmp_path, tag, slots):
    assert meanings(load_grammar(write_grammar(tmp_path, f"public <a> = x {tag};")).words) == {"x": ("a", slots)}


def test_rules_and_groups_nest_to_any_depth(tmp_path):
    chain = "".join(f"<r{n}> = stop | go <r{n + 1}> {{=}};" for n in range(320))
    matcher = Matcher(load_grammar(write_grammar(tmp_path, f"public <a> = <r0>; {chain} <r320> = end;")))
    assert matcher.match("go " * 320 + "end").accepted and not matcher.match("go " * 319 + "end").accepted
    rules = "public <a> = " + "[" * 3000 + "x" + "]" * 3000 + ";"
    assert meanings(load_grammar(write_grammar(tmp_path, rules)).words).keys() == {"x"}


@pytest.mark.parametrize(
    ("written", "column", "remedy"),
    [
        ("on:true", 16, "on {=true}"),
        (":true", 16, "<NULL> {=true}"),
        ("$album", 16, "<album>"),
        ("@album", 16, "<album>"),
        ("y {3}", 18, "write it out"),
        ("y {1,4}", 18, "write it out"),
        ("y {side:left}", 18, "{side=left}"),
        ("y {side | z {level}", 18, "close it"),
    ],
)
def test_other_formats_syntax_gets_a_warning(tmp_path, written, column, remedy):
    (warning,) = load_grammar(write_grammar(tmp_path, f"public <a> = x {written};")).warnings
    assert f"test.jsgf:3:{column}: " in warning and remedy in warning


def test_times_prices_and_quotations_get_none(tmp_path):
    rules = 'public <a> = 7:30 {time=7:30} | $5 {=5} | "on:true" | "1..5" {x2};'
    assert load_grammar(write_grammar(tmp_path, rules)).warnings == []


def test_the_library_gives_way_to_the_users_rules_and_ignores_their_lists(tmp_path):
    write_grammar(tmp_path, "public <percent> = half | full;", "own")
    (tmp_path / "units.txt").write_text("miles\n")
    rules = "import <dashvox.numbers_en.*>; import <own.*>; public <a> = <percent> <below100> {n} <unit>;"
    matcher = Matcher(load_grammar(write_grammar(tmp_path, rules), {"unit": tmp_path / "units.txt"}))
    assert matcher.match("half twenty two miles").slots == {"n": "22", "unit": "miles"}
