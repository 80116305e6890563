"""Audio as hardware gives it."""

from itertools import pairwise

import numpy as np
import pytest
import soundfile
import soxr
from support import BRIEF_UNIT, CARDS_GRAMMAR, TEN_OF_CLUBS, cards_recognizer, dashvox, json_lines

from dashvox import DashvoxError, Listening, _bridge, read_audio
from dashvox.engines.intake import as_given
from dashvox.files.audio import to_pcm
from dashvox.reference.audio.converter import convert
from dashvox_codegen.audio import ENCODINGS, AudioFormat

RATES = 8000, 11_025, 16_000, 22_050, 32_000, 44_100, 47_999, 48_000


def tone(hertz, rate, seconds=0.25):
    return 20_000 * np.sin(2 * np.pi * hertz * np.arange(int(seconds * rate)) / rate)


def converted(samples, rate):
    return _bridge.Converter(AudioFormat(rate)).convert(to_pcm(samples).tobytes())[:, 0]


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples[100:], dtype=float)) / 2e8 + 1e-12)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize(("samples", "channels"), [("s16", "m"), ("s24", "pm"), ("s24-in-32", "m-mm"), ("s32", "-pmp")])
def test_any_bytes_in_any_chunks_give_what_the_reference_does(rate, samples, channels):
    audio, rng = AudioFormat(rate, samples, channels), np.random.default_rng(rate)
    data = (
        rng.bytes(900 * audio.frame_bytes)
        + rng.choice([0, 127, 128, 255], 900 * audio.frame_bytes).astype("u1").tobytes()
    )
    converter, cuts = _bridge.Converter(audio), audio.frame_bytes * np.array([0, 0, 1, 2, 9, 138, 139, 1000, 1800])
    found = np.concatenate([converter.convert(data[start:end]) for start, end in pairwise(cuts)])
    assert np.array_equal(found, convert(audio, data))
    assert 0 <= 1800 * 16_000 / rate - len(found) <= 32


@pytest.mark.parametrize("rate", RATES)
def test_a_tone_keeps_its_level_and_its_time(rate):
    for hertz in (300, 2800) if rate < 16_000 else (300, 2800, 6000):
        found = converted(tone(hertz, rate), rate)
        assert decibels(found - tone(hertz, 16_000)[: len(found)]) < -50


@pytest.mark.parametrize("rate", [32_000, 44_100, 48_000])
def test_what_is_too_high_does_not_fold_back(rate):
    assert all(decibels(converted(tone(hertz, rate), rate)) < -55 for hertz in (9500, 12_000, 15_500))


@pytest.mark.parametrize("samples", ENCODINGS)
def test_every_encoding_holds_the_same_samples(samples):
    audio, rows = AudioFormat(16_000, samples, "p-mpm"), np.array([[-32768, 5, -6], [32767, -1, 0]], np.int16)
    assert np.array_equal(_bridge.Converter(audio).convert(as_given(audio, rows)), rows)


def test_levels_and_clipping():
    converter = _bridge.Converter(AudioFormat(48_000, "s16", "mp"))
    converter.convert(np.tile(np.array([[3000, -7], [-3000, 2], [-32768, 0], [0, 0]], np.int16), (100, 1)).tobytes())
    root_mean_square = int(np.sqrt((2 * 3000**2 + 32768**2) / 4))
    levels = {"frames": 400, "clipped": 100, "peak": 32768, "root_mean_square": root_mean_square, "playback_peak": 7}
    assert converter.take_levels() == levels
    assert not any(converter.take_levels().values())


@pytest.mark.parametrize(
    ("rate", "channels"), [(7999, "m"), (48_001, "m"), *((16_000, own) for own in ("", "p", "mx", "mppp", "m" * 33))]
)
def test_the_c_refuses_a_bad_format(rate, channels):
    with pytest.raises(ValueError, match="range"):
        _bridge.Converter(AudioFormat(rate, "s16", channels))


def test_a_stream_takes_named_channels():
    ten, noise = read_audio(TEN_OF_CLUBS), np.random.default_rng(0).integers(-9999, 9999, 99_999, np.int16)
    frames, expected = np.column_stack([noise[: len(ten)], ten]), cards_recognizer().recognize(ten)
    for engine in ("native", "reference"):
        assert cards_recognizer().recognize(frames, Listening(channels="-m"), engine) == expected
    with pytest.raises(DashvoxError, match="2 columns"):
        cards_recognizer().recognize(ten, Listening(channels="mp"))


def test_firmware_for_44100_hertz_and_24_bits(tmp_path):
    ten = soxr.resample(read_audio(TEN_OF_CLUBS) / 65536, 16_000, 44_100)
    soundfile.write(recording := tmp_path / "two.wav", np.column_stack([ten[::-1], ten]), 44_100, "PCM_24")
    options = "--board", "cortex-m4", "--rate", 44_100, "--samples", "s24", "--channels", "-m", "-m", "en-small"
    assert "UART is too slow" in dashvox("build", "-g", CARDS_GRAMMAR, *options, "-o", tmp_path / "out").stderr
    assert " input " in dashvox("verify", tmp_path / "out", *BRIEF_UNIT, recording).stdout
    (ran,) = json_lines(dashvox("run", tmp_path / "out", "--json", recording))
    simulated, measured = json_lines(dashvox("simulate", tmp_path / "out", "--json", "--levels", recording))
    assert ran["accepted"] and ran["text"] == "ten of clubs" and simulated.items() < ran.items()
    assert measured["levels"]["frames"] == len(ten) and measured["levels"]["echo_delay_ms"] == -1
    assert measured["levels"]["peak"] == pytest.approx(32768 * np.abs(ten).max(), abs=2)
    assert (
        "build it with --channels mp"
        in dashvox("run", tmp_path / "out", "--channels", "pm", recording, status=1).stderr
    )


@pytest.mark.parametrize(
    ("option", "value", "remedy"),
    [("--rate", 96_000, "8000 to 48000"), ("--samples", "f32", "s16, s24"), ("--channels", "pp", "no microphone")],
)
def test_a_bad_format_is_named(tmp_path, option, value, remedy):
    assert remedy in dashvox("build", "-g", CARDS_GRAMMAR, option, value, "-o", tmp_path / "out", status=1).stderr
