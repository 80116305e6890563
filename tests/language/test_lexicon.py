import unicodedata

import pytest

from dashvox import DashvoxError
from dashvox.language import ipa
from dashvox.language.lexicon import look_up, read_lexicon
from dashvox.language.spoken import spoken_words
from dashvox.language.words import Word


def phones(text, language="en", user=None):
    word = Word(text, language)
    return [" ".join(variant) for variant in look_up([word], user or {}).pronunciations[word]]


def lexicon(folder, text):
    (folder / "words.dict").write_text(text, "utf-8")
    return read_lexicon(folder / "words.dict")


def test_the_user_comes_first_then_cmudict_then_espeak(tmp_path):
    user = lexicon(tmp_path, "radio R AE D IY OW\n")
    words = [Word(text, "en") for text in ("Radio", "fan", "zorblat")]
    found = look_up(words, user)
    assert found.pronunciations[words[0]] == [("R", "AE", "D", "IY", "OW")]
    assert found.pronunciations[words[1]] == [("F", "AE", "N")]
    assert found.pronunciations[words[2]][0][0] == "Z"
    assert found.guessed == [words[2]]


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMUdict\nROUTE  R UW1 T\nROUTE(1)  R AW1 T\n",
        "route r uw t\n\nroute(2) r aw t # Sphinx\n",
        "<unk> SPN\nroute 1.0 R_B UW1_I T_E\nroute\t0.5\tR AW T\n",
        "route /ɹuːt/\nroute ɹ aʊ t\n",
    ],
)
def test_lexicon_styles(tmp_path, text):
    assert phones("route", user=lexicon(tmp_path, text)) == ["R UW T", "R AW T"]


@pytest.mark.parametrize("line", ["radio R EY XX", "radio r ey d xx", "radio", "radio 0.5"])
def test_a_bad_entry_is_named(tmp_path, line):
    with pytest.raises(DashvoxError, match=r"words.dict:2: "):
        phones("radio", user=lexicon(tmp_path, f"fan F AE N\n{line}\n"))


def test_foreign_words_are_ipa_with_the_user_on_top(tmp_path):
    assert phones("Köln", "de") == phones(unicodedata.normalize("NFD", "KÖLN"), "de") == ["k œ l n"]
    assert phones("Soest", "de", lexicon(tmp_path, "soest /ˈzoːst/")) == ["z oː s t"]
    assert "z" in phones("États-Unis", "fr")[0]  # the liaison
    assert phones("21", "de") == phones("ein und zwanzig", "de")


def test_text_is_normalised():
    assert spoken_words("L’Haÿ-les-Roses, (98.9) İzmir & Co.") == ["l'haÿ", "les", "roses", "98.9", "izmir", "&", "co"]


def test_a_missing_sound_becomes_the_nearest():
    assert ipa.fit(["yː", "ʏ", "aɪ", "ɸ"], ("a", "i", "u", "y", "f", "k")) == ("y", "y", "a", "i", "f")
    assert ipa.fit(["ɲ"], ("n", "j")) == ("n", "j")


def test_a_french_mute_e_may_be_sounded():
    assert phones("porte", "fr") == ["p ɔ ʁ t", "p ɔ ʁ t ə"]
    assert len(phones("port", "fr")) == len(phones("musée", "fr")) == len(phones("que", "fr")) == 1
    assert phones("une", "fr") == ["y n", "y n ə"]


def test_french_un_may_be_said_as_in():
    assert phones("lundi", "fr") == ["l œ̃ d i", "l ɛ̃ d i"]
    assert phones("vin", "fr") == ["v ɛ̃"]
