"""Typed sentences, and sentences that are drawn from a grammar."""

import random

import pytest
from grammar.sentences import meanings
from support import CARDS, write_grammar

from dashvox import Recognizer, read_audio
from dashvox.grammar.loader import load_grammar, load_grammars
from dashvox.grammar.matching import Matcher
from dashvox.grammar.sampling import sample_sentences

WORDS = "ten of clubs four queen seven five eight spades hearts"


def matcher(folder, rules, names=None, locale="en"):
    if names:
        (folder / "names.txt").write_text(names, "utf-8")
    return Matcher(load_grammar(write_grammar(folder, rules, locale=locale), names and {"name": folder / "names.txt"}))


def random_part(chance, words, depth):
    """It takes `words`, among much else."""
    if len(words) > 1 and depth:
        cut = chance.randrange(1, len(words))
        part = f"{random_part(chance, words[:cut], depth - 1)} {random_part(chance, words[cut:], depth - 1)}"
    else:
        part = " ".join(words)
    other = random_part(chance, words, depth - 1) if depth and chance.random() < 0.3 else chance.choice(WORDS.split())
    forms = ["{0}", "[{0}]", "({0})+", "({0} | {1})", "({1} | {0})", "(/3/ {0} | /1/ {1})", "(/1/ {0} | /9/ {1})"]
    tag = chance.choice(["", "", "", "{x}", "{y}", "{x=1}", "{z=2}", "{=3}", "{=4}", "{=}", "<NULL> {=5}"])
    return f"({chance.choice(forms).format(part, other)}) {tag}"


@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 300), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_meanings_are_the_c_decoders_on_random_grammars(tmp_path, seeds):
    """Where a grammar is ambiguous, the decoder's is one of those that are listed."""
    recordings, ambiguous = {text: read_audio(path) for path, text in list(CARDS.items())[:4]}, []
    for chance in map(random.Random, seeds):
        texts = chance.choices(list(recordings), k=3)
        rules = (f"public <r{n}> = {random_part(chance, text.split(), 3)};" for n, text in enumerate(texts))
        path = write_grammar(tmp_path, "".join(rules))
        recognizer, typed = Recognizer(path, model="en-small"), Matcher(load_grammar(path))
        for text in dict.fromkeys(texts):
            heard = recognizer.recognize(recordings[text])
            match = typed.match(heard.text)
            assert heard.complete and match.accepted, path.read_text()
            assert (heard.intent, heard.slots) in [(match.intent, match.slots), *match.alternatives], path.read_text()
            ambiguous.append(bool(match.alternatives))
    assert 0 < sum(ambiguous) < len(ambiguous) / 2


def test_text_may_be_written_or_said_in_any_case(tmp_path):
    typed = matcher(tmp_path, "public <go> = go to <name>;", "St. John St\nI-95 N\nKQED\nO’Hare\n")
    for name, texts in {
        "St. John St": ["Go to saint john street.", "GO TO ST JOHN ST", "go to St. John Street"],
        "I-95 N": ["go to interstate ninety-five north", "go to I 95 north"],
        "KQED": ["go to k q e d", "go to kqed", "go to K.Q.E.D."],
        "O’Hare": ["go to o'hare"],
    }.items():
        assert [typed.match(text).slots for text in texts] == [{"name": name}] * len(texts)
    assert not typed.match("go to street john saint").accepted


def test_a_sign_is_no_punctuation(tmp_path):
    typed = matcher(tmp_path, "public <a> = set (-3 | 3) {n};")
    found = [typed.match(f"set {text}") for text in ("three", "3", "minus three", "-3", "−3")]
    assert [(match.slots["n"], match.alternatives) for match in found] == [("3", ())] * 2 + [("-3", ())] * 3


def test_typed_digits_keep_their_value(tmp_path):
    typed = matcher(tmp_path, "import <dashvox.numbers_en.*>; public <a> = <phone_number> {n};")
    assert typed.match("+1 (805) 500-0120").slots == {"n": "+18055000120"}


def test_a_rejection_says_where_and_what_could_have_followed(tmp_path):
    typed = matcher(tmp_path, "public <a> = call <name> [at (home | work)];", "Anna Berg\nAnna Lind\nOle\n")

    def why(text):
        match = typed.match(text)
        assert (match.accepted, match.intent, match.slots) == (False, None, {})
        return match.understood, match.stopped_at, match.expected, match.could_end

    assert why("call Anna Smith at home") == ("call Anna", "Smith", ("berg", "lind"), False)
    assert why("call ole now") == ("call ole", "now", ("at",), True)
    assert why("call ole at") == ("call ole at", None, ("home", "work"), False)
    assert why("ring ole") == ("", "ring", ("call",), False)
    assert why("") == why(" ?! ") == ("", None, ("call",), False)


def test_weights_decide_and_ties_are_listed(tmp_path):
    typed = matcher(tmp_path, "public <a> = /1/ up {x} | /2/ up {y} | /2/ down; public <b> = down {z};")
    assert (typed.match("up").slots, typed.match("up").alternatives) == ({"y": "up"}, ())
    assert (typed.match("down").intent, typed.match("down").alternatives) == ("a", (("b", {"z": "down"}),))


def test_samples_cover_a_small_grammar_and_repeat_with_their_seed(tmp_path):
    grammar = load_grammar(write_grammar(tmp_path, "public <a> = [please] go (up | down); public <b> = go | stop;"))
    assert sorted(sample_sentences(grammar, 50)) == sorted(meanings(grammar.words))
    assert sample_sentences(grammar, 4, 1) == sample_sentences(grammar, 4, 1) != sample_sentences(grammar, 4, 2)


def test_samples_of_random_grammars_are_accepted(tmp_path):
    for chance in map(random.Random, range(40)):
        rules = "".join(f"public <r{n}> = {random_part(chance, WORDS.split()[n : n + 4], 3)};" for n in range(3))
        grammar = load_grammar(write_grammar(tmp_path, rules))
        samples, typed = sample_sentences(grammar, 6), Matcher(grammar)
        assert len(samples) > 2 and all(typed.match(text).accepted for text in samples)


def test_samples_leave_out_a_reserved_slot(tmp_path):
    path = write_grammar(tmp_path, "public <a> = call <contact>; public <b> = hang up;")
    assert sample_sentences(load_grammars([path], {}, reserved=["contact"])[0], 5) == ["hang up"]
