"""A client of version 1 drives the head unit that the present code builds."""

import struct
from itertools import accumulate

import pytest
from overrun import HELD_BYTES, held_build
from release import client as v1
from release.stored import GRAMMAR, SHORT, STORED, connected, known, recorded, speech
from support import TEN_OF_CLUBS

from dashvox import Listening, Recognizer, read_audio

BAD_ARGUMENT, DAMAGED, WRONG_MODEL, FULL, BAD_CONTACT = 1, 3, 5, 6, 7
PLAIN, PERSONAL = recorded("results")["lda.dvm"]["heard"][0], recorded("results")["lda.profile"][0]


@pytest.fixture(scope="module")
def ten():
    return read_audio(TEN_OF_CLUBS).tobytes()


@pytest.fixture
def unit(new_build):
    with connected(new_build, v1.Client) as unit:
        yield unit


def test_it_greets_and_starts_in_push_to_talk(unit, ten):
    kind, (version, ring, grammars, nbest, contacts) = unit.greeting
    assert (kind, grammars, nbest) == (v1.INFO, 2, 2) and version == 1 and ring >= 8192 and contacts >= 500
    unit.sent = 250
    assert unit.ask(v1.HELLO) == [unit.greeting]
    ((best,),) = unit.hear(ten)
    assert known(best, PLAIN) == PLAIN and best["accepted"] and best["decided_sample"] == len(ten) // 2


@pytest.mark.parametrize(("always_on", "nbest", "sensitivity", "silence_ms"), [(1, 2, 500, 400), (0, 1, 5, 300)])
def test_listen_means_what_it_meant(unit, ten, always_on, nbest, sensitivity, silence_ms):
    samples = speech("always-on")[SHORT] if always_on else read_audio(TEN_OF_CLUBS)
    listening = Listening(
        always_on=bool(always_on), nbest=nbest, sensitivity=sensitivity / 1000, trailing_silence_ms=silence_ms
    )
    (expected,) = Recognizer(GRAMMAR, model=STORED / "lda.dvm").decode(samples, listening)
    unit.hear(ten[:2000])
    unit.listen(always_on, nbest, sensitivity, silence_ms)
    unit.tell(v1.SET_PROFILE)
    (ranks,) = unit.hear(samples.tobytes())
    assert len(ranks) == nbest and ranks[0]["accepted"] == (sensitivity == 500)
    assert (ranks[0]["decided_sample"] < len(samples)) == always_on
    fields = "text", "accepted", "confidence", "intent", "slots", "complete", "cost", "decided_sample"
    for rank, own in zip(ranks, (expected, *expected.alternatives), strict=True):
        assert [rank[name] for name in fields] == [getattr(own, name) for name in fields]
        for name in ("word", "language", "start_sample", "end_sample", "confidence"):
            assert [word[name] for word in rank["words"]] == [getattr(word, name) for word in own.words]


def test_profiles(unit, ten):
    stored = (STORED / "lda.profile").read_bytes()
    unit.tell(v1.SET_PROFILE, stored)
    ((kind, saved),) = unit.ask(v1.GET_PROFILE)
    assert kind == v1.PROFILE
    unit.tell(v1.SET_PROFILE, stored[:-1] + bytes([stored[-1] ^ 1]), DAMAGED)
    unit.tell(v1.SET_PROFILE, (STORED / "en.profile").read_bytes(), WRONG_MODEL)
    unit.tell(v1.GRAMMAR, b"\0")
    unit.listen(0, 1, 500, 570)
    assert unit.ask(v1.GET_PROFILE) == [(v1.PROFILE, saved)]
    unit.tell(v1.SET_PROFILE)
    assert unit.ask(v1.GET_PROFILE) != [(v1.PROFILE, saved)]
    unit.tell(v1.SET_PROFILE, saved)
    assert known(unit.hear(ten)[0][0], PERSONAL) == PERSONAL


def test_grammars_and_contacts(unit, ten):
    unit.tell(v1.ADD_CONTACT, "Ténn\0T EH1 N\0".encode())
    unit.tell(v1.ADD_CONTACT, b"Nobody\0QQ\0", BAD_CONTACT)
    unit.tell(v1.GRAMMAR, b"\1")
    unit.tell(v1.CLEAR_CONTACTS)
    ((best,),) = unit.hear(ten)
    assert (best["intent"], best["slots"]) == ("call", {"contact": "Ténn"})
    unit.tell(v1.GRAMMAR, b"\1")
    ((best,),) = unit.hear(ten, first=len(ten) // 2)
    assert (best["slots"], best["decided_sample"]) == ({}, len(ten))
    for _ in range(unit.greeting[1][4]):
        unit.tell(v1.ADD_CONTACT, b"Bo\0B OW\0")
    unit.tell(v1.ADD_CONTACT, b"Bo\0B OW\0", FULL)


def test_refusals_and_faults(unit):
    unit.tell(v1.GRAMMAR, b"\2", BAD_ARGUMENT)
    unit.listen(0, 3, 500, 570, BAD_ARGUMENT)
    unit.write(unit.frame(v1.GRAMMAR, b"\1").replace(b"\5", b"\4", 1))
    assert unit.receive() == (v1.FAULT, (v1.DAMAGED, 1))
    unit.sent += 2
    assert unit.ask(v1.CLEAR_CONTACTS) == [(v1.FAULT, (v1.LOST, 3))]
    ((best,),) = unit.hear(bytes(2000), first=4000)
    assert best["decided_sample"] == 5000


def test_an_overrun(new_build, tmp_path, ten):
    """The messages that fit into the ring are answered, the other bytes are counted, and the unit recovers."""
    with connected(held_build(new_build, tmp_path / "held"), v1.Client) as unit:
        ring = unit.greeting[1][1]
        frames = [unit.frame(v1.AUDIO, struct.pack("<I", 100 * n) + ten[10_000:10_200]) for n in range(60)]
        unit.write(b"".join(frames)[:HELD_BYTES])
        whole = sum(end <= ring for end in accumulate(map(len, frames)))
        answers = [(v1.DONE, (number, 0)) for number in range(whole)] + [(v1.FAULT, (v1.OVERRUN, HELD_BYTES - ring))]
        assert sorted(unit.receive() for _ in answers) == answers
        assert unit.ask(v1.FINISH)[:2] == [(v1.FAULT, (v1.DAMAGED, 1)), (v1.FAULT, (v1.LOST, len(frames) - whole))]
