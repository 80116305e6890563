"""Always on, the second pass is spread over the frames that follow."""

import numpy as np
import pytest
from support import CARDS_GRAMMAR, FIVE_FIVE, SEVEN_OF_CLUBS, TEN_OF_CLUBS, joined, quiet

from dashvox import Listening, Recognizer, read_audio
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace

LISTENING = Listening(always_on=True, trailing_silence_ms=300)


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer(CARDS_GRAMMAR, model="en-small", second_pass=True)


@pytest.mark.parametrize("gap_s", [0.3, 0.55, 0.7, 1.2])
def test_a_command_that_begins_meanwhile_is_heard(recognizer, gap_s):
    samples = joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS, FIVE_FIVE], gap_s)[0]
    found = bridge_trace(recognizer._image, samples, LISTENING)
    assert [own.text for own in found.results if own.accepted] == ["ten of clubs", "seven of clubs", "five five"]
    assert first_difference(reference_trace(recognizer._compiled.tables, samples, LISTENING), found) is None


def test_the_input_may_end_meanwhile(recognizer):
    samples = np.concatenate([read_audio(TEN_OF_CLUBS), quiet(2)])
    (whole,) = recognizer.decode(samples, LISTENING)
    (once,) = Recognizer(CARDS_GRAMMAR, model="en-small").decode(samples, LISTENING)
    assert whole.decided_sample - once.decided_sample == 32 * 160
    for end in whole.decided_sample - np.array([0, 1, 2000, 31 * 160, 32 * 160]):
        found = bridge_trace(recognizer._image, samples[:end], LISTENING)
        assert [(own.text, own.cost, own.decided_sample) for own in found.results] == [(whole.text, whole.cost, end)]
        assert first_difference(reference_trace(recognizer._compiled.tables, samples[:end], LISTENING), found) is None
