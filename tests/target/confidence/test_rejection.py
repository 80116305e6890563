from itertools import product

import numpy as np
import pytest
from support import (
    CARDS,
    EXAMPLES,
    EXTREMES,
    FIVE_FIVE,
    PROSE,
    SEVEN_OF_CLUBS,
    TEN_OF_CLUBS,
    accepted,
    cards_recognizer,
    quiet,
    write_grammar,
)

from dashvox import Listening, Recognizer, read_audio
from dashvox.training.augmentation.noises import SYNTHETIC


def no_speech():
    rng, time = np.random.default_rng(99), np.arange(32_000) / 16_000
    sounds = [make(len(time), rng) for make in SYNTHETIC]
    sounds += [np.sin(2 * np.pi * hz * time) for hz in (50, 60, 440)] + [rng.standard_normal(len(time))]
    scaled = [(sound * level / np.abs(sound).max()).astype(np.int16) for sound in sounds for level in (300, 20_000)]
    return [*EXTREMES.values(), *scaled]


@pytest.mark.parametrize("model", ["en", "en-lda"])
def test_what_is_not_speech_is_not_accepted(tmp_path, model):
    short_words = Recognizer(write_grammar(tmp_path, "public <a> = up | oh | six | no;"), model=model)
    for recognizer in (cards_recognizer(model), short_words):
        assert [n for n, sound in enumerate(no_speech()) if recognizer.recognize(sound).accepted] == []


@pytest.mark.parametrize("model", ["en", "europe"])
def test_a_hum_that_starts_after_silence_is_never_accepted(tmp_path, model):
    recognizer = Recognizer(write_grammar(tmp_path, "public <a> = up | oh | no | moon | who | e | mom;"), model=model)
    time = np.arange(40_000) / 16_000
    for hz, harmonics, lead in product((50, 100, 140, 230, 440), (1, 5, 25), (np.zeros(16_000, np.int16), quiet(1))):
        hum = (3000 * sum(np.sin(2 * np.pi * hz * n * time) / n for n in range(1, harmonics + 1))).astype(np.int16)
        for pieces in ([lead, hum], [lead, hum, lead]):
            assert not recognizer.recognize(np.concatenate(pieces)).accepted, (hz, harmonics)
            assert accepted(recognizer, *pieces) == [], (hz, harmonics)


def test_commands_are_accepted_and_prose_is_not():
    assert all(cards_recognizer().recognize(path).accepted for path in CARDS)
    car = Recognizer(EXAMPLES / "car.jsgf")
    assert PROSE and not any(car.recognize(path).accepted for path in PROSE)
    assert not any(cards_recognizer().recognize(path).accepted for path in PROSE)


def test_a_one_word_grammar_refuses_other_words(tmp_path):
    recognizer = Recognizer(write_grammar(tmp_path, "public <a> = clubs;"))
    decisions = {}
    for path in (TEN_OF_CLUBS, SEVEN_OF_CLUBS, FIVE_FIVE):
        for word in cards_recognizer().recognize(path).words:
            alone = np.concatenate([quiet(0.3), read_audio(path)[word.start_sample : word.end_sample], quiet(0.3)])
            decisions.setdefault(word.word, set()).add(recognizer.recognize(alone).accepted)
    assert decisions == {word: {word == "clubs"} for word in ("ten", "of", "clubs", "seven", "five")}


@pytest.mark.parametrize("interruption", ["pause", "cough", "uh"])
def test_an_interruption_does_not_break_a_command(interruption):
    samples, first = read_audio(SEVEN_OF_CLUBS), cards_recognizer().recognize(SEVEN_OF_CLUBS).words[0]
    time = np.arange(4500) / 16_000
    harmonics = np.arange(1, 30) * 115
    levels = sum(1 / (1 + ((harmonics - formant) / 90) ** 2) / n for n, formant in enumerate((600, 1200, 2500), 1))
    sound = {
        "pause": quiet(1.0),
        "cough": 5000 * np.exp(-14 * time) * np.random.default_rng(1).standard_normal(len(time)),
        "uh": 1500 * np.hanning(len(time)) ** 0.3 * (levels @ np.sin(2 * np.pi * np.outer(harmonics, time))),
    }[interruption].astype(np.int16)
    broken = np.concatenate([samples[: first.end_sample], quiet(0.15), sound, quiet(0.15), samples[first.end_sample :]])
    result = cards_recognizer().recognize(broken)
    assert (result.text, result.accepted) == ("seven of clubs", True)


def test_sensitivity_moves_the_threshold():
    recognizer = cards_recognizer()
    assert not recognizer.recognize(TEN_OF_CLUBS, Listening(sensitivity=0)).accepted
    assert recognizer.recognize(PROSE[1], Listening(sensitivity=1)).accepted
