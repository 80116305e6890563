"""Which competitor words the compiler chooses, and which garbage model a grammar gets."""

from dataclasses import replace

import numpy as np
import pytest
from support import write_grammar

from dashvox import Recognizer
from dashvox.acoustics.model import CompetitorSettings
from dashvox.acoustics.modelfile import load_model
from dashvox.compiler.pipeline import competitors_of, compile_grammar
from dashvox.grammar.loader import load_grammar
from dashvox.language.words import Word
from dashvox.reference.acoustic.mixtures import garbage_weights_q3


def chosen(tmp_path, rules, language="en"):
    return competitors_of(Recognizer(write_grammar(tmp_path, f"public <a> = {rules};", locale=language))._compiled)


def near(competitors, text, language="en", opposite=False):
    return {own.text for own in competitors.near[Word(text, language)] if own.is_opposite or not opposite}


@pytest.mark.parametrize(
    ("language", "sentence", "word", "opposite"),
    [
        ("en", "arm the alarm", "arm", "disarm"),
        ("en", "i want to fold the mirrors", "fold", "unfold"),
        ("en", "enable the assistant", "enable", "disable"),
        ("en", "disconnect my phone", "disconnect", "connect"),
        ("en", "switch the lights on", "on", "off"),
        ("de", "radio einschalten", "einschalten", "ausschalten"),
        ("de", "türen verriegeln", "verriegeln", "entriegeln"),
        ("de", "licht an", "an", "aus"),
        ("fr", "activer la climatisation", "activer", "désactiver"),
        ("es", "bloquea las puertas", "bloquea", "desbloquea"),
        ("it", "blocca le porte", "blocca", "sblocca"),
    ],
)
def test_a_word_competes_with_its_opposite(tmp_path, language, sentence, word, opposite):
    assert opposite in near(chosen(tmp_path, sentence, language), word, language, opposite=True)


def test_a_word_competes_with_its_neighbours_but_not_with_its_inflections_or_homophones(tmp_path):
    competitors = chosen(tmp_path, "light | right")
    assert "like" in near(competitors, "light") and "like" in competitors.close[Word("light", "en")]
    everything = near(competitors, "light") | near(competitors, "right") | {own.text for own in competitors.common}
    assert everything.isdisjoint({"light", "lights", "right", "rights", "write"}) and "people" in everything


def test_a_word_of_the_grammar_competes_only_where_the_grammar_lacks_it(tmp_path):
    assert "off" not in near(chosen(tmp_path, "turn (on | off) the radio"), "on")
    assert "off" in near(chosen(tmp_path, "turn (on | off) the radio | turn on the heater"), "on")


def test_few_competitors_add_few_states(tmp_path):
    model, grammar = load_model("en"), load_grammar(write_grammar(tmp_path, "public <a> = open the window;"))

    def states(shares):
        calibration = replace(model.calibration, competitors=CompetitorSettings(200, 4, 100, 16, shares))
        return len(compile_grammar(replace(model, calibration=calibration), grammar).states)

    assert states(True) < 120 and states(False) > 300


def test_the_garbage_model_is_that_of_the_grammars_languages(tmp_path):
    (tmp_path / "cities.csv").write_text("name,language\nHamburg,de\n", "utf-8")
    model = load_model("europe")

    def garbage(rules, lists=None):
        grammar = load_grammar(write_grammar(tmp_path, f"public <a> = {rules};", locale="fr"), lists)
        return garbage_weights_q3(compile_grammar(model, grammar).tables).astype(int)

    french, mixed = garbage("aller à paris"), garbage("aller à <city>", {"city": tmp_path / "cities.csv"})
    assert (mixed <= french).all() and np.mean(mixed < french) > 0.2
