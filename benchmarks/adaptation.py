"""What `dashvox adapt` and `accent train` gain on speech that they have not heard, for docs/adaptation-results.md.

Name the experiments to run: group, narrowband, drivers, cabin or small. A cell has the per cent of recordings that are
understood and wrong. Stray speech is the larger per cent that `outside-commands` or `outside-cabin` accepts.
"""

import random
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.signal
from drivers import Condition, speech
from tasks import COMMAND, DATA, WORK, grammar_of, heading, outcome, points, recordings, row
from training_speech import corpus, write_corpus

from dashvox import SAMPLE_RATE, Recognizer, Result, read_audio
from dashvox.aliases import Array
from dashvox.checks.noise import add_noise
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.files.audio import to_pcm, write_wav

FOLDER = WORK / "adaptation"
Pairs = list[tuple[Any, Result]]
Said = Sequence[tuple[Utterance, Array]]
_SOME_DIGITS = "zero", "two", "four", "six", "nine"


def adapted(name: str, *arguments: object) -> Path:
    """Runs a command, and keeps what it printed. A `name` that ends in .dvm is a model's, and any other a profile's."""
    start, output = time.perf_counter(), FOLDER / name
    if not output.with_suffix(".txt").exists():
        printed = subprocess.check_output([COMMAND, *map(str, arguments), "-o", output], text=True)
        output.with_suffix(".txt").write_text(f"{printed}{time.perf_counter() - start:.0f} s\n", "utf-8")
    return output


def how(outputs: Iterable[Path]) -> str:
    texts = [output.with_suffix(".txt").read_text("utf-8") for output in outputs]
    seconds, backed = max(int(text.split()[-2]) for text in texts), sum("acked off" in text for text in texts)
    return f"{seconds} s" + f"; {backed} of {len(texts)} backed off" * bool(backed)


def hear(result: Path | None, task: str, said: Iterable[tuple[Array, Any]] | None = None) -> Pairs:
    is_model = bool(result and result.suffix == ".dvm")
    recognizer = Recognizer(grammar_of(task), model=result if is_model else "en", profile=None if is_model else result)
    return [(truth, recognizer.recognize(samples)) for samples, truth in (recordings(task) if said is None else said)]


@cache
def stray(result: Path | None) -> float:
    tasks = "outside-commands", "outside-cabin"
    return max(100 * float(np.mean([own.accepted for _, own in hear(result, task)])) for task in tasks)


def written(name: str, said: Said) -> Path:
    (folder := FOLDER / name).mkdir(parents=True, exist_ok=True)
    for number, (_, samples) in enumerate(said):
        write_wav(folder / f"{number}.wav", samples)
    write_corpus(
        folder, [replace(own, recording=folder / f"{n}.wav", start_s=0, end_s=None) for n, (own, _) in enumerate(said)]
    )
    return folder


def for_each(
    title: str, command: Sequence[str], suffix: str, cases: Sequence[tuple[Said, Said]], with_stray: bool = True
) -> None:
    """One row. Each case is the speech to adapt on, and the digits to test with."""
    before, after, outputs = Pairs(), Pairs(), []
    for number, (enrolment, tests) in enumerate(cases):
        name = f"{''.join(filter(str.isalnum, title))}-{number}"
        outputs.append(adapted(f"{name}{suffix}", *command, "--data", written(name, enrolment)))
        said = [(samples, own.text) for own, samples in tests]
        before, after = before + hear(None, "accents", said), after + hear(outputs[-1], "accents", said)
    strays = f"{stray(None):.1f}, {max(map(stray, outputs)):.1f}" if with_stray else ""
    row(title, len(before), outcome("accents", before), outcome("accents", after), strays, how(outputs))


def group() -> None:
    data = "--data", DATA / "tasks" / "children" / "adapt"
    kept = (word for name in ("en-read", "en-crowd") for word in ("--keep", DATA / "train" / name))
    noises = "--noise", DATA / "noise" / "train"
    models = {"`en`": None, "adapted": adapted("children.dvm", "accent", "train", *data, *kept, *noises)}
    tasks = "children", "keywords", "orders-kitchen"
    heading("Model", "`children`: word errors", *(f"`{task}`" for task in tasks), "Stray speech", "Time")
    for title, model in models.items():
        earned, offered = points("children", hear(model, "children"))
        cells = (outcome(task, hear(model, task)) for task in tasks)
        row(title, f"{offered - earned} of {offered}", *cells, stray(model), how([model]) if model else "")


def narrowband() -> None:
    enrolment, tests = speech(Condition(), "narrowband/adapt"), speech(Condition(), "narrowband")
    own = [(enrolment[name], tests[name]) for name in tests]
    others = [([pair for other in tests if other != name for pair in enrolment[other]], tests[name]) for name in tests]
    heading("Adapted on", "Recordings", "Before", "After", "Stray speech: before, worst after", "Longest time")
    for_each("own enrolment, profile", ["adapt"], ".profile", own)
    for_each("two other speakers, profile", ["adapt", "--pool"], ".profile", others)
    for_each("own enrolment, model", ["accent", "train"], ".dvm", own)
    for_each("two other speakers, model", ["accent", "train"], ".dvm", others)


def drivers() -> None:
    """The six speakers of `accents`, through a poor microphone in a cafe."""
    poor = Condition(other_channel=True, snr_db=10)
    enrolment, tests = speech(poor, "accents/adapt"), speech(poor, "accents")

    def only(said: Said, side: bool) -> Said:
        return [pair for pair in said if (pair[0].words[0] in _SOME_DIGITS) == side]

    halves = [(only(enrolment[name], side), only(tests[name], not side)) for name in tests for side in (True, False)]
    few = [
        ([pair for pair in enrolment[name] if pair[0].words[0] in _SOME_DIGITS[:2]], tests[name])
        for name in list(tests)[:3]
    ]
    heading("Enrolled", "Recordings", "Before", "After", "Stray speech: before, worst after", "Longest time")
    for_each(
        "all ten digits", ["adapt"], ".profile", [(enrolment[name], tests[name]) for name in tests], with_stray=False
    )
    for_each("five other digits", ["adapt"], ".profile", halves, with_stray=False)
    for_each("only two digits", ["adapt"], ".profile", few)


def cabin() -> None:
    """A simulated far microphone with a narrow band. The methods get its response, and other noise than the test."""
    rng, time_s = np.random.default_rng(5), np.arange(SAMPLE_RATE // 4) / SAMPLE_RATE
    response = 0.12 * rng.standard_normal(len(time_s)) * 10 ** (-3 * time_s / 0.18) * (time_s > 0.002) + (time_s == 0)
    response = scipy.signal.lfilter(*scipy.signal.butter(3, [450, 3200], "band", fs=SAMPLE_RATE), response)
    write_wav(file := FOLDER / "response.wav", to_pcm(30_000 * response / np.abs(response).max()))
    noise = read_audio(next((DATA / "noise" / "test").glob("car.*")))

    def heard(samples: Array, key: str) -> Array:
        wet = scipy.signal.oaconvolve(samples.astype(float), response)[: len(samples)]
        return add_noise(to_pcm(wet * samples.std() / wet.std()), noise, 5, key)

    clean = corpus("en-crowd")[::12]
    options = "--data", written("clean", list(zip(clean, load_samples(clean), strict=True))), "--impulse-response", file
    noisy = *options, "--noise", next((DATA / "noise" / "train").glob("car.*"))
    results = {
        "`en`": None,
        "profile": adapted("cabin.profile", "adapt", "--pool", *noisy),
        "model": adapted("cabin-model.dvm", "accent", "train", *noisy),
    }
    tests = {
        task: [(heard(x, str(n)), truth) for n, (x, truth) in enumerate(recordings(task))]
        for task in ("keywords", "orders")
    }
    heading("Through the response", *(f"`{task}`" for task in tests), "Stray speech", "Time")
    for title, result in results.items():
        cells = (outcome(task, hear(result, task, said)) for task, said in tests.items())
        row(title, *cells, stray(result), how([result]) if result else "")


def small() -> None:
    """Small and faulty sets, none of which may do harm."""
    learners, rng = corpus("en-learners")[::6][:335], random.Random(0)
    children = read_corpus(DATA / "tasks" / "children" / "adapt")[::25]
    clean, cafe = list(zip(children, load_samples(children), strict=True)), Condition(snr_db=0)
    wrong = [
        (replace(own, words=rng.choice(children).words) if n % 4 == 0 else own, x) for n, (own, x) in enumerate(clean)
    ]
    many = "--data", written("learners", list(zip(learners, load_samples(learners), strict=True)))
    noisy = [(own, cafe.apply(x, own.name)) for own, x in clean]
    commands = {
        "`accent cluster`, 335 of `en-learners`": ("accent", "cluster", *many),
        "`calibrate`, the same": ("calibrate", "--model", "en", *many),
        "`accent train`, 40 by children, a quarter mislabelled": ("accent", "train", "--data", written("wrong", wrong)),
        "`accent train --method map`, 40 in a cafe at 0 dB": (
            "accent",
            "train",
            "--method",
            "map",
            "--data",
            written("noisy", noisy),
        ),
        "`normalise`, 10": ("normalise", "--data", written("ten", clean[::4])),
    }
    tasks = "learners", "children", "commands"
    heading("Command and utterances", *(f"`{task}`" for task in tasks), "Stray speech", "Time")
    row("`en`", *(outcome(task, hear(None, task)) for task in tasks), stray(None), "")
    for number, (title, arguments) in enumerate(commands.items()):
        model = adapted(f"small-{number}.dvm", *arguments)
        row(title, *(outcome(task, hear(model, task)) for task in tasks), stray(model), how([model]))


if __name__ == "__main__":
    experiments = {own.__name__: own for own in (group, narrowband, drivers, cabin, small)}
    for asked in sys.argv[1:] or experiments:
        experiments[asked]()
