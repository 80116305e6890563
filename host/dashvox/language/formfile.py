"""Spoken forms as files hold them: lines such as `St = street (after a word)`."""

import re
from collections.abc import Iterable
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text
from dashvox.language.spoken import spoken_words, word_key

FOLDER = Path(__file__).with_name("spoken_forms")
_LINE = re.compile(r"(?P<written>\S.*?)\s+=(?P<said>[^()]*)(?:\((?P<where>[^()]*)\))?")
_TIGHT_LINE = re.compile(r"(?P<written>[^\s=]+)=(?P<said>[^()]*)(?:\((?P<where>[^()]*)\))?")


class Where(StrEnum):
    """A word that stands alone, as in a grammar, may have a word before it and after it."""

    BEFORE_WORD = "before a word"
    AFTER_WORD = "after a word"
    BEFORE_NUMBER = "before a number"
    AFTER_NUMBER = "after a number"
    UNIT = "unit"  # after a number, or alone
    AFTER_COMMA = "after a comma"
    FIRST = "first"  # of several words
    IN_ADDRESS = "in an address"  # there is also a number, or a kind of street
    IN_CAPITALS = "in capitals"
    ENDING = "ending"  # of a longer word
    STREET = "street"  # always holds, and makes the text an address


class Form(NamedTuple):
    written: str  # a `word_key`
    said: tuple[str, ...]
    where: frozenset[Where] = frozenset()  # all must hold


def without_comment(line: str) -> str:
    return re.sub(r"^\s*(;;;|#(?! = )).*|\s#.*", "", line).strip()


def parse_form(line: str, place: str) -> Form | None:
    """None if the line has no '=' after its written part."""
    match = _LINE.fullmatch(line) or _TIGHT_LINE.fullmatch(line)
    if not match:
        if re.search(r"\s=", line):
            raise DashvoxError(f"{place}: is no spoken form; write a line such as 'St = street (after a word)'")
        return None
    said = tuple(" ".join(word_key(way).split()) for way in match["said"].split("|"))
    if not all(map(spoken_words, said)):
        raise DashvoxError(f"{place}: '{match['written']}' lacks words to say; write a line such as 'Rd = road'")
    where = [" ".join(part.lower().split()) for part in re.split("[,;]", match["where"] or "") if part.strip()]
    if unknown := next((part for part in where if part not in list(Where)), None):
        raise DashvoxError(f"{place}: '{unknown}' is no position; choose from: {', '.join(Where)}")
    return Form(" ".join(word_key(match["written"]).split()), said, frozenset(map(Where, where)))


@cache
def built_in_forms(language: str) -> tuple[Form, ...]:
    path = FOLDER / f"{language}.txt"
    lines: Iterable[str] = map(without_comment, read_text(path).split("\n")) if path.is_file() else ()
    return tuple(form for number, line in enumerate(lines, 1) if (form := parse_form(line, f"{path}:{number}")))
