"""The speakers of `accents` and `narrowband`, who have enrolment speech, under other microphones and noise."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import scipy.signal
from tasks import DATA

from dashvox import SAMPLE_RATE, Result, Stream, read_audio
from dashvox.adaptation.takes import Take, make_take
from dashvox.aliases import Array
from dashvox.checks.noise import add_noise
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.files.audio import to_pcm

_MICROPHONE = scipy.signal.butter(2, [400, 2800], "band", fs=SAMPLE_RATE)
_NOISES = {path.stem: read_audio(path) for path in (DATA / "noise" / "test").iterdir()}


class Condition(NamedTuple):
    other_channel: bool = False
    snr_db: int | None = None
    noise: str = "cafe"

    def __str__(self) -> str:
        parts = ["channel"] * self.other_channel + [f"{self.noise} {self.snr_db} dB"] * (self.snr_db is not None)
        return ", ".join(parts) or "as recorded"

    def apply(self, samples: Array, key: str) -> Array:
        samples = to_pcm(scipy.signal.lfilter(*_MICROPHONE, samples)) if self.other_channel else samples
        return samples if self.snr_db is None else add_noise(samples, _NOISES[self.noise], self.snr_db, key)


class Driver(NamedTuple):
    enrolment: list[Take]
    tests: list[tuple[Utterance, Array]]

    def results(self, stream: Stream, profile: bytes) -> Iterator[tuple[str, Result]]:
        for utterance, samples in self.tests:
            stream.load_profile(profile)
            yield utterance.text, next(stream.decode(samples))


def drivers(condition: Condition) -> list[Driver]:
    enrolment, tests = (
        speech(condition, "accents/adapt", "narrowband/adapt"),
        speech(condition, "accents", "narrowband"),
    )
    return [Driver([make_take(*pair) for pair in said], tests[speaker]) for speaker, said in enrolment.items()]


def speech(condition: Condition, *tasks: str) -> dict[str, list[tuple[Utterance, Array]]]:
    """By speaker."""
    found = defaultdict(list)
    for task in tasks:
        utterances = read_corpus(DATA / "tasks" / task)
        for utterance, samples in zip(utterances, load_samples(utterances), strict=True):
            found[utterance.speaker].append((utterance, condition.apply(samples, utterance.name)))
    return found
