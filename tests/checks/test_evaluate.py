"""What `evaluate` counts, and when its gates close."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import (
    CARDS,
    CARDS_GRAMMAR,
    EXAMPLES,
    PROSE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    dashvox,
    joined,
    json_lines,
    write_corpus,
    write_grammar,
    write_wav,
)

from dashvox import Listening, Recognizer, read_audio
from dashvox.checks.advice import changes
from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Marker, Outcome
from dashvox.checks.sensitivity import recommend
from dashvox.corpus import Utterance
from dashvox.corpus.labels import Labels, read_slots
from dashvox.engines.native import Stream, open_tables
from dashvox.grammar.loader import load_grammar
from dashvox.reference.search.sentences import word_graph
from dashvox.results import HeardWord, Reason, Result
from dashvox_codegen.folder import open_build

RULES = """
public <call> = [please] call (mom | dad | "Oak Rd") {who};
public <heat> = set (five {to=5} | minus five {to=-5} | ten {to=10});
public <answer> = (yes | no) [please];
"""


def evaluated(*arguments, status=0):
    (figures,) = json_lines(dashvox("evaluate", "--json", *arguments, status=status))
    return figures


def table(path, *rows):
    path.write_text("".join(f"{','.join(map(str, row))}\n" for row in rows))
    return path


def heard(text, intent, confidence=0.9, **slots):
    words = tuple(HeardWord(word, "en", 0, 0, confidence) for word in text.split())
    reason = None if confidence >= 0.5 else Reason.NO_COMMAND
    return Result(text, not reason, confidence, intent, slots, words, True, 0, 0, reason=reason)


def said(text, intent=None, slots=""):
    return Utterance("a", "a", (), Path("/a.wav"), labels=Labels(intent, read_slots(slots, ""))).saying(text)


@pytest.fixture(scope="module")
def marker(tmp_path_factory):
    return Marker(load_grammar(write_grammar(tmp_path_factory.mktemp("grammar"), RULES), None, ["hey car"]))


MOM, MINUS = heard("call mom", "call", who="mom"), heard("set minus five", "heat", to="-5")


@pytest.mark.parametrize(
    ("utterance", "result", "kind", "errors", "change"),
    [
        (said("Call Mom!", "Call"), MOM, "understood", 0, None),
        (said("please call mom"), MOM, "understood", 1, None),
        (said("Hey car, call mom"), MOM, "understood", 0, None),
        (said("call dad"), MOM, "wrong", 1, "In the slot who, 'dad' is heard as 'mom'"),
        (said("set ten"), MOM, "wrong", 2, "The intent heat is heard as call"),
        (said("call mom"), heard("call mom", "call", 0.2, who="mom"), "refused", 0, None),
        (said("call Oak Road"), heard("call Oak Rd", "call", who="Oak Rd"), "understood", 0, None),
        (said("set -5"), MINUS, "understood", 0, None),
        (said("set 5"), MINUS, "wrong", 1, "In the slot to, '5' is heard as '-5'"),
        (said("set -5"), heard("set five", "heat", to="5"), "wrong", 1, "In the slot to, '-5' is heard as '5'"),
        (said("", "heat", "to=minus five"), MINUS, "understood", 0, None),
        (said("", "heat", "to=5"), MINUS, "wrong", 0, "In the slot to, '5' is heard as '-5'"),
        (said("", None, "-"), MOM, "wrong", 0, "In the slot who, 'mom' is heard where it is not said"),
        (said("call mom", "heat"), MOM, "wrong", 0, "To the grammar 'call mom' is call {who=mom}, and to the corpus"),
        (said("call mom", "dial"), MOM, "wrong", 0, "The grammar has no intent 'dial'"),
        (said("call mom", "call", "name=mom"), MOM, "wrong", 0, "The grammar has no slot 'name'"),
        (said("do not call mom"), MOM, "wrong", 2, "The grammar lacks 'do' at a sentence's start"),
        (said("call"), MOM, "wrong", 1, "No sentence ends after 'call'"),
        (said("ring mom up", "call"), MOM, "understood", 2, None),
        (said("call Tom", "call"), MOM, "wrong", 1, "The grammar lacks 'Tom' after 'call'"),
        (said("no"), heard("yes", "answer"), "wrong", 1, "'no' is heard as 'yes'"),
        (said("yes please"), heard("yes", "answer"), "understood", 1, None),
        (said("no", "answer"), heard("yes", "answer"), "understood", 1, None),
        (said("call mom", "-"), MOM, "wrong", 0, "'call mom' is accepted where no command is said"),
        (said("[cough]"), MOM, "wrong", 0, "'call mom' is accepted where no command is said"),
    ],
)
def test_a_result_is_marked_by_its_meaning(marker, utterance, result, kind, errors, change):
    outcome = marker.mark(utterance, result)
    assert (outcome.kind, outcome.word_errors) == (kind, errors)
    problems = [own.problem[: len(change or "")] for own in changes(Findings(0.5, [outcome]), marker)]
    assert problems == [change] * bool(change)


def test_only_a_repeated_refusal_asks_for_a_change(marker):
    outcome = marker.mark(said("call mom"), heard("call mom", "call", 0.2, who="mom"))
    (change,) = changes(Findings(0.5, [outcome] * 2), marker)
    assert str(change).startswith("'call mom' is heard, but doubted (/a.wav and 1 more): ")


def test_the_recommended_sensitivity_keeps_both_kinds_of_wrong_action_down():
    def outcomes(is_right, *confidences):
        return [Outcome(said("a"), heard("a", "a", confidence), True, is_right) for confidence in confidences]

    findings = Findings(0.9, outcomes(True, *[0.95] * 5, 0.65, 0.35, 0.15) + outcomes(False, 0.7, 0.2))
    assert [recommend(findings, most).point[:3] for most in (0, 10, 20)] == [
        (0.29, 50, 0),
        (0.65, 70, 10),
        (0.85, 80, 20),
    ]
    assert recommend(findings, 0).wrong_at_most == pytest.approx(21.3, abs=0.1)
    assert recommend(replace(findings, sensitivity=0.5), 20).point[:3] == (0.5, 60, 10)
    findings.strays = outcomes(False, 0.4, 0.1)
    assert recommend(findings, 10).point[:4] == (0.5, 60, 10, 0)
    findings.false_accepts, findings.idle_hours = outcomes(False, 0.8, 0.6), 2
    assert recommend(findings, 10, 0).point[:2] == (0.19, 50)
    assert recommend(Findings(0.5, outcomes(False, 0.9)), 1).as_json() == {"max_wrong": 1, "sensitivity": None}


def test_two_tables_with_figures_and_intents(tmp_path):
    first = table(tmp_path / "a.csv", (TEN_OF_CLUBS, "10 of clubs"), (SEVEN_OF_CLUBS, "7 of Clubs."))
    second = table(tmp_path / "b.csv", ("path", "text", "intent"), (TEN_OF_CLUBS, "ten of clubs", "fold"))
    arguments = "-g", CARDS_GRAMMAR, "--data", first, "--data", second
    figures = evaluated(*arguments)
    assert [figures[name] for name in ("sentences", "right", "understood", "wrong", "refused")] == [3, 3, 2, 1, 0]
    (mistake,) = figures["mistakes"]
    assert (mistake["file"], mistake["said"]["intent"], mistake["heard"]["intent"]) == (
        str(TEN_OF_CLUBS),
        "fold",
        "play",
    )

    run = dashvox("evaluate", *arguments, "--max-wrong", 33, "--min-understood", 66, status=1)
    _, row = run.stdout.splitlines()
    assert row.split()[:2] + row.split()[-3:] == ["all", "3", "66.7%", "33.3%", "0.0%"]
    assert f"{TEN_OF_CLUBS}: wrong: " in run.stderr and run.stderr.endswith("dashvox: wrong is 33.33%, above 33%\n")
    assert "given twice" in dashvox("evaluate", *arguments, "--data", first, status=1).stderr


@pytest.mark.parametrize(
    ("gates", "failure"),
    [
        (["--min-understood", 95], "understood is 0%, below 95%"),
        (["--min-sentence-accuracy", 95], "no command is accepted; raise --sensitivity"),
        (["--max-wrong", 0], "no command is accepted; raise --sensitivity"),
        (
            ["--min-understood", 0, "--max-per-hour", 1],
            "false accepts per hour has a limit, but no recording measures it",
        ),
    ],
)
def test_no_gate_passes_on_nothing(tmp_path, gates, failure):
    data = "--data", table(tmp_path / "a.csv", (TEN_OF_CLUBS, "ten of clubs")), "--junit", tmp_path / "a.xml"
    dashvox("evaluate", "-g", CARDS_GRAMMAR, *data, "--sensitivity", 0, *gates, status=1)
    assert [own.text for own in ElementTree.parse(tmp_path / "a.xml").iter("failure")] == [failure]


def test_what_must_be_rejected_has_gates_of_its_own(tmp_path):
    samples, starts = joined([PROSE[1], TEN_OF_CLUBS])
    drive = write_wav(tmp_path / "drive.wav", np.pad(samples, (0, 36 * 16_000 - len(samples))))
    data = "--data", write_corpus(tmp_path / "speech", CARDS), "--reject", PROSE[1], "--reject", SEVEN_OF_CLUBS
    limits = "--max-wrong", 49, "--max-per-hour", 99, "--junit", tmp_path / "a.xml"
    figures = evaluated("-g", CARDS_GRAMMAR, *data, "--idle", drive, *limits, status=1)
    assert (figures["wrong"], figures["reject"]) == (0, {"recordings": 2, "accepted": 1})
    assert figures["idle"] == {"hours": 0.01, "accepted": 1, "per_hour": 100, "wakes": 0}
    stray, idle = (own["file"] for own in figures["mistakes"][:2])
    assert stray == str(SEVEN_OF_CLUBS) and abs(float(idle.split()[-2]) - starts[1] / 16_000) < 0.3
    assert len(list(ElementTree.parse(tmp_path / "a.xml").iter("failure"))) == 2

    figures = evaluated("-g", CARDS_GRAMMAR, "--wake", "hello dashboard", *data, "--idle", drive)
    assert (figures["right"], figures["reject"]["accepted"], figures["idle"]["accepted"]) == (5, 1, 0)


def test_a_build_is_measured_by_its_own_tables(builds, tmp_path):
    data = "--data", write_corpus(tmp_path, {TEN_OF_CLUBS: "ten of hearts"}), "--sensitivity", 1
    (mistake,) = evaluated("--build", builds("lda"), *data)["mistakes"]
    image = open_tables(open_build(builds("lda")).tables())
    (result,) = Stream(image, Listening(sensitivity=1)).decode(read_audio(TEN_OF_CLUBS))
    assert mistake["heard"]["confidence"] == result.confidence
    assert mistake["heard"] != evaluated("-g", CARDS_GRAMMAR, *data)["mistakes"][0]["heard"]
    assert mistake["said"] == {"text": "ten of hearts", "intent": "play", "slots": {"ranks": "ten", "suits": "hearts"}}
    assert "has its own model" in dashvox("evaluate", "--build", builds("lda"), "-m", "en", *data, status=1).stderr


def test_tables_give_their_grammar_back():
    compiled = Recognizer(EXAMPLES / "car.jsgf", wake_phrase="hello dashboard")._compiled
    graphs = word_graph(compiled.tables), compiled.words
    arcs = [[{(arc.marks, arc.word, arc.target) for arc in own} for own in graph.arcs] for graph in graphs]
    endings = [{state: ending.marks for state, ending in graph.endings.items()} for graph in graphs]
    assert arcs[0] == arcs[1] and endings[0] == endings[1] and len(compiled.tables.packed_nodes)
