"""Mixed grammars. The speech is synthetic: it shows that the parts fit, and says nothing of accuracy."""

import numpy as np
import pytest
from support import (
    BRIEF_UNIT,
    CARDS,
    CARDS_GRAMMAR,
    EXAMPLES,
    TEN_OF_CLUBS,
    dashvox,
    synthesise,
    write_grammar,
    write_wav,
)

from dashvox import DashvoxError, Listening, Recognizer, read_audio

NAVIGATION = EXAMPLES / "navigation.jsgf"
PLACES = {"ziel": EXAMPLES / "places.csv"}


@pytest.fixture(scope="module")
def navigation():
    return Recognizer(NAVIGATION, lists=PLACES)


def command(folder, place, voice):
    parts = [synthesise(*said) for said in (("fahre nach", folder / "a.wav", "de"), (place, folder / "b.wav", voice))]
    return np.concatenate(list(map(read_audio, parts)))


@pytest.mark.parametrize(
    ("place", "voice", "language"),
    [
        ("Aix-en-Provence", "fr", "fr"),
        ("Civitavecchia", "it", "it"),
        ("San Sebastián", "es", "es"),
        ("Civitavecchia", "de", "it"),
    ],
)
def test_a_foreign_name_said_natively_or_as_it_is_spelled(navigation, tmp_path, place, voice, language):
    result = navigation.recognize(command(tmp_path, place, voice))
    assert (result.intent, result.slots) == ("navigieren", {"ziel": place})
    assert [word.language for word in result.words] == ["de", "de", language]


def test_the_navigation_example_builds_and_verifies(tmp_path):
    dashvox("build", "--grammar", NAVIGATION, "--list", f"ziel={PLACES['ziel']}", "-o", tmp_path / "out")
    file = write_wav(tmp_path / "c.wav", command(tmp_path, "Milano", "it"))
    assert "Bit-exact" in dashvox("verify", tmp_path / "out", *BRIEF_UNIT, file).stdout


def test_english_is_still_understood():
    recognizer = Recognizer(CARDS_GRAMMAR, model="europe")
    assert {path: recognizer.recognize(path).text for path in CARDS} == CARDS


def test_homophones_come_back_as_alternatives(tmp_path):
    names = 'name,pronunciation,value\nClubs,,1\nKlubz,K L AH1 B Z,2\nClubs,,"say ""3"" \\ */ ??/ %s"\nHearts,,4\n'
    (tmp_path / "suits.csv").write_text(names)
    recognizer = Recognizer(
        write_grammar(tmp_path, "public <a> = ten of <suit>;"), lists={"suit": tmp_path / "suits.csv"}
    )
    best = recognizer.recognize(TEN_OF_CLUBS, Listening(nbest=3))
    assert {(r.slots["suit"], r.cost) for r in (best, *best.alternatives)} == {
        (value, best.cost) for value in ("1", "2", 'say "3" \\ */ ??/ %s')
    }


def test_a_language_that_the_model_lacks_is_named(tmp_path):
    with pytest.raises(DashvoxError, match=r"test\.jsgf:3:14: 'hej' is in language 'sv'"):
        Recognizer(write_grammar(tmp_path, "public <a> = hej;", locale="sv-SE"))


def test_a_french_word_may_lend_its_consonant_to_a_vowel(tmp_path):
    (tmp_path / "words.dict").write_text("autres /otʁ/\nzautres /zotʁ/\nlais /le/\nles /le/\ndeux /dø/\n", "utf-8")

    def states(rule):
        grammar = write_grammar(tmp_path, f"public <a> = {rule};", locale="fr-FR")
        compiled = Recognizer(grammar, lexicons=[tmp_path / "words.dict"])._compiled
        return set(compiled.states[compiled.tables.node_columns])  # without those that only competitors use

    assert states("les autres") == states("lais (autres | zautres)") > states("lais autres")
    assert states("les deux") == states("lais deux")
