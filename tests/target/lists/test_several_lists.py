"""Several run-time lists, their languages, and saved lists."""

import pytest
from support import FIVE_FIVE, FIXTURES, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox, json_lines, write_grammar

from dashvox import DashvoxError, Listening, Recognizer, read_audio

RULES = "public <play> = <rank> of <suit>; public <pair> = five <rank>;"


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lists")
    (folder / "ranks.txt").write_text("Ten\nSeven\nFive\n")
    (folder / "suits.csv").write_text("name,language,value\nclubs,,C\nhearts,nl,H\n")
    return write_grammar(folder, RULES)


@pytest.fixture(scope="module")
def recognizer(grammar):
    return Recognizer(grammar, reserve=["rank:20", "suit"])


@pytest.fixture(scope="module")
def build(grammar):
    dashvox("build", "-g", grammar, "--reserve", "suit:5", "--reserve", "rank:20", "-o", grammar.parent / "out")
    return grammar.parent / "out"


def fills(grammar):
    return "--fill", f"rank={grammar.parent / 'ranks.txt'}", "--fill", f"suit={grammar.parent / 'suits.csv'}"


def hear(stream, path):
    return next(stream.decode(read_audio(path)))


def test_one_list_is_replaced_and_the_other_stays(recognizer):
    stream = recognizer.stream(Listening())
    stream.set_list("rank", recognizer.make_list("rank", ["Ten", "Five"]))
    assert hear(stream, FIVE_FIVE).slots == {"rank": "Five"} and not hear(stream, TEN_OF_CLUBS).accepted
    stream.set_list("suit", recognizer.make_list("suit", ["hearts", "clubs"], by_spelling=True))
    assert hear(stream, TEN_OF_CLUBS).slots == {"rank": "Ten", "suit": "clubs"}
    stream.set_list("rank", recognizer.make_list("rank", ["Seven"]))
    assert hear(stream, SEVEN_OF_CLUBS).slots == {"rank": "Seven", "suit": "clubs"}
    stream.set_list("suit", None)
    assert not hear(stream, SEVEN_OF_CLUBS).accepted


def test_a_list_that_is_refused_leaves_the_old_one(recognizer, tmp_path):
    stream, good = recognizer.stream(Listening()), recognizer.make_list("rank", ["Five"])
    german = Recognizer(write_grammar(tmp_path, "public <a> = <rank>;", locale="de"), reserve="rank", list_languages=[])
    stream.set_list("rank", good)
    for slot, data, cause in (
        ("song", good, "no such intent or reserved slot"),
        ("rank", good[:-4], "damaged"),
        ("rank", good[:50] + b"x" + good[51:], "damaged"),
        ("rank", good[:4] + b"\2" + good[5:], "later format"),
        ("rank", german.make_list("rank", ["fünf"]), "another model"),
    ):
        with pytest.raises(DashvoxError, match=cause):
            stream.set_list(slot, data)
    assert hear(stream, FIVE_FIVE).accepted


def test_a_list_of_version_1_opens(recognizer):
    stream = recognizer.stream(Listening())
    stream.set_list("rank", (FIXTURES / "v1.list").read_bytes())
    assert hear(stream, FIVE_FIVE).slots == {"rank": "Five"}


@pytest.mark.parametrize("by_spelling", [False, True])
def test_an_english_name_in_a_german_grammar(tmp_path, by_spelling):
    (tmp_path / "titles.csv").write_text("name,language\nSeven of Clubs,en\nSieben Brücken,\nLa vie en rose,fr\n")
    recognizer = Recognizer(write_grammar(tmp_path, "public <a> = [spiele] <song>;", locale="de"), reserve="song")
    stream = recognizer.stream(Listening())
    stream.set_list("song", recognizer.make_list("song", tmp_path / "titles.csv", by_spelling=by_spelling))
    result = hear(stream, SEVEN_OF_CLUBS)
    assert (result.accepted, result.slots, result.words[0].language) == (True, {"song": "Seven of Clubs"}, "en")


def test_the_head_unit_fills_both_and_takes_back_a_saved_list(build, grammar, tmp_path):
    saved, expected = tmp_path / "suits.list", {"rank": "Ten", "suit": "C"}
    run = dashvox(
        "simulate", build, TEN_OF_CLUBS, "--json", *fills(grammar), "--by-spelling", "--save-list", f"suit={saved}"
    )
    assert json_lines(run)[0]["slots"] == expected and "suits.csv:3: 'hearts' is read as en, not nl" in run.stderr
    run = dashvox("simulate", build, TEN_OF_CLUBS, "--json", *fills(grammar)[:3], f"suit={saved}")
    assert json_lines(run)[0]["slots"] == expected
    saved.write_bytes(saved.read_bytes()[:-1])
    assert (
        "suits.list: this saved list is refused"
        in dashvox("simulate", build, "-", "--fill", f"suit={saved}", status=1).stderr
    )


def test_lists_and_intents_are_proven(build, grammar):
    run = dashvox("verify", build, FIVE_FIVE, *fills(grammar), "--by-spelling", "--intents", "play")
    assert "Bit-exact" in run.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--reserve", "rank:0", "--reserve", "suit"], "'0' is no size"),
        (["--reserve", "rank:many", "--reserve", "suit"], "'many' is no size"),
        (["--reserve", "rank:5", "--reserve", "rank:6"], "is given twice"),
        (["--reserve", "rank", "--reserve", "suit", "--reserve", "song"], "uses no rule <song>"),
        (["--reserve", "rank", "--reserve", "suit", "--list-languages", "nl"], "--list-languages nl: the model knows"),
        (["--reserve", "rank", "--reserve", "suit", "--partial-names", "city"], "that slot has no list"),
    ],
)
def test_a_bad_slot_size_or_language_is_named(grammar, tmp_path, options, message):
    assert message in dashvox("build", "-g", grammar, *options, "-o", tmp_path / "out", status=1).stderr
    assert not (tmp_path / "out").exists()


def test_a_fill_for_no_slot_names_the_slots(build):
    run = dashvox("simulate", build, TEN_OF_CLUBS, "--fill", "song=songs.txt", status=1)
    assert "no reserved slot <song>; write --fill rank=FILE or --fill suit=FILE" in run.stderr
