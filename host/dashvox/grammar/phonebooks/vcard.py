"""The cards of a vCard 2.1, 3.0 or 4.0 file, as phones and Bluetooth's PBAP give them. Photos are passed over."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import Contents, wide_encoding
from dashvox.grammar.phonebooks.people import Person
from dashvox.grammar.phonebooks.vcard_fields import WANTED, Property, person_of_card

_HEAD_BYTES = 4096
_BEGIN = re.compile(rb"BEGIN[ \t]*:[ \t]*VCARD", re.IGNORECASE)
_PADDING = re.compile(rb"(?:\xef\xbb\xbf|[\s\0\x1a])*")
_BORDER = re.compile(rb"[ \t]*:[ \t]*VCARD", re.IGNORECASE)
_PROPERTY = re.compile(rb"\n(?:\xef\xbb\xbf)?(?:[\w-]+\.)?([\w-]+)[ \t]*(?=[;:])")
_FOLDED = re.compile(rb"[^\n]*(?:\n[ \t][^\n]*)*")
_SOFT_BROKEN = re.compile(rb"(?:[^\n]*=\r*\n(?!END:VCARD)|[^\n]*\n(?=[ \t]))*[^\n]*")
_PARAMETERS = re.compile(rb'(?:[^":]|"[^"]*"|")*')
_BINARY = b"PHOTO", b"LOGO", b"SOUND", b"KEY"


class _Card(NamedTuple):
    line: int
    properties: dict[str, list[Property]]
    is_agent: bool


class _Lines:
    """The line numbers of rising offsets."""

    def __init__(self, data: Contents) -> None:
        self._data, self._offset, self._line = data, 0, 1

    def at(self, offset: int) -> int:
        self._line += self._data[self._offset : offset].count(b"\n")
        self._offset = offset
        return self._line


def is_vcard(data: Contents) -> bool:
    head = data[:_HEAD_BYTES]
    head = head.decode(wide, "ignore").encode() if (wide := wide_encoding(head)) else head
    return bool(_BEGIN.match(head, len(_matched(_PADDING, head, 0))))


def read_cards(path: Path, data: Contents) -> tuple[list[Person], list[str]]:
    """The people, with the members that a group's card encloses, and notes about what else the file holds."""
    if wide := wide_encoding(data[:_HEAD_BYTES]):
        data = data[:].decode(wide, "replace").encode()
    if re.search(rb"(?i:VCARD)\r[^\r\n]" if b"\n" in data[:_HEAD_BYTES] else rb"\r", data[:_HEAD_BYTES]):
        data = re.sub(b"\r\n?", b"\n", data[:])
    people, notes, lines, offset = [], [], _Lines(data), 0
    while (offset := offset + len(_matched(_PADDING, data, offset))) < len(data):
        begin = _BEGIN.search(data, offset)
        if not begin or begin.start() > offset:
            notes.append(f"{path}:{lines.at(offset)}: skipped: text that is in no card; a BEGIN:VCARD may be missing")
        if not begin:
            break
        cards, offset = _enclosed_cards(path, data, begin.end(), lines)
        for card in cards:
            if card.is_agent:
                notes.append(f"{path}:{card.line}: skipped: the card of another person's AGENT")
            else:
                people.append(person_of_card(path, card.properties, f"{path}:{card.line}"))
    return people, notes


def _enclosed_cards(path: Path, data: Contents, offset: int, lines: _Lines) -> tuple[list[_Card], int]:
    """The card that has begun at `offset` and those inside it, and where it ends."""
    cards = [_Card(lines.at(offset), defaultdict(list), False)]
    unclosed, last = cards[:], ""
    for name, entry, end in _properties(data, offset):
        if name == "BEGIN":
            cards.append(_Card(lines.at(end), defaultdict(list), last == "AGENT"))
            unclosed.append(cards[-1])
        elif name == "END":
            unclosed.pop()
            if not unclosed:
                return cards, end
        elif name in WANTED:
            unclosed[-1].properties[name].append(entry)
        last = name
    raise DashvoxError(
        f"{path}:{unclosed[-1].line}: this card has no END:VCARD, so the file was cut short; export it again"
    )


def _properties(data: Contents, offset: int) -> Iterator[tuple[str, Property, int]]:
    """Each with the offset of its end. Files that were joined may have END and BEGIN on one line."""
    while match := _PROPERTY.search(data, offset):
        name, offset = match[1].upper(), match.end()
        if name in (b"BEGIN", b"END"):
            if border := _BORDER.match(data, offset):
                yield name.decode(), Property(b"", b""), (offset := border.end())
        elif name not in _BINARY:
            rest = _matched(_FOLDED, data, offset)
            parameters = _matched(_PARAMETERS, rest, 0)
            plain = re.sub(rb"\s", b"", parameters).upper()
            if b"QUOTED-PRINTABLE" in plain:
                rest = _matched(_SOFT_BROKEN, data, offset)
            offset += len(rest)
            column = len(name) + len(parameters) + 1
            yield name.decode(), Property(plain, rest[len(parameters) + 1 :].rstrip(b"\r"), column), offset


def _matched(pattern: re.Pattern[bytes], data: Contents, offset: int) -> bytes:
    match = pattern.match(data, offset)
    return match[0] if match else b""
