"""A client of version 1 of the serial protocol, from docs/head-unit.md alone. It is never brought up to date."""

import json
import os
import select
import struct

HELLO, AUDIO, FINISH, LISTEN, GRAMMAR, SET_PROFILE, GET_PROFILE, ADD_CONTACT, CLEAR_CONTACTS = range(1, 10)
INFO, DONE, RESULT, FAULT, PROFILE = range(0x81, 0x86)
DAMAGED, LOST, OVERRUN = 1, 2, 3
MOST_CONTENTS = 2400
PATIENCE_S = 60


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte << 8
        for _ in range(8):
            value = (value << 1 ^ (0x1021 if value & 0x8000 else 0)) & 0xFFFF
    return value.to_bytes(2, "big")


class Client:
    """Sends one message at a time. It fails on a message of a type that version 1 does not have."""

    def __init__(self, to_unit, from_unit):
        self.to_unit, self.from_unit, self.pending = to_unit, from_unit, b""
        self.sent = self.received = 0

    def frame(self, kind, contents=b""):
        """Takes the next number."""
        assert len(contents) <= MOST_CONTENTS
        body = bytes([kind, self.sent % 256]) + contents
        self.sent += 1
        return b"\xc0" + (body + crc(body)).replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"

    def write(self, data):
        self.to_unit.write(data)
        self.to_unit.flush()

    def receive(self):
        """A message's type and what it holds. Fields that were added at the end are skipped."""
        while b"\xc0" not in self.pending.lstrip(b"\xc0"):
            assert select.select([self.from_unit], [], [], PATIENCE_S)[0], "the unit is silent"
            data = os.read(self.from_unit.fileno(), 4096)
            assert data, "the unit has stopped"
            self.pending += data
        frame, self.pending = self.pending.lstrip(b"\xc0").split(b"\xc0", 1)
        body = frame.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
        kind, number, contents = body[0], body[1], body[2:-2]
        assert body[-2:] == crc(body[:-2]) and number == self.received % 256
        self.received += 1
        return kind, self.read(kind, contents)

    def read(self, kind, contents):
        assert INFO <= kind <= PROFILE, f"version 1 has no message of type {kind:#x}"
        if kind == RESULT:
            return [json.loads(line) for line in contents.splitlines()]
        if kind == PROFILE:
            return contents
        return struct.unpack_from({INFO: "<5H", DONE: "<2B", FAULT: "<2I"}[kind], contents)

    def ask(self, kind, contents=b"", status=0):
        """The messages before its DONE."""
        self.write(self.frame(kind, contents))
        answers = []
        while (message := self.receive())[0] != DONE:
            answers.append(message)
        assert message[1] == ((self.sent - 1) % 256, status)
        return answers

    def tell(self, kind, contents=b"", status=0):
        """For a message that only DONE answers."""
        assert self.ask(kind, contents, status) == []

    def listen(self, always_on, nbest, sensitivity, trailing_silence_ms, status=0):
        self.tell(LISTEN, struct.pack("<2B2H", always_on, nbest, sensitivity, trailing_silence_ms), status)

    def hear(self, audio, first=0):
        """Sends 16-bit samples and FINISH, and returns the ranks of each result. Nothing else may come."""
        answers, size = [], MOST_CONTENTS - 4
        for start in range(0, len(audio), size):
            answers += self.ask(AUDIO, struct.pack("<I", first + start // 2) + audio[start : start + size])
        answers += self.ask(FINISH)
        assert all(kind == RESULT for kind, _ in answers), answers
        return [ranks for _, ranks in answers]
