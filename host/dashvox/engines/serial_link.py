"""The head unit's messages as bytes. docs/head-unit.md describes the protocol."""

import binascii
import re
from enum import IntEnum
from typing import NamedTuple

_END = b"\xc0"
_ESCAPES = {b"\xdb": b"\xdb\xdd", _END: b"\xdb\xdc"}
_PLAIN = {escaped: byte for byte, escaped in _ESCAPES.items()}


class Kind(IntEnum):
    HELLO = 1
    AUDIO = 2
    FINISH = 3
    LISTEN = 4
    GRAMMAR = 5
    SET_PROFILE = 6
    GET_PROFILE = 7
    ADD_CONTACT = 8
    CLEAR_CONTACTS = 9
    WAKE = 10
    FRAMES = 11
    GET_LEVELS = 12
    ADD_ENTRY = 13
    GET_BOOK = 14
    TRACE = 15
    GET_TOTALS = 16
    GET_IDENTITY = 17
    INTENTS = 18
    SLOT = 19
    GET_LIST = 20
    SET_LIST = 21
    GET_CYCLES = 22
    INFO = 0x81
    DONE = 0x82
    RESULT = 0x83
    FAULT = 0x84
    PROFILE = 0x85
    EVENT = 0x86
    LEVELS = 0x87
    BOOK = 0x88
    CHECKSUMS = 0x89
    VALUES = 0x8A
    TOTALS = 0x8B
    IDENTITY = 0x8C
    LIST = 0x8D
    CYCLES = 0x8E


class Message(NamedTuple):
    kind: int
    number: int
    contents: bytes = b""

    def frame(self) -> bytes:
        body = bytes([self.kind, self.number]) + self.contents
        body += binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
        return _END + re.sub(b"[\xc0\xdb]", lambda match: _ESCAPES[match[0]], body) + _END


class Receiver:
    def __init__(self) -> None:
        self._pending = b""

    def take(self, data: bytes) -> list[Message | None]:
        """The messages that end in `data`, with None for each damaged one."""
        *frames, self._pending = (self._pending + data).split(_END)
        bodies = (re.sub(b"\xdb[\xdc\xdd]", lambda match: _PLAIN[match[0]], frame) for frame in frames if frame)
        return [
            Message(body[0], body[1], body[2:-2]) if len(body) >= 4 and not binascii.crc_hqx(body, 0xFFFF) else None
            for body in bodies
        ]
