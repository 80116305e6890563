"""The cause that is named for a mistake."""

from pathlib import Path

import pytest
from support import write_grammar

from dashvox import Recognizer
from dashvox.checks.advice import cause_of
from dashvox.checks.evaluation import Evaluator
from dashvox.checks.outcomes import Marker
from dashvox.checks.reserved import ReservedSlots
from dashvox.corpus import Utterance
from dashvox.corpus.labels import Labels, read_slots
from dashvox.grammar.loader import load_grammar
from dashvox.reference.lists.entries import Entry, make_list
from dashvox.reference.lists.filled import with_lists
from dashvox.results import Listening, Reason, Result

RULES = """
public <order> = get ([iced] tea | cocoa | "St. Clement's") {drink} [with (milk {extra} | sugar {extra})+];
public <heat> = set -3..30,0.5 {to} [(left {side=driver} | right {side=passenger})];
public <call> = call <contact>;
"""
NOTHING = Result("", False, 0.0, None, {}, (), False, 0, 0, reason=Reason.NO_COMMAND)


def cause(marker, text="", slots="", result=NOTHING, reserved=None):
    utterance = Utterance("a", "a", (), Path("/a.wav"), labels=Labels(None, read_slots(slots, ""))).saying(text)
    return cause_of(marker.mark(utterance, result), marker, reserved)


@pytest.fixture(scope="module")
def marker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grammar")
    (folder / "book.csv").write_text("First Name,Last Name\nEva,Roth\nEva,Lund\n")
    return Marker(load_grammar(write_grammar(folder, RULES), {"contact": folder / "book.csv"}))


@pytest.mark.parametrize(
    ("slot", "held", "lacking"),
    [
        ("drink", "tea|Iced Tea|saint clement's", "latte|iced|iced cocoa|milk"),
        ("extra", "milk|sugar milk", "milk honey"),
        ("to", "21.5|-3|twenty one|minus two", "31|-4|215|3.2|forty"),
        ("side", "driver", "rear"),
        ("contact", "Eva Lund", "Eva Weber"),
    ],
)
def test_a_value_that_the_grammar_lacks_is_named(marker, slot, held, lacking):
    for value in held.split("|"):
        assert cause(marker, slots=f"{slot}={value}") == "No command is heard"
    for value in lacking.split("|"):
        assert cause(marker, slots=f"{slot}={value}") == f"The grammar lacks '{value}' in the slot {slot}"


def test_a_lacking_value_is_not_called_a_mishearing(marker):
    tea = Result("get tea", True, 0.9, "order", {"drink": "tea"}, (), True, 0, 0)
    assert cause(marker, slots="drink=latte", result=tea) == "The grammar lacks 'latte' in the slot drink"
    assert cause(marker, slots="drink=cocoa", result=tea) == "In the slot drink, 'cocoa' is heard as 'tea'"


def test_an_ambiguous_name_and_the_reason_of_a_refusal_are_named(marker):
    assert cause(marker, "call Eva") == "'call Eva' fits several: Eva Roth, Eva Lund"
    left_over = Result("get tea", False, 0.1, "order", {"drink": "tea"}, (), True, 0, 0, reason=Reason.WORDS_LEFT_OVER)
    assert cause(marker, "get tea", result=left_over) == "More is heard than a command"


def test_a_reserved_slot_is_empty_or_lacks_a_name(tmp_path):
    grammar = write_grammar(tmp_path, "public <call> = call (<contact> | home) {who} [at work]; public <b> = stop;")
    tables = Recognizer(grammar, reserve="contact")._compiled.tables
    marker, slot = Evaluator(tables, Listening()).marker, ReservedSlots(tables, {})
    for labels in {"text": "call Eva Roth at work"}, {"slots": "who=Eva"}:
        assert cause(marker, **labels, reserved=slot) == "The reserved slot <contact> is empty"
    assert cause(marker, "ring Eva", reserved=slot) == "The grammar lacks 'ring' at a sentence's start"

    filled = with_lists(tables, {0: make_list(tables, [Entry("Eva", "IY V AH", "Eva Roth")])})
    marker, slot = Evaluator(filled, Listening()).marker, ReservedSlots(tables, {"contact": Path("a.vcf")})
    for labels in {"text": "call Tom at work"}, {"slots": "who=Tom"}:
        assert cause(marker, **labels, reserved=slot) == "a.vcf, which fills <contact>, lacks 'Tom'"
    assert cause(marker, slots="who=Eva Roth", reserved=slot) == "No command is heard"
    assert cause(marker, "call Eva now", reserved=slot) == "The grammar lacks 'now' after 'call Eva'"
