"""`dashvox adapt` on each driver: errors in their other recordings, before and after, and the time it takes."""

import subprocess
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from drivers import Condition, Driver, drivers, speech
from tasks import COMMAND, DATA, grammar_of, heading, row, with_interval
from training_speech import aligner_for, corpus, write_corpus

from dashvox import SAMPLE_RATE, Listening, Recognizer
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.drivers import selection
from dashvox.adaptation.takes import make_take
from dashvox.adaptation.voice import Voice
from dashvox.corpus import load_samples, read_corpus

MODELS = "en-lda", "en"
_SOME_DIGITS = "zero", "two", "four", "six", "nine"


def on_other_words(everyone: list[Driver]) -> list[Driver]:
    """Each driver twice: enrolled with five digits, and tested on the other five."""
    return [
        Driver(
            [take for take in driver.enrolment if (take.words[0] in _SOME_DIGITS) == side],
            [test for test in driver.tests if (test[0].words[0] in _SOME_DIGITS) != side],
        )
        for driver in everyone
        for side in (True, False)
    ]


def spellers(condition: Condition) -> list[Driver]:
    """Each speaker of `spelling` twice: enrolled with every other utterance, and tested on the rest."""
    halves = (
        (own[first::2], own[1 - first :: 2]) for own in speech(condition, "spelling").values() for first in (0, 1)
    )
    return [Driver([make_take(*pair) for pair in said], tests) for said, tests in halves]


def accuracy() -> None:
    quiet, hard, driving = drivers(Condition()), Condition(True, 10), drivers(Condition(False, 0, "car"))
    trials = {
        "as recorded": ("accents", quiet),
        str(hard): ("accents", drivers(hard)),
        str(kitchen := Condition(True, 10, "kitchen")): ("accents", drivers(kitchen)),
        "enrolled in quiet, car 0 dB": (
            "accents",
            [a._replace(tests=b.tests) for a, b in zip(quiet, driving, strict=True)],
        ),
        f"other words, {hard}": ("accents", on_other_words(drivers(hard))),
        f"`spelling`, {hard}": ("spelling", spellers(hard)),
    }
    heading("Model", "Condition", "Words", "Errors before", "After", "Worst speaker")
    for name in MODELS:
        model = load_model(name)
        for title, (task, everyone) in trials.items():
            stream, counts = Recognizer(grammar_of(task), model=name).stream(Listening()), []
            for driver in everyone:
                voice = selection.adapt(aligner_for(model, driver.enrolment), driver.enrolment).voice
                counts.append([driver.errors(stream, model, tried) for tried in (Voice(model.mean_prior), voice)])
            words = sum(len(utterance.words) for driver in everyone for utterance, _ in driver.tests)
            totals = (with_interval(total, words) for total in np.sum(counts, axis=0))
            row(f"`{name}`", title, words, *totals, f"{np.diff(counts).max():+}")


def seconds() -> None:
    """Of the whole command."""
    heading("30 utterances", "Seconds of speech", *MODELS)
    digits = read_corpus(DATA / "tasks" / "accents" / "adapt")
    for title, utterances in (("digits", digits[:30]), ("sentences", corpus("en-learners")[:30])):
        with TemporaryDirectory() as name:
            write_corpus(Path(name), [replace(utterance, speaker="driver") for utterance in utterances])
            times = []
            for model in MODELS:
                start = time.perf_counter()
                subprocess.check_output([COMMAND, "adapt", "-m", model, "--data", name, "-o", Path(name) / "profile"])
                times.append(time.perf_counter() - start)
        row(title, sum(map(len, load_samples(utterances))) / SAMPLE_RATE, *times)


def main() -> None:
    accuracy()
    seconds()


if __name__ == "__main__":
    main()
