from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CARDS, EXTREMES, THREE_CARDS, cards_recognizer, cards_tables, joined

from dashvox import DashvoxError, Listening, Stream, read_audio
from dashvox.checks.traces import Trace, first_difference
from dashvox.checks.verification import reference_trace
from dashvox.engines.native import open_tables
from dashvox.reference.base.stages import Stage


@pytest.mark.parametrize("engine", ["native", "reference", "float"])
@pytest.mark.parametrize("model", ["en", "en-lda"])
def test_real_speech_is_understood(model, engine):
    assert {path: cards_recognizer(model).recognize(path, engine=engine).text for path in CARDS} == CARDS


def test_a_result_has_intent_slots_and_times():
    result = cards_recognizer().recognize(THREE_CARDS)
    assert (result.accepted, result.intent) == (True, "play")
    assert result.slots == {"ranks": "eight four seven", "suits": "spades clubs hearts"}
    times = [time for word in result.words for time in (word.start_sample, word.end_sample)]
    assert times == sorted(times) and times[-1] <= len(read_audio(THREE_CARDS))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 3000), min_size=1, max_size=8).filter(lambda sizes: sum(sizes) > 20), st.booleans())
def test_any_chunking_gives_the_same_results(sizes, always_on):
    samples, listening = joined(list(CARDS)[:2])[0], Listening(always_on=always_on, nbest=2)
    stream = cards_recognizer().stream(listening)
    edges = np.cumsum(np.resize(sizes, len(sizes) * len(samples) // sum(sizes)))
    results = [result for chunk in np.split(samples, edges) for result in stream.feed(chunk)] + stream.finish()
    assert results and results == list(cards_recognizer().decode(samples, listening))


def test_nbest_results_are_different_and_ordered():
    best = cards_recognizer().recognize(THREE_CARDS, Listening(nbest=4))
    ranks = [best, *best.alternatives]
    assert best.text == CARDS[THREE_CARDS] and len({result.text for result in ranks}) == 4
    assert [result.cost for result in ranks] == sorted(result.cost for result in ranks)


@pytest.mark.parametrize(
    "limits", [{"max_active": 3}, {"history_records": 30}, {"history_records": 2}, {"max_words": 2}]
)
def test_full_memory_has_one_defined_outcome(limits):
    tables, samples, listening = replace(cards_tables(), **limits), read_audio(THREE_CARDS), Listening(nbest=2)
    rows = []
    found = Trace.of_c(list(Stream(open_tables(tables), listening, rows).decode(samples)), rows)
    assert first_difference(reference_trace(tables, samples, listening), found) is None
    unlimited = reference_trace(cards_tables(), samples, listening)
    assert first_difference(unlimited, found).stage in ("search", "competitors", "verdict", "result")
    if limits in ({"history_records": 2}, {"max_words": 2}):
        assert not found.results[0].complete and not found.results[0].accepted


def test_the_integer_features_follow_the_float_ones():
    for model in ("en", "en-lda"):
        samples, compiled = read_audio(THREE_CARDS), cards_recognizer(model)._compiled
        integers = np.array(reference_trace(compiled.tables, samples, Listening()).rows[Stage.TRANSFORM]) / 256
        floats = compiled.model.features(samples)
        assert np.std(integers - floats) < 0.1 * np.std(floats)


def test_wrong_samples_are_refused():
    with pytest.raises(DashvoxError, match="one row of int16"):
        cards_recognizer().recognize(EXTREMES["square"].astype(float))
