"""`--baseline`: which utterances changed, and whether chance explains it."""

import json
import shutil

import pytest
from support import CARDS, CARDS_GRAMMAR, FIXTURES, PROSE, dashvox, json_lines, write_corpus

from dashvox import DashvoxError, Result
from dashvox.checks.baseline import as_fields, entries_of, read_baseline
from dashvox.checks.baseline_changes import compare
from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Outcome
from dashvox.corpus import Utterance


@pytest.fixture
def findings(tmp_path, monkeypatch):
    """A letter for each command: understood, refused, or wrong in one of two ways."""
    monkeypatch.chdir(tmp_path)

    def make(letters, **fields):
        outcomes = []
        for number, letter in enumerate(letters):
            (path := tmp_path / f"{number}.wav").write_text(str(number))
            result = Result({"w": "stop", "x": "halt"}.get(letter, "go"), letter != "r", 0.5, "a", {}, (), True, 0, 0)
            outcomes.append(Outcome(Utterance("a", "a", (), path), result, True, letter in "ur"))
        return Findings(0.5, outcomes, **fields)

    return make


def saved(findings, tmp_path):
    idle = {"accepted": len(findings.false_accepts), "hours": findings.idle_hours}
    (tmp_path / "before.json").write_text(json.dumps(as_fields(entries_of(findings)) | {"idle": idle}))
    return read_baseline(tmp_path / "before.json")


@pytest.mark.parametrize(
    ("before", "after", "p"),
    [
        ("uuuuuuu", "rrrrruu", 2 / 32),
        ("uuuuuuu", "rrrrrru", 2 / 64),
        ("rrrrrrrrru", "uuuuuuuuur", 22 / 1024),
        ("ur", "ur", 1),
    ],
)
def test_the_understood_are_compared_by_mcnemars_exact_test(findings, tmp_path, before, after, p):
    found = compare(saved(findings(before), tmp_path), findings(after)).differences["understood"]
    assert (found.before, found.after, found.p) == (before.count("u"), after.count("u"), pytest.approx(p))
    assert found.beyond_chance == (p < 0.05) and ("beyond chance" in str(found)) == (p < 0.05)


def test_losses_come_first_and_another_wrong_action_is_a_change(findings, tmp_path):
    comparison = compare(saved(findings("ruwwuu"), tmp_path), findings("uwxwr"))
    assert [pair.after.file for pair in comparison.changed] == ["1.wav", "4.wav", "2.wav", "0.wav"]
    assert (comparison.compared, comparison.only_before, comparison.only_after) == (5, 1, 0)
    assert comparison.differences["wrong"] == (2, 3, 1, 0, 1)
    assert '  1.wav: was understood, heard "go" a; is wrong, heard "stop" a' in comparison.lines()


def test_false_accepts_are_compared_by_their_hours(findings, tmp_path):
    false = findings("w").commands
    baseline = saved(findings("", idle_hours=3.0), tmp_path)
    found = compare(baseline, findings("", idle_hours=1.0, false_accepts=3 * false)).differences["per_hour"]
    assert found[:3] == (0, 3, pytest.approx(1 / 64))
    with pytest.raises(DashvoxError, match="has none of these recordings"):
        compare(baseline, findings("u"))


def test_a_baseline_of_version_1_and_one_of_the_second_release(findings):
    assert [
        pair.after.file for pair in compare(read_baseline(FIXTURES / "evaluation-v1.json"), findings("urr")).changed
    ] == ["1.wav"]
    old = read_baseline(FIXTURES / "evaluation-3b2e824.json")
    (pair,) = compare(old, findings("uuu")).changed
    assert (pair.before.file, pair.before.outcome, pair.after.outcome) == ("2.wav", "wrong", "understood")
    with pytest.raises(DashvoxError, match="lists only its mistakes"):
        compare(old, findings("uuuu"))
    assert compare(old, findings("uur")).differences["understood"][:2] == (2, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: is not JSON"),
        ("speaker  sentences\n", ":1: is not JSON"),
        ("[]", ": is damaged, or is no evaluation"),
        ('{"sentences": 5}', ": is damaged, or is no evaluation"),
        ('{"format": "dashvox-evaluation", "version": 2}', ": was written by a later Dashvox"),
    ],
)
def test_what_is_no_baseline_is_named(tmp_path, text, message):
    (tmp_path / "a.json").write_text(text)
    run = dashvox("evaluate", "-g", "unread.jsgf", "--data", "unread", "--baseline", tmp_path / "a.json", status=1)
    assert f"a.json{message}" in run.stderr


def test_a_corpus_that_has_moved_is_compared_by_its_audio(tmp_path):
    arguments = "evaluate", "-g", CARDS_GRAMMAR, "--reject", PROSE[1], "--data"
    before = dashvox(*arguments, write_corpus(tmp_path / "a", CARDS), "--json", "--sensitivity", 0.9)
    (tmp_path / "before.json").write_text(before.stdout, "utf-16")  # as PowerShell saves it
    moved = {shutil.copy(path, tmp_path / f"{text}.wav"): text for path, text in reversed(CARDS.items())}
    arguments += write_corpus(tmp_path / "b", moved), "--baseline", tmp_path / "before.json", "--sensitivity"
    same = json_lines(dashvox(*arguments, 0.9, "--json"))[0]["baseline"]
    assert (same["compared"], same["changed"], same["understood"]["beyond_chance"]) == (6, [], False)
    printed = dashvox(*arguments, 0).stdout
    assert "Understood: from 5 to 0, with 0 better and 5 worse; that is within chance (p = 0.062)" in printed
    assert 'five five.wav: was understood, heard "five five" play' in printed
