"""The speakers of `accents` and `narrowband`, who have enrolment speech, under other microphones and noise."""

from collections import defaultdict
from typing import NamedTuple

import scipy.signal
from tasks import DATA

from dashvox import SAMPLE_RATE, Stream, read_audio
from dashvox.adaptation.takes import Take, make_take
from dashvox.adaptation.voice import Voice
from dashvox.arrays import Array
from dashvox.audio import to_pcm
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.evaluation import add_noise
from dashvox.model import Model

_MICROPHONE = scipy.signal.butter(2, [400, 2800], "band", fs=SAMPLE_RATE)
_CAFE = read_audio(next((DATA / "noise" / "test").glob("cafe.*")))


class Condition(NamedTuple):
    other_channel: bool = False
    snr_db: int | None = None

    def __str__(self) -> str:
        parts = ["channel"] * self.other_channel + [f"{self.snr_db} dB"] * (self.snr_db is not None)
        return ", ".join(parts) or "as recorded"

    def apply(self, samples: Array, key: str) -> Array:
        samples = to_pcm(scipy.signal.lfilter(*_MICROPHONE, samples)) if self.other_channel else samples
        return samples if self.snr_db is None else add_noise(samples, _CAFE, self.snr_db, key)


class Driver(NamedTuple):
    enrolment: list[Take]
    tests: list[tuple[Utterance, Array]]

    def errors(self, stream: Stream, model: Model, voice: Voice) -> int:
        profile, count = voice.profile(model).pack(), 0
        for utterance, samples in self.tests:
            stream.load_profile(profile)
            count += (next(stream.decode(samples)).text,) != utterance.words
        return count


def drivers(condition: Condition) -> list[Driver]:
    enrolment, tests = _speech("adapt", condition), _speech(".", condition)
    return [Driver([make_take(*pair) for pair in said], tests[speaker]) for speaker, said in enrolment.items()]


def _speech(part: str, condition: Condition) -> dict[str, list[tuple[Utterance, Array]]]:
    found = defaultdict(list)
    for task in ("accents", "narrowband"):
        utterances = read_corpus(DATA / "tasks" / task / part)
        for utterance, samples in zip(utterances, load_samples(utterances), strict=True):
            found[utterance.speaker].append((utterance, condition.apply(samples, utterance.name)))
    return found
