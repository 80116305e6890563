"""Text normalisation for G2P: it splits a name into words, initials, numbers and signs, and pronounces each."""

import re
from collections import defaultdict
from functools import cache

from dashvox.reference.lists.g2p import BEAM_Q3, MOST_VARIANTS, Phones, Variant, guess_word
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
_ALTERNATIVE_Q3 = 8  # the penalty of a variant that a rule adds


def spell_name(speller: Speller, name: str) -> list[Variant]:
    """The likeliest first. There is none for a name without letters or digits."""
    symbols, capitals = _fold(speller, name)
    variants = [Variant(())]
    for match in _PIECE.finditer(symbols):
        if len(variants[0].phones) >= CONTACT_PHONES:
            break
        if match["word"]:
            dotted = symbols.startswith(b"J", match.end())
            piece = _read_word(speller, match[0], all(capitals[slice(*match.span())]), dotted)
        else:
            piece = _read_digits(speller, match[0]) if match["digits"] else _in_turn(_each(speller, match[0]))
        longer = (
            Variant((a.phones + b.phones)[:CONTACT_PHONES], a.penalty_q3 + b.penalty_q3)
            for a in variants
            for b in piece
        )
        variants = sorted(
            (variant for variant in longer if variant.penalty_q3 <= BEAM_Q3), key=lambda variant: variant.penalty_q3
        )[:MOST_VARIANTS]
    return variants if re.search(rb"[\x02-I]", symbols) else []


def _in_turn(*readings: Phones) -> list[Variant]:
    return [Variant(phones, _ALTERNATIVE_Q3 * bool(rank)) for rank, phones in enumerate(readings)]


def _fold(speller: Speller, name: str) -> tuple[bytes, list[bool]]:
    """An unknown character separates words, as a space does."""
    accents = {(letter, 0x300 + mark): made for letter, mark, made in speller.accents[:-1].reshape(-1, 3).tolist()}
    symbols, capitals, is_ending = [0], [False], False
    for code in map(ord, name):
        if 0x300 <= code < 0x370:
            symbols[-1] = accents.get((symbols[-1], code), symbols[-1])
            continue
        first, second = speller.folds[_ROWS.get(code, 0)].tolist()
        if is_ending and 1 < first % CAPITAL < ZERO:
            del symbols[-1], capitals[-1]
        is_ending = second >= CAPITAL
        symbols += [first % CAPITAL, second % CAPITAL][: 1 + bool(second)]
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
    """The word list has every number to 99, and each hundred and thousand, last in its form before more digits."""
    if not (digits := digits.lstrip(b"@")):
        return ()
    if len(digits) <= 2:
        return _listed(speller)[digits][0]
    rest = _number(speller, digits[1:])
    return _listed(speller)[digits[:1].ljust(len(digits), b"@")][-bool(rest)] + rest


def _read_digits(speller: Speller, digits: bytes) -> list[Variant]:
    if len(digits) > 4 or digits[0] == ZERO:
        return _in_turn(_each(speller, digits))
    if len(digits) <= 2:
        return _in_turn(_number(speller, digits))
    has_pairs = speller.pairs_digits and digits[-2] != ZERO
    pairs = [_number(speller, digits[:-2]) + _number(speller, digits[-2:])] if has_pairs else []
    return _in_turn(_number(speller, digits), *pairs, _each(speller, digits))


def _read_word(speller: Speller, word: bytes, capitals: bool, dotted: bool) -> list[Variant]:
    """For a single letter, the word list has the letter's name first, and then the word if it is one."""
    listed, has_vowel = _listed(speller).get(word, []), any(1 < letter <= speller.vowel_letters for letter in word)
    if listed and len(word) == 1:
        return _in_turn(*(listed[:1] if dotted else reversed(listed)))
    variants = _in_turn(*listed) or (guess_word(speller, word) if has_vowel or not capitals else [])
    if not variants:
        return _in_turn(_each(speller, word))
    may_be_spelled = len(word) <= _LONGEST_INITIALISM if capitals else not has_vowel and not listed
    return (
        [*variants[: MOST_VARIANTS - 1], Variant(_each(speller, word), _ALTERNATIVE_Q3)] if may_be_spelled else variants
    )
