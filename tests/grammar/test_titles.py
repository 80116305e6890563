"""Titles of music, and other names with a part that nobody says."""

import pytest
from support import synthesise, write_grammar

from dashvox import Recognizer
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.language.titles import without_version

SONGS = """
    Yesterday (Remastered 2015)
    Yellow - Live at Leeds
    Yellow
    Creep (Acoustic)
    Creep - Radio Edit
    (Don't Fear) The Reaper - Single Version
    Frankfurt (Oder)
    Frankfurt am Main (Hbf)
    Halle (Saale)
"""


@pytest.mark.parametrize(
    "title",
    [
        "Blue Sky (2011 Remaster)",
        "Blue Sky - Remastered 1999",
        "Blue Sky – Mono / 2009 Remaster",
        "Blue Sky [feat. Al & Bo] (Club Mix)",
        "Blue Sky ft. Al - Live",
        'Blue Sky - From "Up"',
        "03. Blue Sky [Explicit]",
        "Blue Sky (Neufassung)",
        "Blue Sky - Version acoustique",
        "Blue Sky (En Vivo)",
        "Blue Sky - Remasterizado",
        "Blue Sky - Dal Vivo a Roma",
    ],
)
def test_a_version_is_left_out(title):
    assert without_version(title) == "Blue Sky"


@pytest.mark.parametrize(
    "title", ["Wings - Live and Let Die", "Al - Single Ladies", "Old Ft. Worth", "Köln - Ost", "(Remix)", "17. Juni"]
)
def test_what_only_looks_like_a_version_stays(title):
    assert without_version(title) == title


@pytest.fixture
def files(tmp_path):
    (songs := tmp_path / "songs.txt").write_text(SONGS, "utf-8")
    return write_grammar(tmp_path, "public <play> = play <song>;"), {"song": songs}


def test_a_short_name_finds_its_entry_and_takes_no_other_entrys_place(files):
    matcher = Matcher(load_grammar(*files))
    expected = {
        "yesterday": "Yesterday (Remastered 2015)",
        "yesterday remastered twenty fifteen": "Yesterday (Remastered 2015)",
        "yellow": "Yellow",
        "the reaper": "(Don't Fear) The Reaper - Single Version",
        "don't fear the reaper": "(Don't Fear) The Reaper - Single Version",
        "creep acoustic": "Creep (Acoustic)",
        "halle": "Halle (Saale)",
        "frankfurt am main": "Frankfurt am Main (Hbf)",
    }
    matches = {text: matcher.match(f"play {text}") for text in expected}
    assert {text: match.slots["song"] for text, match in matches.items() if not match.alternatives} == expected
    assert matcher.match("play creep").candidates == ("Creep (Acoustic)", "Creep - Radio Edit")
    assert not matcher.match("play frankfurt").accepted


def test_a_short_name_is_heard(files, tmp_path):
    heard = Recognizer(files[0], lists=files[1]).recognize(synthesise("play yesterday", tmp_path / "said.wav"))
    assert heard.slots == {"song": "Yesterday (Remastered 2015)"}
