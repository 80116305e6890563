"""`dashvox evaluate`."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from dashvox.checks.advice import Change, changes
from dashvox.checks.baseline import as_fields, entries_of, read_baseline
from dashvox.checks.baseline_changes import Comparison, compare
from dashvox.checks.evaluation import UNNAMED, Evaluator, Findings, Hardware, percent
from dashvox.checks.gates import Gates
from dashvox.checks.junit import Case, write_junit
from dashvox.checks.noise import mixer, read_noise
from dashvox.checks.sensitivity import Recommendation, recommend
from dashvox.cli import options, recordings
from dashvox.cli.output import note, say
from dashvox.engines.intake import check_intents
from dashvox.errors import DashvoxError
from dashvox.files.atomic import check_output
from dashvox.files.channels import check_layout, reduced
from dashvox.language.lexicon import read_lexicons
from dashvox.recognizer import Engine
from dashvox.results import Listening
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.folder import open_build

_DEFAULT_SNR_DB = 10.0
_MOST_CHANGES = 10
_TITLES = "words right", "sentences right", "and accepted", "wrong but accepted", "understood", " wrong", "refused"


def _limit(condition: str) -> Any:
    return typer.Option(metavar="PERCENT", min=0, max=100, help=f"Exit with 1 if {condition}.")


def evaluate(
    grammar: Annotated[
        Path | None, typer.Option("--grammar", "-g", help="A JSGF file; with --build, the name of one of its grammars.")
    ] = None,
    build: Annotated[Path | None, typer.Option(metavar="DIR", help="Measure the tables that this build ships.")] = None,
    data: recordings.Data = None,
    strays: recordings.Strays = None,
    idle: recordings.Idle = None,
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    partial_names: options.PartialNames = None,
    fills: options.Fills = None,
    by_spelling: options.BySpelling = False,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    engine: options.EngineName = Engine.NATIVE,
    noise: Annotated[Path | None, typer.Option("--noise", help="A noise recording to add.")] = None,
    snr: Annotated[float | None, typer.Option("--snr", metavar="DB", help="With --noise. Default: 10")] = None,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    confirm: options.Confirm = False,
    intents: options.Intents = None,
    channels: options.Channels = None,
    stream: recordings.AlwaysOn = False,
    button: recordings.Button = False,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    baseline_file: recordings.BaselineFile = None,
    as_json: options.Json = False,
    junit: options.Junit = None,
    min_understood: Annotated[float | None, _limit("fewer commands are understood")] = None,
    max_wrong: Annotated[float | None, _limit("more commands, or more of --reject, lead to a wrong action")] = None,
    max_per_hour: Annotated[
        float | None, typer.Option(metavar="COUNT", min=0, help="Exit with 1 if --idle has more false accepts.")
    ] = None,
    min_word_accuracy: Annotated[float | None, _limit("fewer words are right, accepted or not")] = None,
    min_sentence_accuracy: Annotated[float | None, _limit("fewer sentences are right, accepted or not")] = None,
) -> None:
    """Count the commands that are understood, wrong and refused, list the mistakes, and recommend a sensitivity."""
    gates = Gates(min_word_accuracy, min_sentence_accuracy, min_understood, max_wrong, max_per_hour)
    if any(limit is not None and math.isnan(limit) for limit in gates):
        raise DashvoxError("a limit is 'nan'; give a number")
    if snr is not None and not (noise and -100 <= snr <= 100):
        raise DashvoxError(f"--snr {snr:g}: needs a --noise recording, and a ratio from -100 to 100 dB; give both")
    if not (data or strays or idle):
        raise typer.BadParameter("there is nothing to measure; give --data, --reject or --idle")
    if engine != Engine.NATIVE and (build or wake or idle or stream or channels):
        raise DashvoxError(
            f"the {engine} engine takes no --build, --wake or --idle, nor --stream or --channels; leave out --engine"
        )
    if build and (model or second_pass or lists or partial_names or wake):
        raise DashvoxError(f"{build}: has its own model, lists, wake phrases and passes; leave those out")
    if (fills or by_spelling) and not build:
        option = "--fill" if fills else "--by-spelling"
        raise DashvoxError(f"{option}: is for the reserved slot of a --build; with --grammar, use --list")
    if junit:
        check_output(junit)
    listening = options.listening(
        stream, sensitivity, 1, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, False, intents
    )
    baseline = read_baseline(baseline_file) if baseline_file else None
    tests = recordings.open_recordings(data, strays, idle)
    reserved = None
    if build:
        number = (built := open_build(build)).grammar_number(grammar.name.removesuffix(".jsgf") if grammar else None)
        evaluator, reserved = recordings.evaluator_of_build(
            built, number, listening, fills, by_spelling, lexicons, profile, channels, button
        )
    elif grammar:
        recognizer = options.open_recognizer(grammar, model, lists, lexicons, wake, profile, second_pass, partial_names)
        check_intents([recognizer._compiled.tables], listening)
        other = None if engine == Engine.NATIVE else partial(recognizer.recognize, listening=listening, engine=engine)
        tables, words = recognizer._compiled.tables, read_lexicons(lexicons or ())
        evaluator = Evaluator(tables, listening, words, b"", other, _hardware_for(channels), button)
    else:
        raise typer.BadParameter("give --grammar or --build")

    rate = evaluator.hardware.rate
    mix = mixer(read_noise(noise, rate), _DEFAULT_SNR_DB if snr is None else snr, rate) if noise else None
    findings = evaluator.run(tests, mix)
    comparison = compare(baseline, findings) if baseline else None
    advice = changes(findings, evaluator.marker, reserved)
    recommended = recommend(findings, max_wrong, max_per_hour) if findings.commands else None
    (_print_json if as_json else _print_plain)(findings, advice, recommended, comparison)
    cases = [Case(f"speaker {name}", output=json.dumps(own.as_json())) for name, own in findings.speakers().items()]
    cases += [*gates.cases(findings), Case("mistakes", output="\n".join(map(str, findings.mistakes())))]
    if comparison:
        cases.append(Case("baseline", output="\n".join(comparison.lines())))
    if junit:
        write_junit(junit, "dashvox.evaluate", cases)
    if failures := [case.failure for case in cases if case.failure]:
        note(f"dashvox: {'; '.join(failures)}")
        raise typer.Exit(1)


def _hardware_for(channels: str | None) -> Hardware:
    """As `recognize` takes such recordings: with an echo canceller, if they have playback."""
    has_playback = channels is not None and "p" in check_layout(channels)
    return Hardware(AudioFormat(channels=reduced(channels or "m")) if has_playback else None, lambda _: channels)


def _print_json(
    findings: Findings, advice: list[Change], recommended: Recommendation | None, comparison: Comparison | None
) -> None:
    false_accepts = len(findings.false_accepts)
    fields = {
        "speakers": {name: tally.as_json() for name, tally in findings.speakers().items()},
        "reject": {"recordings": len(findings.strays), "accepted": findings.accepted_strays},
        "idle": {
            "hours": round(findings.idle_hours, 4),
            "accepted": false_accepts,
            "per_hour": round(findings.per_hour(false_accepts), 2),
            "wakes": findings.false_wakes,
        },
        "mistakes": [outcome.as_json() for outcome in findings.mistakes()],
        "changes": [change._asdict() for change in advice],
        "recommended": recommended and recommended.as_json(),
    }
    questions = {"confirm": findings.questions()._asdict()} if findings.confirm else {}
    compared = {"baseline": comparison.as_json()} if comparison else {}
    say(json.dumps(findings.total.as_json() | fields | questions | compared | as_fields(entries_of(findings))))


def _print_plain(
    findings: Findings, advice: list[Change], recommended: Recommendation | None, comparison: Comparison | None
) -> None:
    """Scripts read the figures on standard output, so the rest are notes."""
    for outcome in findings.mistakes():
        note(str(outcome))
    if advice:
        more = f"; --json has all {len(advice)}" * (len(advice) > _MOST_CHANGES)
        note("\n  ".join([f"\nWhat to change{more}:", *map(str, advice[:_MOST_CHANGES])]) + "\n")
    if findings.commands:
        _print_table(findings)
    for line in [*findings.about_the_rest(), *(comparison.lines() if comparison else ())]:
        say(line)
    if recommended:
        note(str(recommended))


def _print_table(findings: Findings) -> None:
    speakers = {} if list(every := findings.speakers()) == [UNNAMED] else every
    width = max(map(len, [*speakers, "speaker"]))
    say("  ".join([f"{'speaker':{width}}", "sentences", *_TITLES]))
    for name, own in [*speakers.items(), ("all", findings.total)]:
        shares = [(own.words - own.word_errors, own.words)]
        shares += [(count, own.transcribed) for count in (own.right, own.accepted, own.misled)]
        shares += [(count, own.sentences) for count in (own.understood, own.wrong, own.refused)]
        cells = (f"{percent(part, whole):.1f}%" if whole else "-" for part, whole in shares)
        aligned = (cell.rjust(len(title)) for cell, title in zip(cells, _TITLES, strict=True))
        say("  ".join([f"{name:{width}}", f"{own.sentences:9}", *aligned]))
