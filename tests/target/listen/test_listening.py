import numpy as np
import pytest
from support import (
    CARDS,
    CARDS_GRAMMAR,
    FIVE_FIVE,
    PROSE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    THREE_CARDS,
    cards_recognizer,
    joined,
    quiet,
    transcribed,
    write_grammar,
)

from dashvox import Listening, Recognizer, read_audio

ALWAYS = Listening(always_on=True)


def test_command_after_command_with_times_in_samples():
    samples, starts = joined(CARDS)
    first = 2**32 - 40_000
    results = list(cards_recognizer().decode(samples, Listening(always_on=True, first_sample=first)))
    assert [result.text for result in results if result.accepted] == list(CARDS.values())
    for result, start, path in zip(results, starts, CARDS, strict=True):
        assert 0 <= result.words[0].start_sample - first - start + 2400 < len(read_audio(path))
        assert result.decided_sample - result.words[-1].end_sample <= 0.8 * 16_000


def test_the_reference_listens_alike():
    samples, _ = joined(CARDS, gap_s=0.9)
    assert list(cards_recognizer().decode(samples, ALWAYS, "reference")) == list(
        cards_recognizer().decode(samples, ALWAYS)
    )


def test_a_longer_trailing_silence_joins_two_commands():
    samples, _ = joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS], gap_s=1.0)
    results = cards_recognizer().decode(samples, Listening(always_on=True, trailing_silence_ms=2500))
    assert [result.text for result in results] == ["ten of clubs seven of clubs"]


def test_the_decoder_sleeps_in_silence_and_wakes_for_speech():
    stream = cards_recognizer().stream()
    assert stream.feed(quiet(3)) == [] and not stream.awake
    stream.feed(read_audio(THREE_CARDS)[:20_000])
    assert stream.awake


def test_partial_results_grow_and_are_never_accepted():
    stream, partials = cards_recognizer().stream(Listening()), []
    for chunk in np.array_split(read_audio(THREE_CARDS), 12):
        stream.feed(chunk)
        partials.append(stream.partial())
    assert any(partial.text == "eight of spades" for partial in partials)
    assert not any(partial.accepted for partial in partials)
    assert stream.finish() == [cards_recognizer().recognize(THREE_CARDS)]


def test_push_to_talk_again_and_again():
    stream, heard = cards_recognizer().stream(Listening()), []
    for path in CARDS:
        stream.feed(read_audio(path))
        heard += [result.text for result in stream.finish()]
    assert heard == list(CARDS.values())


def test_an_overlong_utterance_is_cut_and_rejected():
    samples = np.tile(read_audio(THREE_CARDS)[3000:-3000], 2)
    first = next(cards_recognizer().decode(samples, Listening(always_on=True, max_utterance_ms=2000)))
    assert first.text and not first.complete and not first.accepted


def test_a_wake_phrase_gates_the_grammar():
    recognizer = Recognizer(CARDS_GRAMMAR, wake_phrase="Five, five!")
    parts = [quiet(1), read_audio(TEN_OF_CLUBS), quiet(3), read_audio(FIVE_FIVE), read_audio(SEVEN_OF_CLUBS), quiet(2)]
    for engine in ("native", "reference"):
        results = recognizer.decode(np.concatenate(parts), ALWAYS, engine)
        assert [(result.text, result.accepted) for result in results] == [("seven of clubs", True)]


@pytest.mark.parametrize("model", ["en", "en-lda", "europe"])
def test_a_wake_phrase_is_heard_in_noise_and_right_after_other_talk(tmp_path, model):
    words = transcribed()[PROSE[2]].split()
    grammar = write_grammar(tmp_path, f"public <a> = {' '.join(words[3:])};")
    recognizer = Recognizer(grammar, model=model, wake_phrase=" ".join(words[:3]))
    samples = np.concatenate([read_audio(THREE_CARDS)[:-3000], read_audio(PROSE[2])])
    samples += 10 * quiet(30)[: len(samples)]
    assert [(r.text, r.accepted) for r in recognizer.decode(samples, ALWAYS)] == [(" ".join(words[3:]), True)]
