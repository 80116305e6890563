import pytest
from support import synthesise, write_grammar

from dashvox import Recognizer
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Matcher
from dashvox.language.lexicon import look_up, read_lexicon
from dashvox.language.words import Word

RULES = {
    "fr": """public <a> = ouvre (l' | le) (écran | coffre) {x} | quitte la (autoroute | route) {x} | près de <x>
        | prends (l' avenue | la allée) {x} | ferme la (application | porte);""",
    "it": """import <dashvox.times_it.*>;
        public <a> = apri (l’ | il) (agenda | tetto) {x} | vicino alla <x> | sveglia alle <time> {x};""",
}


@pytest.mark.parametrize(
    ("language", "cases"),
    [
        (
            "fr",
            "ouvre l'écran=écran; OUVRE L’ÉCRAN=écran; ouvre l' écran=écran; ouvre le coffre=coffre; ouvre l'coffre=!;"
            "quitte l'autoroute=autoroute; quitte l'route=!; près d'Arles=Arles; près de Nîmes=Nîmes; près d'Nîmes=!;"
            "près d'A6=A6; près d'Hyères=Hyères; prends l'avenue=l'avenue; prends l'allée=!; ferme l'application=",
        ),
        ("it", "apri l'agenda=agenda; apri l'tetto=!; vicino all'A6=A6; sveglia all'una e mezza=01:30"),
    ],
)
def test_an_elided_form_joins_the_next_word(tmp_path, language, cases):
    (names := tmp_path / "names.txt").write_text("Arles\nNîmes\nA6\nHyères\n", "utf-8")
    matcher = Matcher(load_grammar(write_grammar(tmp_path, RULES[language], locale=language), {"x": names}))
    expected = dict(case.strip().split("=") for case in cases.split(";"))
    matches = {text: matcher.match(text) for text in expected}
    assert {text: match.slots.get("x", "") if match.accepted else "!" for text, match in matches.items()} == expected


def test_an_elided_form_is_not_pronounced_as_a_letter(tmp_path):
    (tmp_path / "own.dict").write_text("uzès /yzɛs/\n", "utf-8")
    expected = {
        Word("l'", "fr"): "l",
        Word("D’", "fr"): "d",
        Word("l'USB", "fr"): "l y ɛ s b e",
        Word("d'Uzès", "fr"): "d y z ɛ s",
        Word("c'", "it"): "tʃ",
    }
    found = look_up(expected, read_lexicon(tmp_path / "own.dict")).pronunciations
    assert {word: " ".join(ways[0]) for word, ways in found.items()} == expected


def test_elision_is_heard_also_before_a_reserved_slot(tmp_path):
    rules = "public <a> = ouvre (l' | le) (ordinateur | coffre) {x} | le numéro de <contact>;"
    recognizer = Recognizer(write_grammar(tmp_path, rules, locale="fr-FR"), reserve="contact")
    assert "d'" in {word.text for word in recognizer._compiled.lexicon.pronunciations}
    heard = recognizer.recognize(synthesise("ouvre l'ordinateur", tmp_path / "said.wav", "fr"))
    assert ([word.word for word in heard.words], heard.slots) == (["ouvre", "l'", "ordinateur"], {"x": "ordinateur"})
