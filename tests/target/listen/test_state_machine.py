"""The listening state machine joins the other parts, so it is driven through the decoder's public functions."""

import numpy as np
import pytest
from parts import MODELS
from support import CARDS_GRAMMAR, THREE_CARDS, quiet

from dashvox import Listening, Recognizer, read_audio
from dashvox.checks.traces import first_difference
from dashvox.checks.verification import bridge_trace, reference_trace
from dashvox.reference.base.stages import Stage


@pytest.mark.parametrize("second_pass", [False, True])
@pytest.mark.parametrize("model", ["tdnn", "lda-1"])
def test_sleep_wake_phrase_command_and_timeout_equal_the_reference(model, second_pass):
    """The phrase comes once before a command, and once alone."""
    recognizer = Recognizer(CARDS_GRAMMAR, model=MODELS[model], wake_phrase="eight of spades", second_pass=second_pass)
    speech, tables = read_audio(THREE_CARDS), recognizer._compiled.tables
    samples = np.concatenate([quiet(3), speech, quiet(3), speech[:18_000], quiet(3)])
    listening = Listening(always_on=True, sensitivity=1, wake_sensitivity=0.5, wake_wait_ms=1500)
    found = bridge_trace(recognizer._image, samples, listening)
    assert first_difference(reference_trace(tables, samples, listening), found) is None
    assert [event.event for event in found.events] == ["wake", "wake", "timeout"]
    assert [result.accepted for result in found.results] == [True]
    assert len(found.rows[Stage.WARPING]) == second_pass
    assert len(found.rows[Stage.WAKE]) * tables.stride < len(found.rows[Stage.MEL]) - 100  # it slept for a second
