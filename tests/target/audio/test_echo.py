"""The echo canceller, on real speech and simulated echoes."""

import numpy as np
import pytest
from echoes import HOSTILE, cabin
from support import (
    BRIEF_UNIT,
    CARDS,
    CARDS_GRAMMAR,
    TEN_OF_CLUBS,
    cards_recognizer,
    cards_tables,
    dashvox,
    falls_short,
    joined,
    json_lines,
    quiet,
    talk,
    write_wav,
)

from dashvox import Listening, Recognizer, _bridge, read_audio, verify
from dashvox.engines.native import open_tables
from dashvox.reference.audio.echo import Cancelled
from dashvox_codegen.elf import read_firmware


def canceller(played=1):
    return _bridge.Canceller(open_tables(cards_tables()), played)


def cleaned(frames):
    own = canceller(frames.shape[1] - 1)
    return np.concatenate([own.cancel(frames), own.finish()])


def understood(frames):
    listening = Listening(always_on=True, channels="mpp"[: frames.shape[1]])
    return [result.text for result in cards_recognizer().decode(frames, listening) if result.accepted]


def less_db(before, after):
    return 10 * np.log10(np.square(before, dtype=float).sum() / np.square(after, dtype=float).sum())


@pytest.mark.parametrize("name", HOSTILE)
def test_in_any_chunks_it_gives_what_the_reference_does(name):
    frames = HOSTILE[name]()
    own, cuts = canceller(frames.shape[1] - 1), [0, 1, 255, 256, 700, 701, 9000]
    found = np.concatenate([*map(own.cancel, np.split(frames, cuts)), own.finish()])
    assert np.array_equal(found, Cancelled(cards_tables(), frames).samples[:])


@pytest.mark.parametrize("delay_ms", [0, 37, 130, 250])
def test_it_finds_the_delay_and_removes_the_echo(delay_ms):
    frames, own = cabin(quiet(8), talk(), delay_ms=delay_ms), canceller()
    out = own.cancel(frames)
    assert abs(own.delay_ms() - delay_ms) <= 16
    assert less_db(frames[48_000:, 0], out[48_000:]) > 30


DRIFTING = pytest.param({"drift_ppm": 80}, marks=falls_short("early echo joins the first command, so it refuses"))


@pytest.mark.parametrize(
    "conditions", [{}, {"delay_ms": 240}, {"stereo": True}, DRIFTING, {"drift_ppm": -80}, {"distortion": 0.3}]
)
def test_the_driver_is_understood_over_louder_talk(conditions):
    frames = cabin(np.concatenate([quiet(3), joined(CARDS)[0]]), talk(), **conditions)
    if (heard := understood(frames))[-4:] != list(CARDS.values())[1:] or not set(heard) <= set(CARDS.values()):
        pytest.fail(f"a wrong action, or a later command was lost: {heard}")
    assert heard == list(CARDS.values())
    assert not any(result.accepted for result in cards_recognizer().decode(frames[:, 0], Listening(always_on=True)))


def test_it_follows_a_path_that_changes():
    first, second = cabin(quiet(6), talk(), seed=1), cabin(joined(CARDS, 3)[0], talk()[::-1], delay_ms=180, seed=2)
    assert understood(np.concatenate([first, second])) == list(CARDS.values())


@pytest.mark.parametrize("seed", range(4))
def test_the_cars_own_prompts_are_no_commands(seed):
    """The first meets a fresh canceller, and each later one another path."""
    prompts = [joined([path], 1)[0] for path in np.roll(list(CARDS), seed)]
    frames = [cabin(quiet(len(own) / 16_000), own, delay_ms=60 * seed, seed=seed + n) for n, own in enumerate(prompts)]
    assert understood(np.concatenate(frames)) == []
    assert len(understood(np.concatenate(frames) * np.array([1, 0], np.int16))) >= 4


@pytest.mark.parametrize("wake_phrase", [None, "ten of clubs"])
def test_what_lies_far_below_the_echo_is_taken_for_its_remains(wake_phrase):
    """The playback is mostly a whistle, so that a voice far below it still comes through clearly."""
    recognizer, said = Recognizer(CARDS_GRAMMAR, wake_phrase=wake_phrase), joined([TEN_OF_CLUBS, TEN_OF_CLUBS], 0.9)[0]
    tones = 14_000 * np.sin(np.arange(len(said) + 24_000) * 2.9)
    frames = cabin(np.pad(said // 4, (24_000, 0)), tones + 8 * quiet(len(tones) / 16_000), delay_ms=0)
    assert any(result.accepted for result in recognizer.decode(cleaned(frames), Listening(always_on=True)))
    events, listening = [], Listening(always_on=True, channels="mp", first_sample=2**32 - 50_000)
    found, expected = (
        list(recognizer.decode(frames, listening, own, events.append)) for own in ("native", "reference")
    )
    assert found == expected and not events and not any(result.accepted for result in found)


@pytest.mark.parametrize("played", [lambda: np.zeros(1, np.int16), talk])
def test_with_no_echo_the_microphone_passes_unchanged(played):
    heard = joined(CARDS)[0]
    assert np.array_equal(cleaned(np.column_stack([heard, np.resize(played(), len(heard))])), heard)


def test_once_the_radio_is_off_it_passes_unchanged_again():
    heard = joined(CARDS)[0]
    out = cleaned(np.concatenate([cabin(quiet(5), talk()), np.column_stack([heard, 0 * heard])]))
    assert np.abs(out[-len(heard) :] - heard)[24_000:-512].max() <= 1


def test_feeding_goes_on_after_a_finish():
    frames, own = np.column_stack([talk()[:3000], np.zeros(3000, np.int16)]), canceller()
    pieces = [part for piece in np.split(frames, [10, 300, 301, 1500]) for part in (own.cancel(piece), own.finish())]
    assert np.array_equal(np.concatenate(pieces), frames[:, 0])


def test_firmware(tmp_path):
    frames = cabin(np.concatenate([quiet(2), read_audio(TEN_OF_CLUBS), quiet(0.3)]), talk(), stereo=True)
    recording, out = write_wav(tmp_path / "cabin.wav", frames), tmp_path / "out"
    options = "--channels", "mpp", "--json", recording
    dashvox("build", "-g", CARDS_GRAMMAR, "--channels", "pmp", "-o", out)
    (heard,) = json_lines(dashvox("recognize", "-g", CARDS_GRAMMAR, *options))
    assert heard["accepted"] and heard["text"] == "ten of clubs"
    assert json_lines(dashvox("simulate", out, *options, recording)) == [heard, heard]
    (ran,) = json_lines(dashvox("run", out, "--profile-stages", *options))
    assert heard.items() < ran.items() and ran["stages"]["echo"] > ran["stages"]["spectrum"] > 0
    assert " echo " in dashvox("verify", out, *BRIEF_UNIT, *options[:2], recording).stdout


@pytest.mark.parametrize("board", ["cortex-a9", "cortex-a53", "cortex-m55", "cortex-m7"])
def test_every_kind_of_kernel_is_exact(tmp_path, board):
    cards_recognizer("en-small").build(tmp_path, board, channels="mp", rate=22_050, samples="s32")
    proof = verify(tmp_path, [HOSTILE["squares"]()], Listening(always_on=True, channels="mp"), head_unit_seconds=0.04)
    assert proof.exact and proof.compared["echo"] > 18_000


def test_it_is_left_out_unless_it_is_asked_for(builds):
    for image in ("firmware", "head-unit"):
        assert not {"dvx_cancel", "dvx_convert", "dvx_echo_learn"} & set(
            read_firmware(builds() / f"{image}.elf").symbols
        )
