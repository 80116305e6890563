"""`dashvox adapt` on each speaker of `accents` and `narrowband`: errors in their other recordings, before and after."""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import scipy.signal
from tasks import DATA, grammar_of, heading, row, with_interval

from dashvox import SAMPLE_RATE, Listening, Recognizer, read_audio
from dashvox.adaptation import selection
from dashvox.adaptation.takes import Aligner, make_take
from dashvox.adaptation.voice import Voice
from dashvox.arrays import Array
from dashvox.audio import to_pcm
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.evaluation import add_noise
from dashvox.modelfile import load_model

Speech = dict[str, list[tuple[Utterance, Array]]]  # by speaker
Condition = Callable[[Array, str], Array]
_MICROPHONE = scipy.signal.butter(2, [400, 2800], "band", fs=SAMPLE_RATE)
_CAFE = read_audio(next((DATA / "noise" / "test").glob("cafe.*")))


def other_channel(samples: Array, key: str) -> Array:
    return to_pcm(scipy.signal.lfilter(*_MICROPHONE, samples))


CONDITIONS: dict[str, Condition] = {
    "as recorded": lambda samples, key: samples,
    "other channel, cafe at 10 dB": lambda samples, key: add_noise(other_channel(samples, key), _CAFE, 10, key),
}


def speech(part: str, condition: Condition) -> Speech:
    found: Speech = defaultdict(list)
    for task in ("accents", "narrowband"):
        utterances = read_corpus(DATA / "tasks" / task / part)
        for utterance, samples in zip(utterances, load_samples(utterances), strict=True):
            found[utterance.speaker].append((utterance, condition(samples, utterance.name)))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="en")
    name = parser.parse_args().model
    model, stream = load_model(name), Recognizer(grammar_of("accents"), model=name).stream(Listening())

    def errors(voice: Voice, tests: list[tuple[Utterance, Array]]) -> int:
        profile, count = voice.profile(model).pack(), 0
        for utterance, samples in tests:
            stream.load_profile(profile)
            count += (next(stream.decode(samples)).text,) != utterance.words
        return count

    heading("Model", "Condition", "Words", "Errors before", "After", "Worst speaker", "Longest, s")
    for title, condition in CONDITIONS.items():
        enrolment, tests, counts, seconds = speech("adapt", condition), speech(".", condition), [], []
        for speaker, said in enrolment.items():
            start = time.perf_counter()
            aligner = Aligner(model, {word for utterance, _ in said for word in utterance.words}, "en")
            voice = selection.adapt(aligner, [make_take(*pair) for pair in said]).voice
            seconds.append(time.perf_counter() - start)
            counts.append([errors(tried, tests[speaker]) for tried in (Voice(model.mean_prior), voice)])
        words = sum(map(len, tests.values()))
        totals = (with_interval(total, words) for total in np.sum(counts, axis=0))
        row(name, title, words, *totals, f"{np.diff(counts).max():+}", max(seconds))


if __name__ == "__main__":
    main()
