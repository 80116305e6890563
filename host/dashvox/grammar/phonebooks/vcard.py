"""vCard 2.1, 3.0 and 4.0, as phones and Bluetooth's PBAP give them. Photos are passed over without being decoded."""

import binascii
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import Contents, decode_text, wide_encoding
from dashvox.grammar.phonebooks.people import Person

_HEAD_BYTES = 4096
_START = re.compile(rb"(?:\xef\xbb\xbf|\s)*BEGIN[ \t]*:[ \t]*VCARD", re.IGNORECASE)
_PROPERTY = re.compile(rb"\n(?:\xef\xbb\xbf)?(?:[\w-]+\.)?([\w-]+)[ \t]*(?=[;:])")
_FOLDED = re.compile(rb"[^\n]*(?:\n[ \t][^\n]*)*")
_SOFT_BROKEN = re.compile(rb"(?:[^\n]*=\r*\n(?!END:VCARD)|[^\n]*\n(?=[ \t]))*[^\n]*")
_PARAMETERS = re.compile(rb'(?:[^":]|"[^"]*")*')
_BINARY = b"PHOTO", b"LOGO", b"SOUND", b"KEY"
_PLAIN_PARTS = {"FN": "full", "X-PHONETIC-FIRST-NAME": "phonetic first", "X-PHONETIC-LAST-NAME": "phonetic last"}
_NICKNAMES = "NICKNAME", "X-NICKNAME", "X-ANDROID-CUSTOM"
_KINDS = "KIND", "X-ADDRESSBOOKSERVER-KIND", "X-ABSHOWAS"
_WANTED = {*_PLAIN_PARTS, *_NICKNAMES, *_KINDS, "N", "ORG", "TEL"}


class _Property(NamedTuple):
    parameters: bytes  # in capitals
    value: bytes


def is_vcard(data: Contents) -> bool:
    head = data[:_HEAD_BYTES]
    return bool(_START.match(head.decode(wide, "ignore").encode() if (wide := wide_encoding(head)) else head))


def read_cards(path: Path, data: Contents) -> Iterator[Person]:
    """A card inside another, as an agent's is, is left out."""
    if wide := wide_encoding(data[:_HEAD_BYTES]):
        data = data[:].decode(wide, "replace").encode()
    if b"\n" not in data[:_HEAD_BYTES]:
        data = re.sub(b"\r\n?", b"\n", data[:])
    start = _START.match(data)
    assert start
    card: dict[str, list[_Property]] = defaultdict(list)
    depth, last, counted, line = 1, "", start.end(), 1 + start[0].count(b"\n")
    for name, entry, offset in _properties(data, start.end()):
        is_border = name in ("BEGIN", "END") and entry.value.strip().upper().startswith(b"VCARD")
        if is_border and name == "BEGIN":
            if depth and last != "AGENT":
                break
            if not depth:
                card, counted, line = defaultdict(list), offset, line + data[counted:offset].count(b"\n")
            depth += 1
        elif is_border and depth:
            if not (depth := depth - 1):
                yield _person(path, card, f"{path}:{line}")
        elif depth == 1 and (name in _WANTED or name == "VERSION"):
            card[name].append(entry)
        last = name
    if depth:
        raise DashvoxError(f"{path}:{line}: this card has no END:VCARD, so the file was cut short; export it again")


def _properties(data: Contents, offset: int) -> Iterator[tuple[str, _Property, int]]:
    while match := _PROPERTY.search(data, offset):
        name, offset = match[1].upper(), match.end()
        if name in _BINARY:
            continue
        rest = _matched(_FOLDED, data, offset)
        parameters = _matched(_PARAMETERS, rest, 0)
        plain = re.sub(rb"\s", b"", parameters).upper()
        if b"QUOTED-PRINTABLE" in plain:
            rest = _matched(_SOFT_BROKEN, data, offset)
        offset += len(rest)
        yield name.decode(), _Property(plain, rest[len(parameters) + 1 :].rstrip(b"\r")), match.end()


def _matched(pattern: re.Pattern[bytes], data: Contents, offset: int) -> bytes:
    match = pattern.match(data, offset)
    return match[0] if match else b""


def _person(path: Path, card: dict[str, list[_Property]], place: str) -> Person:
    is_old = any(entry.value.strip() == b"2.1" for entry in card.pop("VERSION", ()))
    try:
        texts = {name: [_text(path, entry, is_old) for entry in found] for name, found in card.items()}
    except (DashvoxError, LookupError, ValueError):
        return Person(place, {}, flaw="is not in UTF-8, nor in a CHARSET that it names")
    parts = {part: _unescaped(texts[name][0]) for name, part in _PLAIN_PARTS.items() if name in texts}
    names = (" ".join(_items(field, ",")) for field in _fields(texts.get("N", [""])[0], ";"))
    parts |= dict(zip(("last", "first", "middle", "prefix"), names, strict=False))
    parts["company"] = _unescaped(_fields(texts.get("ORG", [""])[0], ";")[0])
    android = (_fields(text, ";") for text in texts.pop("X-ANDROID-CUSTOM", ()))
    nicknames = [text for name in _NICKNAMES for text in texts.get(name, ())]
    nicknames += [fields[1] for fields in android if fields[0].strip().endswith("/nickname") and fields[1:]]
    parts["nickname"] = "\n".join(nickname for text in nicknames for nickname in _items(text, ","))
    is_company = any(
        text.strip().lower() in ("org", "company", "group") for name in _KINDS for text in texts.get(name, ())
    )
    numbers = [re.sub("^tel:|;.*", "", _unescaped(text)) for text in texts.get("TEL", ())]
    return Person(place, parts, [number for number in numbers if number], is_company)


def _text(path: Path, entry: _Property, is_old: bool) -> str:
    """Version 2.1 folds a line at a space and keeps it, but phones also fold within a word as later versions do."""
    is_quoted = b"QUOTED-PRINTABLE" in entry.parameters
    value = re.sub(rb"=\r*\n", b"", entry.value) if is_quoted else entry.value
    value = re.sub(rb"\r*\n[ \t]", b"", re.sub(rb"(?<=[a-z.])\r*\n[ \t](?=[A-Z])", b" ", value) if is_old else value)
    if is_quoted:
        value = binascii.a2b_qp(value)
    elif re.search(rb"(ENCODING=B|;BASE64)(ASE64)?(;|$)", entry.parameters):
        value = binascii.a2b_base64(value + b"==")
    charset = re.search(rb'CHARSET="?([\w-]+)', entry.parameters)
    is_utf8 = value.decode(errors="ignore").encode() == value  # whatever it says: an editor may have saved it anew
    if charset and (value.isascii() or not is_utf8):
        return unicodedata.normalize("NFC", value.decode(charset[1].decode()))
    return decode_text(path, value.replace(b"\0", b""))


def _fields(text: str, separator: str) -> list[str]:
    """Still escaped."""
    return re.findall(rf"((?:\\.?|[^\\{separator}])*){separator}", f"{text} {separator}", re.DOTALL)


def _items(text: str, separator: str) -> list[str]:
    return list(filter(None, map(_unescaped, _fields(text, separator))))


def _unescaped(text: str) -> str:
    plain = re.sub(r"\\(.)", lambda match: " " if match[1] in "nN" else match[1], text)
    return " ".join(re.sub("[\0-\x1f]", " ", plain).split())
