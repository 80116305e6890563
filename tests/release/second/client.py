"""The second release's serial client, from its docs/head-unit.md alone. It is never brought up to date."""

import json
import struct

import numpy as np
from release import client as first
from release.client import CLEAR_CONTACTS, FINISH, GRAMMAR, LISTEN, MOST_CONTENTS, RESULT
from release.second.stored import as_frames
from support import TEN_OF_CLUBS

from dashvox import read_audio

WAKE, FRAMES, GET_LEVELS, ADD_ENTRY, GET_BOOK = range(10, 15)
EVENT, LEVELS, BOOK = range(0x86, 0x89)
BAD_ARGUMENT, BAD_CONTACT = 1, 7
FRAME_BYTES = 6


class Client(first.Client):
    """It fails on a message of a type that the second release does not have."""

    def read(self, kind, contents):
        if kind == EVENT:
            return json.loads(contents)
        if kind in (LEVELS, BOOK):
            return list(struct.unpack_from({LEVELS: "<2I4i", BOOK: "<4I"}[kind], contents))
        return super().read(kind, contents)

    def value(self, question, answer):
        ((kind, value),) = self.ask(question)
        assert kind == answer
        return value

    def listen_with(self, always_on, events):
        self.tell(LISTEN, struct.pack("<2B2HB3H", always_on, 1, 500, 570, events, 600, 500, 0))

    def play(self, samples):
        """Sends the samples as the hardware's frames and then FINISH. Returns the events and best results in order."""
        frames, answers, size = as_frames(samples), [], (MOST_CONTENTS - 4) // FRAME_BYTES * FRAME_BYTES
        for start in range(0, len(frames), size):
            answers += self.ask(FRAMES, struct.pack("<I", start // FRAME_BYTES) + frames[start : start + size])
        answers += self.ask(FINISH)
        assert {kind for kind, _ in answers} <= {EVENT, RESULT}, answers
        return [value if kind == EVENT else value[0] for kind, value in answers]

    def add(self, name, phones="", value="", weight=1, status=0):
        self.tell(ADD_ENTRY, struct.pack("<H", weight) + f"{name}\0{phones}\0{value}\0".encode(), status)

    def call(self):
        """Fills the reserved slot, presses the button, and says "ten of clubs"."""
        self.tell(GRAMMAR, b"\1")
        self.listen_with(always_on=False, events=True)
        self.tell(WAKE)
        (result,) = self.play(read_audio(TEN_OF_CLUBS))
        return result


def events_and_levels(unit):
    phrase = np.pad(read_audio(TEN_OF_CLUBS), (4000, 16_000))
    found = {}
    for label, events in (("asked for", True), ("not asked for", False)):
        unit.listen_with(always_on=True, events=events)
        unit.tell(FRAMES)
        found[label] = unit.play(phrase)
    unit.tell(FRAMES, bytes(4 + FRAME_BYTES - 1), BAD_ARGUMENT)
    return found | {"levels": [unit.value(GET_LEVELS, LEVELS) for _ in range(2)]}


def phone_book(unit):
    unit.add("Tenn", "T EH N", "17", weight=5)
    unit.add("Josh", "JH AA SH")
    unit.add("Nobody", "QQ", status=BAD_CONTACT)
    found = {"one": unit.call(), "book": unit.value(GET_BOOK, BOOK)}
    unit.add("Ten", "T EH N", "18")
    found["two alike"] = unit.call()
    unit.tell(CLEAR_CONTACTS)
    unit.add("Ten", value="19")
    return found | {"spelt": unit.call()["slots"]}  # the G2P model is a built-in one, so no score is pinned


DIALOGUES = {"events and levels": events_and_levels, "phone book": phone_book}
