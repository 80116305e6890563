"""Regression tests of a voice interface. Save the golden traces first, with `pytest --dashvox-update`."""

from pathlib import Path

import pytest

RECORDINGS = Path("/usr/share/pocketsphinx/test/data")  # Debian's pocketsphinx-testdata; put your own here
TEN_OF_CLUBS = RECORDINGS / "cards/001.wav"


@pytest.fixture(scope="session")
def cards(dashvox_build):
    return dashvox_build("cards.jsgf", board="cortex-m7")


@pytest.mark.parametrize(("recording", "rank"), [("001.wav", "ten"), ("003.wav", "seven")])
def test_a_card_is_understood(cards, recording, rank):
    cards.assert_means(RECORDINGS / "cards" / recording, "play", {"rank": rank, "suit": "clubs"})


def test_other_speech_is_rejected(cards):
    cards.assert_rejected(RECORDINGS / "librivox/sense_and_sensibility_01_austen_64kb-0880.wav")


def test_no_value_has_changed(cards):
    cards.assert_golden(TEN_OF_CLUBS, "golden")


def test_it_fits_the_processor(cards):
    cards.assert_budget(TEN_OF_CLUBS, flash=2048 * 1024, ram=512 * 1024, instructions_per_second=200e6)
