"""IPA symbols: reading them, and how far apart two of them sound."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

Pronunciation = tuple[str, ...]

# Height, backness and rounding.
_VOWELS = """
    i:0,0,0 y:0,0.4,1 ɪ:1,0.4,0 ʏ:1,0.6,1 ᵻ:1,1,0 ɨ:0,1,0 ʉ:0,1.2,1 ɯ:0,2,0 u:0,2,1 ʊ:1,1.6,1 e:1.6,0,0 ø:1.8,0.6,1
    ɘ:2,1,0 ɵ:2,1,1 ɤ:2,2,0 o:2,2,1 ə:2.6,1,0 ɚ:2.4,1.1,0.5 ɝ:2.4,1.1,0.5 ɛ:3.4,0.1,0 œ:3.2,0.7,1 ɜ:3.4,1.1,0 ɞ:3.4,1,1
    ʌ:4,1.4,0 ɔ:3.6,2,1 æ:4.6,0,0 ɐ:4.2,1.1,0 a:5,1.2,0 ɶ:5,0.4,1 ɑ:5.2,1.7,0 ɒ:5,2,0.7
"""
# Place from the lips back, manner (stop, fricative, trill, approximant, lateral, nasal), and voicing.
_CONSONANTS = """
    p:0,0,0 b:0,0,1 t:3,0,0 d:3,0,1 ʈ:4,0,0 ɖ:4,0,1 c:5,0,0 ɟ:5,0,1 k:6,0,0 ɡ:6,0,1 q:7,0,0 ʔ:8,0,0 ɸ:0,1,0 β:0.4,1,1
    f:1,1,0 v:1,1,1 θ:2,1,0 ð:2,1,1 s:3,1,0 z:3,1,1 ʃ:4,1,0 ʒ:4,1,1 ʂ:4.2,1,0 ʐ:4.2,1,1 ɕ:4.4,1,0 ʑ:4.4,1,1 ç:4.8,1,0
    ʝ:5,2.6,1 x:7,1,0 ɣ:6,0.5,1 χ:7.4,1,0 ʁ:7.2,1.6,0.6 ħ:7.8,1,0 h:8,1,0 ɦ:8,1,1 ʕ:7.8,1,1 r:3.6,2.4,1 ɾ:3.4,2.1,1
    ɽ:4,2,1 ʀ:7,2,1 ʋ:1,2.2,1 w:0,3,1 ʍ:0,3,0 ɹ:3.8,3,1 ɻ:4,3,1 j:5,3,1 ɥ:4.4,3,1 ɰ:6,3,1 l:3,4,1 ɫ:3.2,4,1 ɬ:3,3.6,0
    ɭ:4,4,1 ʎ:5,3.4,1 m:0,5,1 ɱ:1,5,1 n:3,5,1 ɳ:4,5,1 ɲ:4.4,5,1 ŋ:6,5,1
"""
_PLACES = {
    symbol: (kind, *(scale * float(part) for scale, part in zip(scales, place.split(","), strict=True)))
    for kind, table, scales in ((0.0, _VOWELS, (1, 1.5, 1)), (10.0, _CONSONANTS, (1, 1.5, 1.2)))
    for symbol, place in (entry.split(":") for entry in table.split())
}
VOWELS = "".join(symbol for symbol, (kind, *_) in _PLACES.items() if not kind)
_UNLIKE = 4.0  # the `distance` of phones that have nothing in common
_LONG, _NASAL = "ː", "\u0303"
_SOUND = re.compile(f"[{''.join(_PLACES)}][{_LONG}{_NASAL}]*")
_DOUBLE_SOUND = re.compile(f"(?:t[ʃs]|d[ʒz]|pf|[aeɔo]ɪ|[ao]ʊ|ɔø){_LONG}?|{_SOUND.pattern}")
_IGNORED = re.compile(r"[ˈˌ'.\-‿ʰʲʷˠˤˑ˞\u0300-\u0302\u0304-\u0326\u0328-\u036f]")


def clean_symbols(symbols: Iterable[str]) -> Pronunciation:
    """The phones of espeak-ng, without stress and fine detail."""
    # It has no IPA for the German "ur", and prints question marks.
    # From version 1.52 on, it writes the short ü as a lax vowel. The models have the y of earlier versions.
    symbols = (symbol.replace("ɔʏ", "ɔø").replace("ʏ", "y") for symbol in symbols)
    parts = (part for symbol in symbols for part in (("ʊ", "ɾ") if "??" in symbol else (symbol,)))
    return tuple(phone for part in parts if (phone := "".join(_SOUND.findall(_plain(part)))))


def parse_ipa(text: str) -> Pronunciation | None:
    """A transcription as a person writes it, with or without spaces. None if it holds something else."""
    plain = _plain(text.strip("/[] "))
    phones = _DOUBLE_SOUND.findall(plain)
    return tuple(phones) if phones and "".join(phones) == "".join(plain.split()) else None


def distance(a: str, b: str) -> float:
    """Between the beginnings and between the ends of two phones, with a little for length and nasality."""
    first, second = (re.sub(f"[{_LONG}{_NASAL}]", "", phone) for phone in (a, b))
    ends = (zip(_PLACES[first[end]], _PLACES[second[end]], strict=True) for end in (0, -1))
    marks = 0.3 * ((_LONG in a) != (_LONG in b)) + 0.8 * ((_NASAL in a) != (_NASAL in b))
    return sum(abs(x - y) for pairs in ends for x, y in pairs) / 2 + marks


def edit_distance(first: Sequence[str], second: Sequence[str]) -> float:
    """In phones. Replacing a phone by a like one counts as a part of one."""
    row = list(map(float, range(len(second) + 1)))
    for count, phone in enumerate(first, 1):
        above, row = row, [float(count)]
        for index, other in enumerate(second):
            row.append(min(above[index] + _substitution_cost(phone, other), above[index + 1] + 1, row[-1] + 1))
    return row[-1]


@cache
def _substitution_cost(a: str, b: str) -> float:
    return min(distance(a, b) / _UNLIKE, 1.0)


def phone_class(phone: str) -> str:
    """Front vowel, back vowel, plosive, fricative, nasal, liquid or semivowel."""
    kind, _, manner, _ = _PLACES[phone[0]]
    if not kind:
        return "FV" if manner < 2 else "BV"  # for a vowel, this is how far back it is
    if phone[0] in "jwɥɰʍ":
        return "S"
    return "P" if manner < 1 else "F" if manner < 3 else "N" if manner > 7 else "L"


@cache
def nearest(phone: str, inventory: tuple[str, ...]) -> Pronunciation:
    """One phone of `inventory`, or one for each half of a double sound that it lacks."""
    best = min(inventory, key=lambda other: distance(phone, other))
    halves = _SOUND.findall(phone.replace("ɲ", "nj"))
    if len(halves) > 1 and distance(phone, best) > 0.6:
        return tuple(part for half in halves for part in nearest(half, inventory))
    return (best,)


def fit(pronunciation: Sequence[str], inventory: tuple[str, ...]) -> Pronunciation:
    return tuple(part for phone in pronunciation for part in nearest(phone, inventory))


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFD", text).replace("c\u0327", "ç").replace("g", "ɡ").replace(":", _LONG)
    return _IGNORED.sub("", text).replace("ss", f"s{_LONG}")
