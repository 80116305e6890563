"""`dashvox evaluate`."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from dashvox.aliases import Array
from dashvox.checks.evaluation import Tally, add_noise, read_noise, tally_speakers
from dashvox.checks.junit import Case, write_junit
from dashvox.cli import options
from dashvox.cli.output import note, say
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.errors import DashvoxError
from dashvox.recognizer import Engine
from dashvox.results import Listening

_DEFAULT_SNR_DB = 10.0


def _floor(things: str) -> Any:
    return typer.Option(metavar="PERCENT", min=0, max=100, help=f"Exit with 1 if fewer {things} are right.")


def evaluate(
    grammar: options.GrammarFile,
    data: options.Data,
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    lexicons: options.Lexicons = None,
    engine: options.EngineName = Engine.NATIVE,
    noise: Annotated[Path | None, typer.Option("--noise", help="A noise recording to add.")] = None,
    snr: Annotated[float | None, typer.Option("--snr", metavar="DB", help="With --noise. Default: 10")] = None,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    as_json: options.Json = False,
    junit: options.Junit = None,
    min_word_accuracy: Annotated[float | None, _floor("words")] = None,
    min_sentence_accuracy: Annotated[float | None, _floor("sentences")] = None,
) -> None:
    """Measure word and sentence accuracy, for each speaker and over all."""
    if snr is not None and not (noise and -100 <= snr <= 100):
        raise DashvoxError(f"--snr {snr:g}: needs a --noise recording, and a ratio from -100 to 100 dB; give both")
    utterances, listening = read_corpus(data), Listening(sensitivity=sensitivity)
    speech: Iterable[tuple[Utterance, Array]] = zip(utterances, load_samples(utterances), strict=True)
    if noise:
        sound = read_noise(noise)
        speech = ((u, add_noise(s, sound, _DEFAULT_SNR_DB if snr is None else snr, u.name)) for u, s in speech)
    recognizer = options.open_recognizer(grammar, model, lists, lexicons, None, profile, second_pass)
    speakers = tally_speakers(speech, lambda samples: recognizer.recognize(samples, listening, engine))
    total = sum(speakers.values(), Tally())
    if as_json:
        say(json.dumps(total.as_json() | {"speakers": {name: tally.as_json() for name, tally in speakers.items()}}))
    else:
        _print_table(speakers, total)
    cases = [Case(f"speaker {name}", output=json.dumps(tally.as_json())) for name, tally in speakers.items()]
    for measure, least in (("word", min_word_accuracy), ("sentence", min_sentence_accuracy)):
        found = total.as_json()[f"{measure}_accuracy"]
        failure = f"{measure} accuracy is {found:g}%, below {least:g}%" if least is not None and found < least else ""
        cases.append(Case(f"{measure} accuracy", failure, f"{found:g}%"))
    if junit:
        write_junit(junit, "dashvox.evaluate", cases)
    if failures := [case.failure for case in cases if case.failure]:
        note(f"dashvox: {'; '.join(failures)}")
        raise typer.Exit(1)


def _print_table(speakers: dict[str, Tally], total: Tally) -> None:
    width = max(map(len, [*speakers, "speaker"]))
    say(f"{'speaker':{width}}  sentences  words right  sentences right  and accepted  wrong but accepted")
    for name, tally in [*speakers.items(), ("all", total)]:
        right, accepted, misled = (count / tally.sentences for count in (tally.right, tally.accepted, tally.misled))
        words = tally.as_json()["word_accuracy"] / 100
        say(f"{name:{width}}{tally.sentences:11}{words:13.1%}{right:17.1%}{accepted:14.1%}{misled:20.1%}")
