"""What is written in digits or Roman numerals, as it is read out."""

import re

from dashvox.language.dialects import base_language
from dashvox.language.numerals import LARGEST, NUMERALS, REGIONAL_NUMERALS, Numerals
from dashvox.language.spoken import LETTER

ROMAN = re.compile("(?=.)(x{0,3})(ix|iv|v?i{0,3})")  # to 39; beyond that, "CD" and "MIX" are likelier words
_ROMAN_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
LONG_ROMAN = re.compile("(xl|lx{0,3})(ix|iv|v?i{0,3})")  # from 40 to 89, for addresses
_HOUR, _MINUTE = r"([01]?\d|2[0-4])", r"([0-5]\d)"
_CLOCK = rf"{_HOUR}[:h]{_MINUTE}"
_CLOCK_UNITS = {"de": r"\s?uhr|\s?h", "fr": r"\s?h", "es": r"\s?(?:horas|hrs?|hs|h)"}  # as in "19:30 Uhr"
_MONTHS = {
    "en": "january february march april may june july august september october november december",
    "de": "januar jänner februar märz april mai juni juli august september oktober november dezember",
    "fr": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
}
_ORDINAL_DAYS = {"en": 31, "de": 31}  # the other languages have an ordinal for the first day only
_AND_A_HALF = {"en": "and a half", "de": "einhalb", "fr": "et demi", "es": "y medio", "it": "e mezzo"}
_DECADES = {"en": "'?s", "de": "er"}  # as in "80s"
_ORDINAL_STOP = "de"  # writes "3." for "third"


def figure_pattern(language: str) -> str:
    if language not in NUMERALS:
        return r"\d+(?:[.,]\d+)*"
    suffix = NUMERALS[language].ordinal_suffix + (f"|(?<=0){_DECADES[language]}" if language in _DECADES else "")
    spaced = r"\d{1,3}(?:[\u00a0\u202f\u2009']\d{3}| 000)+(?:[.,]\d+)?"
    timed = rf"{_HOUR}[:.]{_MINUTE}(?:{_CLOCK_UNITS.get(language, '(?!)')})(?!{LETTER})"
    return rf"{timed}|(?:{_CLOCK}|{spaced})(?!\d)|\d{{1,6}}(?:{suffix})(?!{LETTER})|(?:(?<![^\s(-])\.)?\d+(?:[.,]\d+)*"


def read_figure(text: str, variety: str, dotted: bool, counts: bool) -> list[str]:
    """`dotted` if a full stop follows; `counts` if a word does."""
    numerals, language = REGIONAL_NUMERALS[variety], base_language(variety)
    if clock := re.fullmatch(rf"{_CLOCK}\D*", text) or re.fullmatch(rf"{_HOUR}\.{_MINUTE} ?[hu]\D*", text):
        return numerals.clock(int(clock[1]) % 24, int(clock[2]))
    if language in _DECADES and (decade := re.fullmatch(rf"(\d+){_DECADES[language]}", text)):
        ways = numerals.cardinals(int(decade[1]))
        return [re.sub("ys$", "ies", way + text[decade.end(1) :].lstrip("'")) for way in ways]
    if ordinal := re.fullmatch(r"(\d+)[^\d]+", text):
        return numerals.ordinals(int(ordinal[1]))
    spaced, text = " " in text, re.sub("[ ']", numerals.group_mark, text)
    mark = re.escape(numerals.group_mark)
    if grouped := re.fullmatch(rf"([1-9]\d{{0,2}}(?:{mark}\d{{3}})+)([.,]\d+)?", text):
        text = re.sub(r"\D", "", grouped[1]) + (grouped[2] or "")
    whole, *parts = re.split("[.,]", text)
    ways = _read_integer(whole, numerals, (spaced or not grouped) and not parts) if whole else [""]
    points = numerals.points[:: -1 if "." in text else 1]
    for part in parts:
        said = numerals.digits(part) + (_read_integer(part, numerals, False)[:1] if len(part) == 2 else [])
        ways = [f"{way} {point} {rest}".strip() for point in points for rest in said for way in ways[:8]]
    if parts == ["5"] and whole.strip("0"):
        ways.append(f"{_read_integer(whole, numerals, False)[0]} {_AND_A_HALF[language]}")
    if counts and not parts:
        ways += _before_noun(ways[0], numerals)
    if dotted and language == _ORDINAL_STOP and not parts and len(whole) < 4:
        ways = [*numerals.ordinals(int(whole)), *ways] if counts else [*ways, *numerals.ordinals(int(whole))]
    return ways


def read_dotted_time(text: str, variety: str) -> list[str]:
    """The ways to say "7.30" as a time; none if the text cannot be one."""
    clock = re.fullmatch(rf"{_HOUR}\.{_MINUTE}", text)
    return REGIONAL_NUMERALS[variety].clock(int(clock[1]) % 24, int(clock[2])) if clock else []


def is_month(word: str, language: str) -> bool:
    return word in _MONTHS[language].split()


def read_day(text: str, language: str) -> list[str]:
    """The ordinals for a number beside a month, if the language says one there."""
    if not re.fullmatch("[0-9]{1,2}", text) or not 0 < int(text) <= _ORDINAL_DAYS.get(language, 1):
        return []
    return NUMERALS[language].ordinals(int(text))[: None if language == _ORDINAL_STOP else 1]


def roman_value(text: str) -> int:
    if "l" in text:
        before, _, after = text.partition("l")
        return 50 - roman_value(before) + roman_value(after)
    tens = len(text) - len(text.lstrip("x"))
    return 10 * tens + _ROMAN_UNITS.index(text[tens:])


def read_roman(text: str, language: str, of_ruler: bool) -> list[str]:
    numerals, number = NUMERALS[language], roman_value(text)
    ordinals = numerals.ordinals(number)[:2]
    titled = [f"{article} {ordinals[0]}" for article in numerals.articles if of_ruler]
    return [*titled, *ordinals, numerals.cardinals(number)[0]]


def _before_noun(said: str, numerals: Numerals) -> list[str]:
    """A number's forms that agree with a noun, as "trescientas una" does."""
    head, last = re.split(r"(?=[^ -]*$)", said, maxsplit=1)
    ways = [said, *(head + word for word in numerals.before_noun.get(last, ()))]
    return [*ways[1:], *(re.sub(r"ientos\b(?!.* millones)", "ientas", way) for way in ways if "ientos" in way)]


def _read_integer(text: str, numerals: Numerals, also_digits: bool) -> list[str]:
    if len(text) > len(str(LARGEST)) or (len(text) > 1 and not int(text[0])):
        return numerals.digits(text)
    ways = numerals.cardinals(int(text))
    return list(dict.fromkeys(ways + (numerals.digits(text) if also_digits and len(text) > 2 else [])))
