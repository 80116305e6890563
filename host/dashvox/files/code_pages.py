"""Signs that 8-bit text is in another code page than Windows-1252.

Statistical detectors need more text than a list of names has, so these rules look for what no Western word contains.
"""

import re
import unicodedata
from typing import NamedTuple

WESTERN = "cp1252"
_MOST_GUESSES = 3
_LATIN = {
    "mac_roman": "Mac Roman",
    "cp850": "DOS code page 850",
    "cp1250": "Windows-1250",
    "cp1254": "Windows-1254",
    "cp1257": "Windows-1257",
}
_OTHER_SCRIPTS = {"cp1251": "Windows-1251", "cp1253": "Windows-1253"}
_EASTERN = {page: _LATIN[page] for page in ("cp1250", "cp1254", "cp1257")}
# The patterns see each byte as the Latin-1 character of its number.
# Cyrillic or Greek read as Western gives words of accented letters alone.
_OTHER_SCRIPT = re.compile(r"[À-ÿ]{4}|(?<![a-zA-Z])(?![Çç]à)[¨¸À-ÿ][¸º¿³À-ÿ]+(?![a-zA-Z])")
_NOT_WESTERN = re.compile(
    r"[a-z][³¹¿ìþ][a-z]|£[a-zó]{2}|ø[áí]"  # Polish, Czech and Turkish letters
    r"|[\x81\x8d\x8f\x90\x9d]"  # unassigned
    r"|[a-zA-Z][\x82\x83\x86-\x89\x8a\x8e\x9f][a-z]|[a-z][\x84\x88\x8a\x8e\x9f§¤¢¡][a-z]"  # Mac and DOS letters
    r"|[B-DF-HJ-NPQS-Z]\x9a[b-df-hj-np-tv-z]"
)
_UNUSUAL = re.compile(
    r"[\x8a\x8e\x9a\x9e\x9fýþðÝÞÐ]|õ(?!es)|ã(?![oe]|\b)|[Èè][aeiou]|[aeu]ò|ñ[b-df-hj-np-tv-z]"  # foreign letters
    r"|[a-zA-Z][\x80-\x91\x93-\x95\x98\x99\x9b¡-¬®-³µ¶¸-¿×÷][a-z]"  # signs inside a word
    r"|[a-zA-Z][\x96\x97][a-z]|[a-z]{3}\x92(?!s\b|ll|re|ve|t\b|d\b|hui)[a-z]"
    r"|[a-z][\x82\x83\x86-\x89\x93\x98³¹¾±¶]|(?<![a-zA-Z])[\x80\x83\x85\x86\x99¯][a-z]{2}"
)
_WORD = re.compile(r"[a-zA-Z\x80-\xff]+")


class Suspect(NamedTuple):
    line: int
    word: str  # as Windows-1252 has it
    guesses: str  # other code pages, each with its reading
    is_certain: bool  # that the text is not Windows-1252


def suspect_word(data: bytes) -> Suspect | None:
    text = re.sub(r"(?<![a-zA-Z])\x84([^\n\x84]*?)\x93", r'"\1"', data.decode("latin-1"))  # German quotation marks
    script = _OTHER_SCRIPT.search(text)
    certain = script or _NOT_WESTERN.search(text)
    if not (found := certain or _UNUSUAL.search(text)):
        return None
    start = max(found.start() - 40, 0)
    near = _WORD.finditer(text, start, found.end() + 40)
    word = next(match[0] for match in near if match.end() > found.start()).encode("latin-1")
    pages = _OTHER_SCRIPTS if script else _LATIN if re.search("[\x80-\xa7]", text) else _EASTERN
    western = word.decode(WESTERN, "replace")
    high = bytes(set(data) - set(range(128)))

    def misfit(page: str) -> tuple[bool, int]:
        """The right code page makes a word of the suspect, and letters of most other bytes."""
        reading = word.decode(page, "replace")
        is_word = reading.isalpha() and (reading.isupper() or reading[1:] == reading[1:].lower())
        return not is_word, sum(not unicodedata.category(sign).startswith("L") for sign in high.decode(page, "replace"))

    others = sorted((page for page in pages if word.decode(page, "replace") != western), key=misfit)
    likely = [page for page in others if not misfit(page)[0]] or (others if certain else [])
    guesses = " or ".join(f"{pages[page]} ('{word.decode(page, 'replace')}')" for page in likely[:_MOST_GUESSES])
    line = len(re.findall("\r\n?|\n", text[: found.start()])) + 1
    return Suspect(line, western, guesses or "another code page", bool(certain)) if certain or guesses else None
