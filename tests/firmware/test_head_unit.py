import struct

import pytest
from overrun import HELD_BYTES, held_build
from support import (
    BRIEF_UNIT,
    CARDS,
    CARDS_GRAMMAR,
    TEN_OF_CLUBS,
    cards_recognizer,
    dashvox,
    joined,
    json_lines,
    write_grammar,
)

from dashvox import DashvoxError, Listening, read_audio
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.serial_link import Kind
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import open_build


@pytest.fixture(scope="module")
def two_grammars(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unit")
    phone = write_grammar(folder, "public <call> = <contact> of clubs;", "phone")
    dashvox("build", "-g", CARDS_GRAMMAR, "-g", phone, "--reserve", "contact", "-o", folder / "out")
    return folder / "out"


@pytest.fixture
def unit(builds):
    results, faults = [], []
    with HeadUnit(open_build(builds()), results.append, faults.append) as unit:
        unit.results, unit.faults = results, faults
        yield unit


def test_always_on_from_standard_input(builds, tmp_path):
    samples = joined(list(CARDS)[:2], gap_s=1.0)[0]
    (tmp_path / "raw").write_bytes(samples.tobytes())
    with (tmp_path / "raw").open("rb") as raw:
        lines = json_lines(dashvox("simulate", builds(), "--stream", "--nbest", 2, "--json", "-", stdin=raw))
    expected = cards_recognizer().decode(samples, Listening(always_on=True, nbest=2))
    assert len(lines) == 2 and lines == [{"file": "-", **result.as_json()} for result in expected]


def test_questions_and_meanings_come_when_they_are_asked_for(builds):
    options = "--confirm", "--meanings", "--nbest", 3, "--sensitivity", 0, "--json", TEN_OF_CLUBS
    (expected,) = json_lines(dashvox("recognize", "-g", CARDS_GRAMMAR, *options))
    assert expected["confirm"] and json_lines(dashvox("simulate", builds(), *options)) == [expected]


def test_it_uses_no_semihosting(builds):
    assert "board_semihost" in read_firmware(builds() / "firmware.elf").symbols
    assert "board_semihost" not in read_firmware(builds() / "head-unit.elf").symbols


def test_grammars_share_the_model_and_are_all_verified(two_grammars):
    stored = open_build(two_grammars).manifest["table_bytes"]
    assert "arcs_2" in stored and not {"sparse_weights_q3_2", "net_nibbles_2", "byte_means_2"} & stored.keys()
    assert "Bit-exact" in dashvox("verify", two_grammars, *BRIEF_UNIT, TEN_OF_CLUBS).stdout
    assert "choose one of: cards, phone" in dashvox("run", two_grammars, "-g", "x", TEN_OF_CLUBS, status=1).stderr


def test_contacts_arrive_at_run_time_until_it_is_full(two_grammars, tmp_path):
    names = [f"Name {number},,N EY M {'AA B ' * (number % 7)}" for number in range(500)]
    arguments = "simulate", two_grammars, "-g", "phone", "--contacts", tmp_path / "names.csv", "--json", TEN_OF_CLUBS
    (tmp_path / "names.csv").write_text("\n".join([*names[1:], "Ten"]))
    (line,) = json_lines(dashvox(*arguments))
    assert line["accepted"] and (line["intent"], line["slots"]) == ("call", {"contact": "Ten"})
    (tmp_path / "names.csv").write_text("\n".join([*names * 4, "Zoe"]))
    assert "holds no more contacts" in dashvox(*arguments, status=1).stderr


def test_grammars_switch_while_time_and_the_driver_carry_on(two_grammars):
    results, samples = [], read_audio(TEN_OF_CLUBS)
    with HeadUnit(open_build(two_grammars), results.append, pytest.fail) as unit:
        unit.ask(Kind.ADD_CONTACT, b"Ten\0T EH N\0")
        for grammar in (1, 0):
            driver = unit.saved_profile()
            unit.ask(Kind.GRAMMAR, bytes([grammar]))
            assert unit.saved_profile() == driver
            unit.feed(samples)
            unit.ask(Kind.FINISH)
    assert [result.intent for result in results] == ["call", "play"]
    assert results[1].words[0].start_sample >= len(samples)


def test_profiles_are_saved_loaded_refused_and_reset(unit):
    fresh = unit.saved_profile()
    unit.feed(read_audio(TEN_OF_CLUBS))
    learnt = unit.saved_profile()
    unit.ask(Kind.SET_PROFILE)
    assert unit.saved_profile() == fresh != learnt
    unit.ask(Kind.SET_PROFILE, learnt)
    with pytest.raises(DashvoxError, match="damaged"):
        unit.ask(Kind.SET_PROFILE, learnt[:-1] + bytes([learnt[-1] ^ 1]))
    assert unit.saved_profile() == learnt


def test_damaged_and_lost_audio_is_reported_and_bridged(unit):
    samples = read_audio(TEN_OF_CLUBS)
    for number, start in enumerate(range(0, len(samples), 160)):
        message = unit.audio(samples[start : start + 160])
        frame = message.frame()
        if number == 30:
            unit.write(frame[:50] + bytes([frame[50] ^ 1]) + frame[51:])
        elif number == 50:
            unit.write(frame[:50] + frame[51:])
        elif number != 70:
            unit.send(message, "audio")
    unit.ask(Kind.FINISH)
    assert unit.faults == ["damaged messages: 1", "lost messages: 1"] * 2 + ["lost messages: 1"]
    assert (unit.results[0].text, unit.results[0].decided_sample) == ("ten of clubs", len(samples))


def test_an_overrun_is_reported_and_the_next_command_is_understood(builds, tmp_path):
    results, faults, samples = [], [], read_audio(TEN_OF_CLUBS)
    with HeadUnit(open_build(held_build(builds(), tmp_path / "held")), results.append, faults.append) as unit:
        unit.write(b"".join(unit.audio(samples[5000:5100]).frame() for _ in range(60))[:HELD_BYTES])
        unit.hello()
        assert any("overrun" in fault for fault in faults)
        unit.listen(Listening())
        unit.ask(Kind.SET_PROFILE)
        unit.feed(samples)
        unit.ask(Kind.FINISH)
    assert results == [cards_recognizer().recognize(samples)]


@pytest.mark.parametrize(
    ("kind", "contents"), [(99, b""), (Kind.AUDIO, b"12345"), (Kind.GRAMMAR, b"\1"), (Kind.LISTEN, b"\0\4\0\0\0\1")]
)
def test_a_bad_command_is_refused(unit, kind, contents):
    with pytest.raises(DashvoxError, match="out of its range"):
        unit.ask(kind, contents)


def test_what_is_sent_twice_is_heard_once(unit):
    """At once, later with its old or a new number, and overlapping new samples; and so is a repeated FINISH."""
    samples, parts = read_audio(TEN_OF_CLUBS)[2400:7200], []
    for start in range(0, len(samples), 800):
        first = max(start - 150, 0)
        parts.append(unit.message(Kind.AUDIO, struct.pack("<I", first) + samples[first : start + 800].tobytes()))
        unit.send(parts[-1], "audio")
        unit.settle()
        unit.write(parts[-1].frame() + parts[len(parts) // 2 - 1].frame())
    unit.ask(Kind.AUDIO, parts[0].contents)
    finish = unit.message(Kind.FINISH)
    unit.write(finish.frame())
    unit.send(finish, "the end")
    unit.ask(Kind.GRAMMAR, b"\0")
    unit.ask(Kind.AUDIO, parts[0].contents)  # between utterances, a client may count from 0 again
    unit.ask(Kind.FINISH)
    first, second = unit.results
    assert first == cards_recognizer().recognize(samples) and second.decided_sample == len(samples) + 800
    assert unit.faults == []
