"""A vCard's properties as a person: RFC 2426, RFC 6350 and RFC 9554, version 2.1, and phones' extensions."""

import binascii
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import decode_text, encoding_doubt
from dashvox.grammar.phonebooks.people import Person

_PHONETIC = {"X-PHONETIC-FIRST-NAME": "phonetic first", "X-PHONETIC-LAST-NAME": "phonetic last"}
_NICKNAMES = "NICKNAME", "X-NICKNAME"
_KINDS = "KIND", "X-ADDRESSBOOKSERVER-KIND", "X-ABSHOWAS"
_NO_PERSON = "org", "company", "group", "location", "application", "device"
_N_FIELDS = "last", "first", "middle", "prefix", "suffix", "second last", "generation"
WANTED = {*_PHONETIC, *_NICKNAMES, *_KINDS, "X-ANDROID-CUSTOM", "VERSION", "FN", "N", "ORG", "TEL", "EMAIL"}
_FULL_LINE = 70  # bytes; writers that fold at a fixed width do so from here on
_BAD_ENCODING = "is not in UTF-8, nor in a CHARSET that it names"


class Property(NamedTuple):
    parameters: bytes  # in capitals
    value: bytes
    column: int = 0  # at which the value begins


def person_of_card(path: Path, card: Mapping[str, Sequence[Property]], place: str) -> Person:
    """A field that cannot be decoded gets a note. What is left of it is used only if the card has no other name."""
    is_old = any(entry.value.strip() == b"2.1" for entry in card.get("VERSION", ()))
    texts: dict[str, list[str]] = {}
    remains: dict[str, list[str]] = {}
    notes = []
    for name, entries in card.items():
        for entry in sorted((own for own in entries if b"PHONETIC=IPA" not in own.parameters), key=_preference):
            value = _unfolded(entry, is_old)
            try:
                text, doubt = _decoded(path, value := _unwrapped(value, entry.parameters), entry.parameters)
                texts.setdefault(name, []).append(text)
            except (DashvoxError, ValueError):
                remains.setdefault(name, []).append(_intact_words(value))
                doubt = f"its {name} {_BAD_ENCODING}; correct that field, or save the file as UTF-8"
            notes += [f"{place}: {doubt}"] * bool(doubt)
    has_name = any(text.strip("; ") for name in ("FN", "N") for text in texts.get(name, ()))
    usable = ("TEL",) if has_name else ("TEL", "FN", "N", "ORG")
    texts |= {name: texts.get(name, []) + remains[name] for name in usable if name in remains}
    return _person(texts, place, _BAD_ENCODING * bool(remains), tuple(notes))


def _person(texts: Mapping[str, Sequence[str]], place: str, flaw: str, notes: tuple[str, ...]) -> Person:
    def values(*names: str) -> list[str]:
        return [text for name in names for text in texts.get(name, ())]

    # A card may have its name in several scripts. One in Latin letters can be said, so it comes first.
    shown, structured = (sorted(values(name), key=lambda text: not re.search("[a-zA-Z]", text)) for name in ("FN", "N"))
    forms = [{**_name_fields(n), "full": _unescaped(fn)} for fn, n in zip_longest(shown, structured, fillvalue="")]
    parts, *variants = forms or [{}]
    parts |= {part: _unescaped(texts[name][0]) for name, part in _PHONETIC.items() if name in texts}
    parts["company"] = _unescaped(_fields([*values("ORG"), ""][0], ";")[0])
    android = (_fields(text, ";") for text in values("X-ANDROID-CUSTOM"))
    nicknames = values(*_NICKNAMES) + [own[1] for own in android if own[0].strip().endswith("/nickname") and own[1:]]
    parts["nickname"] = "\n".join(nickname for text in nicknames for nickname in _items(text, ","))
    is_company = any(text.strip().lower() in _NO_PERSON for text in values(*_KINDS))
    numbers = [re.sub("(?i)^tel:|;(?!ext=)[^;]*", "", _unescaped(text)) for text in values("TEL")]
    emails = list(filter(None, map(_unescaped, values("EMAIL"))))
    return Person(place, parts, list(filter(None, numbers)), emails, is_company, variants, flaw, notes)


def _name_fields(text: str) -> dict[str, str]:
    """RFC 9554 adds a second surname and a generation, which the older fields may repeat."""
    parts = dict(zip(_N_FIELDS, (" ".join(_items(field, ",")) for field in _fields(text, ";")), strict=False))
    for added, older in ("second last", "last"), ("generation", "suffix"):
        if (word := parts.pop(added, "")) not in parts.get(older, ""):
            parts[older] = f"{parts[older]} {word}".strip()
    return parts


def _preference(entry: Property) -> int:
    found = re.search(rb'PREF="?(\d{1,3})', entry.parameters)
    return int(found[1]) if found else 101


def _unfolded(entry: Property, is_old: bool) -> bytes:
    """Version 2.1 folds a line at a space and keeps it, but phones also cut a full line as later versions do."""
    value = re.sub(rb"=\r*\n", b"", entry.value) if b"QUOTED-PRINTABLE" in entry.parameters else entry.value
    whole, *rest = re.split(rb"\r*\n[ \t]", value)
    width = entry.column + len(whole)
    for line in rest:
        is_short = width < _FULL_LINE and not b"\x80" <= line[:1] < b"\xc0"
        is_space = is_old and (is_short or re.fullmatch(rb"[a-z.][A-Z]", whole[-1:] + line[:1]))
        whole, width = whole + b" " * bool(is_space) + line, len(line) + 1
    return whole


def _unwrapped(value: bytes, parameters: bytes) -> bytes:
    if b"QUOTED-PRINTABLE" in parameters:
        return binascii.a2b_qp(value)
    return binascii.a2b_base64(value + b"==") if re.search(rb"(ENCODING=B|;BASE64)(ASE64)?(;|$)", parameters) else value


def _decoded(path: Path, value: bytes, parameters: bytes) -> tuple[str, str]:
    """The text, and any doubt about its encoding."""
    if value.isascii() and b"CHARSET" not in parameters and (text := value.decode()).isprintable():
        return text, ""
    charset = re.search(rb'CHARSET="?([\w-]+)', parameters)
    is_utf8 = value.decode(errors="ignore").encode() == value  # whatever it says: an editor may have saved it anew
    if charset and (value.isascii() or not is_utf8):
        try:
            return unicodedata.normalize("NFC", value.decode(charset[1].decode())), ""
        except LookupError:  # an unknown CHARSET
            pass
        except UnicodeError:
            if not re.search(rb"[a-zA-Z][\xc0-\xfe][a-z]|[a-z][\xe0-\xfc]", value):  # else it is Western, mislabelled
                raise
    value = value.replace(b"\0", b"")
    return decode_text(path, value), doubt[1] if (doubt := encoding_doubt(value)) else ""


def _intact_words(value: bytes) -> str:
    """Stray bytes after a word are dropped. A word that they break, or that is only an initial, is dropped whole."""
    text = re.sub("[\0-\x1f]", " ", value.decode(errors="replace"))
    return re.sub("\\w*\ufffd+\\w[\\w\ufffd]*|\\b\\w\ufffd+|\ufffd", "", text)


def _fields(text: str, separator: str) -> list[str]:
    """Still escaped."""
    return re.findall(rf"((?:\\.?|[^\\{separator}])*){separator}", f"{text} {separator}", re.DOTALL)


def _items(text: str, separator: str) -> list[str]:
    return list(filter(None, map(_unescaped, _fields(text, separator))))


def _unescaped(text: str) -> str:
    plain = re.sub(r"\\(.)", lambda match: " " if match[1] in "nN" else match[1], text)
    return " ".join(re.sub("[\0-\x1f]", " ", plain).split())
