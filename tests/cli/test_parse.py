import pytest
from support import TEN_OF_CLUBS, dashvox, json_lines, write_grammar


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "streets.txt").write_text("Elm Rd\nRose Gdn\n")
    path = write_grammar(tmp_path, "public <go> = go to <street> [now]; public <level> = level 1..5 {n};")
    return "--grammar", path, "--list", f"street={tmp_path / 'streets.txt'}"


def test_text_outside_the_grammar_is_a_result(grammar):
    inside, outside = json_lines(dashvox("parse", *grammar, "--json", "go to elm road", "level six"))
    assert inside.items() >= {"text": "go to elm road", "accepted": True, "intent": "go"}.items()
    assert inside["slots"] == {"street": "Elm Rd"}
    assert (outside["accepted"], outside["intent"], outside["slots"]) == (False, None, {})
    assert (outside["stopped_at"], outside["expected"]) == ("six", ["five", "four", "one", "three", "two"])


def test_sentences_come_from_standard_input_and_forms_from_a_lexicon(tmp_path, grammar):
    (tmp_path / "own.txt").write_text("Gdn = garden\n")
    run = dashvox(
        "parse", *grammar, "--lexicon", tmp_path / "own.txt", "-", input="go to rose garden\n\ngo to elm rd no\n"
    )
    assert run.stdout.splitlines() == [
        '"go to rose garden" -> go {street=Rose Gdn}',
        '"go to elm rd no" -> rejected: "no" does not fit after "go to elm rd"; expected the end, now',
    ]


def test_samples_are_printed_with_their_meanings(grammar):
    lines = json_lines(dashvox("parse", *grammar, "--samples", 4, "--json"))
    assert [line["intent"] for line in lines] == ["go", "level"] * 2


def test_it_needs_something_to_do(grammar):
    assert "--samples" in dashvox("parse", *grammar, status=1).stderr


@pytest.mark.parametrize(("command", "argument"), [("parse", "ten of clubs"), ("recognize", TEN_OF_CLUBS)])
def test_a_grammars_warnings_are_printed(tmp_path, command, argument):
    run = dashvox(command, "-g", write_grammar(tmp_path, "public <a> = ten of clubs | $card;"), argument)
    assert "test.jsgf:3:29: '$card' is read as a word" in run.stderr and "-> a" in run.stdout
