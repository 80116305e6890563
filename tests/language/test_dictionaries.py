"""Pronunciation dictionaries in the notations and layouts of their publishers. The entries are model-written."""

import re

import pytest
from support import FIXTURES, SEVEN_OF_CLUBS, dashvox, write_grammar

from dashvox import DashvoxError, Recognizer
from dashvox.language.espeak import espeak_version
from dashvox.language.ipa import clean_symbols
from dashvox.language.lexicon import Transcription, look_up, read_lexicon
from dashvox.language.words import Word

IPA = {
    "en": """
        tʰ aj m = T AY M; ɹ ow d = R OW D; h aw s = HH AW S; v ɔj s = V OY S; f əw n = F OW N; p l ej = P L EY
        b ɐ ʔ n̩ = B AH T AX N; c ʎ iː n = K L IY N; mʲ ʉː z ɪ k = M Y UW Z IH K; ɲ iː d = N IY D; ɟ ɪ v = G IH V
        kʰ ɒː ɫ = K AO L; tʰ ej b ɫ̩ = T EY B AX L; ə w ej = AX W EY; cʷ ɪ k = K W IH K; d̪ ɪ s = DH IH S
        θ ɪ ɲ c ɪ ŋ = TH IH NG K IH NG; ɹ ɪ ð m̩ = R IH DH AX M; n əw ə = N OW AX; ç iː t = HH IY T
        /ˈɹeɪdɪəʊ/ = R EY D IH OW; /əˈweɪ/ = AX W EY; /ɐbˈaʊt/ = AX B AW T; /ˈkət/ = K AH T; /ðɛː/ = DH EH
        /prʌɪs/ = P R AY S; /nekst/ = N EH K S T; /ˈwɔːt̬ər/ = W AO T ER; /t͡ʃɜː(ɹ)t͡ʃ/ = CH ER CH; /ʤɔɪ/ = JH OY
        /kɑː(ɹ)/ = K AA R | K AA; /ˈsʌd.ᵊn/ = S AH D AX N | S AH D N; l a ɪ̯ t = L AY T; ɡ o ʊ = G OW
        /ˈdɹɔː.ɪŋ/ = D R AO IH NG; /nuː jɔːk/ = N UW Y AO K; /ˈbɛtə˞/ = B EH T ER; /ˈʔæpl̩/ = AE P AX L
        w ao dx axr = W AO T ER; b oh t el = B AA T AX L; HH_B IA_E = HH IH AX
    """,
    "de": """
        h aw s = h aʊ s; n ɔʏ n = n ɔø n; ts v aj = ts v aɪ; f ʏ n f = f y n f; /ˈʔaʊ̯to/ = aʊ t o
        /ˈʁaːdi̯o/ = r ɑː d j o
        /ˈlaɪ̯zɐ/ = l aɪ z ɜ; /tyːɐ̯/ = t yː ɾ; /ˈfɔɪ̯ɐ/ = f ɔø ɜ; z iː b m̩ = z iː b ə m; ɟ eː n = ɡ eː n; /dɔʁt/ = d ɔ ɾ t
    """,
    "fr": "ɥ i t = y i t; c i = k i; ʎ i ʁ = l i ʁ; mʲ ø = m j ø; /pɑt/ = p a t; /bõ.ʒur/ = b ɔ̃ ʒ u ʁ; t y = t y",
    "es": "c e s o = k e s o; ɟʝ o = ʝ o; ç i ɾ o = x i ɾ o; /ˈau̯to/ = aʊ t o; /ˈlado/ = l a ð o; d̪ o s = d o s",
    "it": "/ˈɡat.to/ = ɡ a tː o; /ˈbɛlːa/ = b ɛ l l a; m a mm a = m a m m a; /ˈfat.t͡ʃa/ = f a tʃː a",
}
PLS = """<?xml version="1.0" encoding="UTF-8"?>
<lexicon version="1.0" xmlns="http://www.w3.org/2005/01/pronunciation-lexicon" alphabet="ipa" xml:lang="en-GB">
  <meta name="seeAlso" content="none"/>
  <lexeme><grapheme>Route</grapheme> <grapheme>Rte
     One</grapheme>
    <phoneme>&#x0279;aʊt</phoneme> <phoneme prefer="true" alphabet="x-sampa">"r\\u:t</phoneme>
    <example>a route</example></lexeme>
  <lexeme><grapheme>GT</grapheme><alias>Grand Tour</alias></lexeme>
</lexicon>
"""


def phones(folder, contents, text, language="en"):
    (folder / "own.dict").write_text(contents, "utf-8")
    word = Word(text, language)
    return [" ".join(way) for way in look_up([word], read_lexicon(folder / "own.dict")).pronunciations[word]]


@pytest.mark.parametrize("language", IPA)
def test_diphthongs_allophones_and_marks(language):
    expected = dict(case.strip().split(" = ") for case in re.split("[;\n]", IPA[language].strip()))
    found = {text: " | ".join(map(" ".join, Transcription.checked(text, "here").phones(language))) for text in expected}
    assert found == expected


@pytest.mark.parametrize(
    "contents",
    [
        "route\t0.99\t0.07\t1.0\t1.0\tɹ ʉː t\nroute\t0.2\t0.1\t1.0\t1.0\tɹ aw t\n<unk>\tspn\n",
        "!SIL SIL\n++UM++ +UM+\nmm SPN\nroute 1.0\tR UW1 T\nroute 2e-05 R AW1 T\n",
        "route R\tUW1 T\nroute R AW\tT\n",
        "word\tIPA\nroute\t/ˈɹut/, /ˈɹaʊt/\n",
        "Our words,,\nIPA,Word,Remarks\nɹuːt,route,usual\nɹaʊt , route,\n",
        "route /ɹuːt/ /ɹaʊt/\n",
        "ROUTE(1), ɹ ˈuː t\nROUTE(2), ɹ ˈaʊ t\n",
        'word;pronunciation\nroute;"ɹuːt, ɹaʊt"\n',
        "ROUTE [route] r uw t sp\nROUTE [route] r aw t sil\nSENT-END [] sil\n",
        "route\tɹuːt\t120\nroute\tɹaʊt\t7\n",
        PLS,
    ],
)
def test_layouts(tmp_path, caplog, contents):
    assert phones(tmp_path, contents, "Route") == ["R UW T", "R AW T"]
    assert caplog.messages == []


@pytest.mark.parametrize("line", ["Radio 1\tW AH1 N", "radio_1 W AH1 N", "Radio 1 /wʌn/", "Radio 1,wʌn"])
def test_a_name_may_hold_spaces(tmp_path, line):
    assert phones(tmp_path, line, "Radio 1") == ["W AH N"]


def test_a_lexeme_has_several_graphemes_and_may_have_an_alias(tmp_path):
    assert phones(tmp_path, PLS, "rte one") == ["R UW T", "R AW T"]
    assert phones(tmp_path, PLS, "GT") == phones(tmp_path, "", "grand tour")


def test_sphinxs_french_phones_are_mapped(tmp_path):
    contents = "gauche gg au ch\nou ou\nhuit uy ii tt\njardin jj aa rr dd in\n"
    found = [phones(tmp_path, contents, word, "fr") for word in ("gauche", "ou", "huit", "jardin")]
    assert found == [["ɡ o ʃ"], ["u"], ["y i t"], ["ʒ a ʁ d ɛ̃"]]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("so z 'o:\nbitte b 'I t @\nschön S '2: n\n", "own.dict:2: .* look like SAMPA"),
        ("casa k a s a\nocho o ch o\naño a gn o\n", "own.dict:2: 'ch' .* Sphinx's Spanish"),
        ("casa k a1 z a\n", "own.dict:1: 'a1' .* Sphinx's Italian"),
        ("ni n i3\nhao h ao3\n", "own.dict:1: .* neither IPA nor ARPAbet"),
        (PLS.replace('"ipa"', '"x-microsoft-ups"'), "own.dict:6: the alphabet 'x-microsoft-ups'"),
        (PLS.replace("</alias>", ""), "own.dict:8: is not valid XML"),
        (PLS.replace("<alias>Grand Tour</alias>", ""), "own.dict:8: this lexeme is incomplete"),
        ('<?xml version="1.0"?><speak/>', "own.dict:1: is XML with the root <speak>"),
    ],
)
def test_what_cannot_be_mapped_is_refused_by_name(tmp_path, contents, message):
    with pytest.raises(DashvoxError, match=message):
        phones(tmp_path, contents, "word")


def test_an_odd_line_of_a_large_dictionary_is_noted_and_is_an_error_once_it_is_needed(tmp_path, caplog):
    contents = "".join(f"w{number} w ɜː d\n" for number in range(200)) + "odd ɒ d 4\nbare\nfan f æ n\n"
    assert phones(tmp_path, contents, "fan") == ["F AE N"]
    assert re.search(r"(?s):201: '4' is not a phone.*:202: has no phones.*2 of 203", "\n".join(caplog.messages))
    for word, line in (("odd", 201), ("bare", 202)):
        with pytest.raises(DashvoxError, match=f"own.dict:{line}: "):
            phones(tmp_path, contents, word)


def test_a_pronunciation_far_from_the_built_in_one_gets_a_note(tmp_path):
    (tmp_path / "own.dict").write_text("seven /ˈsɛvn̩/\nclubs /ˈtɹɛfl/\nunused /a/\n", "utf-8")
    grammar = write_grammar(tmp_path, "public <a> = seven of clubs;")
    notes = dashvox("recognize", "-g", grammar, "--lexicon", tmp_path / "own.dict", SEVEN_OF_CLUBS).stderr.splitlines()
    assert len(notes) == 2 and "1 of the 2" in notes[1]
    assert notes[0].endswith("own.dict:2: 'clubs' is given as T R EH F L, far from the built-in K L AH B Z")


def test_a_users_earlier_model_takes_ipa_as_it_is_written(tmp_path):
    (lexicon := tmp_path / "own.dict").write_text("rot /ʁoːt/\n", "utf-8")
    grammar = write_grammar(tmp_path, "public <a> = rot;", locale="de-DE")
    for model, first in (("europe", "r"), (FIXTURES / "3b2e824/languages.dvm", "ʁ")):
        found = Recognizer(grammar, model=model, lexicons=[lexicon])._compiled.lexicon.pronunciations
        assert found == {Word("rot", "de"): [(first, "oː", "t")]}


def test_later_versions_of_espeak_give_the_same_short_u_umlaut():
    assert clean_symbols(["f", "ˈʏ", "n", "f"]) == clean_symbols(["f", "ˈy", "n", "f"]) == ("f", "y", "n", "f")
    assert re.match(r"1\.\d\d", espeak_version())
