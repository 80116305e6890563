"""Letter-to-sound for a name as it is written: its words, initials, numbers and signs."""

import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from dashvox.reference.spelling import Phones, guess_word
from dashvox_codegen.schema import CONTACT_PHONES
from dashvox_codegen.speller import Speller

CHARACTERS = *range(0x250), *range(0x1E00, 0x1F00)  # the rows of `folds`
ZERO, CAPITAL = 64, 128
FIGURES = "0123456789.,&+@%"  # the symbols from ZERO on
_ROWS = {code: row for row, code in enumerate(CHARACTERS)} | dict.fromkeys(map(ord, "ʻʼ‘’"), ord("'"))
# Over symbols: the apostrophe is 1, letters are 2 to 63, digits @ to I, the full stop J, and the comma K.
_PIECE = re.compile(
    rb"(?P<word>[\x02-?](?:[\x02-?]|\x01(?=[\x02-?])){,31})|(?P<digits>[@-I]+)|[L-\x7f]|(?<=[@-I])[JK](?=[@-I])"
)
_LONGEST_INITIALISM = 4
_SPELLED_Q3 = 8  # the doubt between a word and its letters


class Ways(NamedTuple):
    first: Phones
    second: Phones = ()
    doubt_q3: int = 0  # how much less likely the second is


def spell_name(speller: Speller, name: str) -> Ways:
    """The second way differs from the first in the piece that is least sure. Letters or digits are needed."""
    symbols, capitals = _fold(speller, name)
    if not re.search(rb"[\x02-I]", symbols):
        return Ways(())
    ways = Ways(())
    for match in _PIECE.finditer(symbols):
        if len(ways.first) >= CONTACT_PHONES:
            break
        if match["word"]:
            piece = _read_word(
                speller, match[0], all(capitals[slice(*match.span())]), symbols[match.end() :][:1] == b"J"
            )
        else:
            piece = _read_digits(speller, match[0]) if match["digits"] else Ways(_each(speller, match[0]))
        if piece.second and (not ways.second or piece.doubt_q3 < ways.doubt_q3):
            ways = Ways(ways.first + piece.first, ways.first + piece.second, piece.doubt_q3)
        else:
            ways = Ways(ways.first + piece.first, ways.second and ways.second + piece.first, ways.doubt_q3)
    return Ways(ways.first[:CONTACT_PHONES], ways.second[:CONTACT_PHONES], ways.doubt_q3)


def _fold(speller: Speller, name: str) -> tuple[bytes, list[bool]]:
    """A character that the speller lacks parts words, as a space does."""
    accents = {(letter, 0x300 + mark): made for letter, mark, made in speller.accents[:-1].reshape(-1, 3).tolist()}
    symbols, capitals = [0], [False]
    for code in map(ord, name):
        if 0x300 <= code < 0x370:
            symbols[-1] = accents.get((symbols[-1], code), symbols[-1])
            continue
        first, second = speller.folds[_ROWS.get(code, 0)].tolist()
        symbols += [first % CAPITAL, second][: 1 + bool(second)]
        capitals += [first >= CAPITAL] * (1 + bool(second))
    return bytes(symbols), capitals


@cache
def _listed(speller: Speller) -> dict[bytes, list[Phones]]:
    words, rest = defaultdict(list), speller.words.tobytes()
    while rest[0]:
        end = 2 + rest[0] + rest[1]
        words[rest[2 : 2 + rest[0]]].append(tuple(rest[2 + rest[0] : end]))
        rest = rest[end:]
    return dict(words)


def _each(speller: Speller, symbols: bytes) -> Phones:
    return tuple(phone for symbol in symbols for phone in _listed(speller).get(bytes([symbol]), [()])[0])


def _number(speller: Speller, digits: bytes) -> Phones:
    """Every number to 99 is listed, and each hundred and thousand, last as it is before more."""
    if not (digits := digits.lstrip(b"@")):
        return ()
    if len(digits) <= 2:
        return _listed(speller)[digits][0]
    rest = _number(speller, digits[1:])
    return _listed(speller)[digits[:1].ljust(len(digits), b"@")][-bool(rest)] + rest


def _read_digits(speller: Speller, digits: bytes) -> Ways:
    if len(digits) > 4 or digits[0] == ZERO:
        return Ways(_each(speller, digits))
    if len(digits) <= 2:
        return Ways(_number(speller, digits))
    if speller.pairs_digits and digits[-2] != ZERO:
        return Ways(_number(speller, digits), _number(speller, digits[:-2]) + _number(speller, digits[-2:]))
    return Ways(_number(speller, digits), _each(speller, digits))


def _read_word(speller: Speller, word: bytes, capitals: bool, dotted: bool) -> Ways:
    """A letter is listed with its name, and then as a word if it is one."""
    if listed := _listed(speller).get(word):
        return Ways(listed[0]) if len(word) == 1 and dotted else Ways(*(listed if len(word) > 1 else listed[::-1]))
    best, *others = guess_word(speller, word)
    if not best.phones or not any(1 < letter <= speller.vowel_letters for letter in word):
        return Ways(_each(speller, word), best.phones, _SPELLED_Q3)
    if capitals and len(word) <= _LONGEST_INITIALISM:
        return Ways(best.phones, _each(speller, word), _SPELLED_Q3)
    return Ways(best.phones, others[0].phones, others[0].cost_q3) if others else Ways(best.phones)
