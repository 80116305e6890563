import pytest
from support import write_grammar

from dashvox.grammar.graphs.relevance import irrelevant_words
from dashvox.grammar.loader import load_grammar


@pytest.mark.parametrize(
    ("rules", "idle"),
    [
        ("public <a> = up | down;", ""),
        ("public <a> = [please] cancel [the] (route | call) [now];", "please the now"),
        ("public <a> = (get | give) me (a | an) ([iced] tea | espresso) {drink} please;", "get give me a an please"),
        ("public <a> = open the (door | roof) {part}; public <b> = close the (door | roof) {part};", "the"),
        ("public <a> = turn (on | off) the fan;", ""),
        ("public <a> = dial (one | two)+;", ""),
        ("public <a> = up | volume (one | two) {level};", "volume"),
        ("public <a> = go home | call (mom | a friend) {who} [at home] a bit;", "call at a bit"),
    ],
)
def test_words_that_change_no_meaning(tmp_path, rules, idle):
    graph = load_grammar(write_grammar(tmp_path, rules), wake_phrases=["hello car"]).words
    assert {word.text for word in irrelevant_words(graph, lambda word: len(word.text) < 3)} == set(idle.split())
