"""Numbers as words, in five languages. Each function gives the usual ways to say one, the plainest first."""

import re
from collections.abc import Callable
from typing import NamedTuple

from dashvox.language.dialects import BELGIAN, BRITISH, SWISS

LARGEST = 999_999_999
_YEARS = range(1100, 2000)  # also counted in hundreds
_REPEATED = re.compile(r"\b(\w+)((?: \1\b){1,2})")


class Numerals(NamedTuple):
    cardinals: Callable[[int], list[str]]
    ordinals: Callable[[int], list[str]]  # in each gender and case
    clock: Callable[[int, int], list[str]]
    ordinal_suffix: str  # a pattern, as in "2nd"
    points: tuple[str, ...]  # for a comma first
    group_mark: str  # between thousands
    zeros: tuple[str, ...]  # in a string of digits
    before_noun: dict[str, tuple[str, ...]]  # what a number's last word may turn into
    articles: tuple[str, ...] = ()  # between a ruler's name and number
    repeats: tuple[str, ...] = ()  # for two and three equal digits in a row

    def digits(self, text: str) -> list[str]:
        ways = ([self.cardinals(int(digit))[0] if int(digit) else zero for digit in text] for zero in self.zeros)
        said = list(map(" ".join, ways))
        if self.repeats:
            said += [_REPEATED.sub(lambda run: f"{self.repeats[run[2].count(' ') - 1]} {run[1]}", way) for way in said]
        return list(dict.fromkeys(said))


def _join(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _in_groups(number: int, below1000: Callable[[int], str], group: Callable[[int, int], str]) -> str:
    """`group` says so many thousands, for the power 1, or millions."""
    counts = number // 1_000_000, number // 1000 % 1000
    heads = [group(count, power) for count, power in zip(counts, (2, 1), strict=True) if count]
    return _join(*heads, below1000(number % 1000) if number % 1000 or not number else "")


def _words(text: str) -> list[str]:
    return text.split()


_EN = _words(
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety"
)
_EN_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth"}
_EN_ORDINALS |= {"nine": "ninth", "twelve": "twelfth"}


def _en_small(number: int, link: str = "") -> str:
    if number >= 100:
        return _join(_EN[number // 100], "hundred", _join(link, _en_small(number % 100)) if number % 100 else "")
    return _EN[number] if number < 20 else _join(_EN[18 + number // 10], _EN[number % 10] if number % 10 else "")


def _en_pair(number: int) -> str:
    """The second half of "eight eighty" or "seven oh five"."""
    return _join("oh" if number < 10 else "", _en_small(number))


def _en_cardinals(number: int) -> list[str]:
    def whole(link: str) -> str:
        return _in_groups(
            number,
            lambda rest: _join(link if rest < 100 < number else "", _en_small(rest, link)),
            lambda count, power: _join(_en_small(count, link), ("thousand", "million")[power - 1]),
        )

    ways = [whole(""), whole("and")]
    hundreds, rest = divmod(number, 100)
    if 0 < hundreds < 100 and number % 1000:
        ways.append(_join(_en_small(hundreds), _en_pair(rest) if rest else "hundred"))
    return [*ways, *(re.sub("^one (?=hundred|thousand|million)", "a ", way) for way in ways[:2])]


def _en_ordinals(number: int) -> list[str]:
    ways = [way.rpartition(" ") for way in _en_cardinals(number)[:2]]
    said = [_join(head, _EN_ORDINALS.get(last) or re.sub("y$", "ie", last) + "th") for head, _, last in ways]
    return [*said, *(re.sub("^one (?=hundred)", "", way) for way in said)]


def _en_clock(hour: int, minute: int) -> list[str]:
    own, following = _en_small((hour - 1) % 12 + 1), _en_small(hour % 12 + 1)
    if not minute:
        whole = _en_small(hour)
        return [f"{whole} o'clock", whole] if 0 < hour < 13 else [f"{whole} hundred", f"{own} o'clock"]
    loosely = {15: f"quarter past {own}", 30: f"half past {own}", 45: f"quarter to {following}"}
    return [_join(_en_small(hour), _en_pair(minute)), *filter(None, [loosely.get(minute)])]


_DE = _words(
    "null eins zwei drei vier fünf sechs sieben acht neun zehn elf zwölf dreizehn vierzehn fünfzehn sechzehn siebzehn "
    "achtzehn neunzehn zwanzig dreißig vierzig fünfzig sechzig siebzig achtzig neunzig"
)
_DE_ORDINALS = {"eins": "ers", "drei": "drit", "sieben": "sieb", "acht": "ach"}


def _de_stem(number: int) -> str:
    return re.sub("eins$", "ein", _de_small(number))


def _de_small(number: int) -> str:
    if number >= 100:
        return _join(f"{_de_stem(number // 100)}hundert", _de_small(number % 100) if number % 100 else "")
    return (
        _DE[number] if number < 20 else (f"{_de_stem(number % 10)}und" if number % 10 else "") + _DE[18 + number // 10]
    )


def _de_cardinals(number: int) -> list[str]:
    def group(count: int, power: int) -> str:
        if power == 1:
            return f"{_de_stem(count)} tausend"
        return "eine million" if count == 1 else f"{_de_stem(count)} millionen"

    whole = _in_groups(number, _de_small, group)
    year = [_de_small(number)] if number in _YEARS else []
    return [whole, re.sub("^ein ?(?=hundert|tausend)", "", whole), *year]


def _de_ordinals(number: int) -> list[str]:
    head, _, last = _de_cardinals(number)[1].rpartition(" ")
    stem = _DE_ORDINALS.get(last, last) if last in _DE[:20] else f"{last}s"
    return [_join(head, f"{stem}te{ending}") for ending in ("", "r", "n", "s")]


def _de_clock(hour: int, minute: int) -> list[str]:
    own, following = _DE[(hour - 1) % 12 + 1], _DE[hour % 12 + 1]
    loosely = {0: _de_small(hour), 15: f"viertel nach {own}", 30: f"halb {following}", 45: f"viertel vor {following}"}
    return [_join(_de_stem(hour), "uhr", _de_small(minute) if minute else ""), *filter(None, [loosely.get(minute)])]


_FR = _words(
    "zéro un deux trois quatre cinq six sept huit neuf dix onze douze treize quatorze quinze seize dix-sept dix-huit "
    "dix-neuf vingt trente quarante cinquante soixante soixante quatre-vingt quatre-vingt"
)


def _fr_small(number: int) -> str:
    if number >= 100:
        return _join(f"{_FR[number // 100]}-cent".removeprefix("un-"), _fr_small(number % 100) if number % 100 else "")
    if number < 20:
        return _FR[number]
    tens, rest = _FR[18 + number // 10], number % (10 if number < 60 else 20)
    if not rest:
        return tens + "s" * (number == 80)
    return f"{tens}-{'et-' * (number % 10 == 1 and number < 80)}{_FR[rest]}"


def _fr_cardinals(number: int) -> list[str]:
    def group(count: int, power: int) -> str:
        if power == 1:
            return _join(_fr_small(count) if count > 1 else "", "mille")
        return _join(_fr_small(count), "million" + "s" * (count > 1))

    year = [_fr_small(number)] if number in _YEARS else []
    return [_in_groups(number, _fr_small, group), *year]


def _fr_ordinals(number: int) -> list[str]:
    if number == 1:
        return ["premier", "première"]
    stem = re.sub("(?<=vingt)s$|e$", "", _fr_cardinals(number)[0])
    return [re.sub("f$", "v", re.sub("q$", "qu", stem)) + "ième", *(["second", "seconde"] if number == 2 else [])]


def _fr_clock(hour: int, minute: int) -> list[str]:
    hours = [re.sub("un$", "une", _fr_small(hour)) + " heure" + "s" * (hour > 1)]
    hours += {0: ["minuit"], 12: ["midi"]}.get(hour, [])
    minutes = [_fr_small(minute) if minute else "", *{15: ["et quart"], 30: ["et demie"]}.get(minute, [])]
    return [_join(first, second) for first in hours for second in minutes]


_ES = _words(
    "cero uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis diecisiete "
    "dieciocho diecinueve veinte veintiuno veintidós veintitrés veinticuatro veinticinco veintiséis veintisiete "
    "veintiocho veintinueve treinta cuarenta cincuenta sesenta setenta ochenta noventa"
)
_ES_HUNDREDS = _words(
    "ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos"
)
_ES_ORDINALS = _words(
    "primer segund tercer cuart quint sext séptim octav noven "
    "décim vigésim trigésim cuadragésim quincuagésim sexagésim septuagésim octogésim nonagésim centésim"
)


def _es_small(number: int) -> str:
    if number >= 100:
        rest = _es_small(number % 100) if number % 100 else ""
        return "cien" if number == 100 else _join(_ES_HUNDREDS[number // 100 - 1], rest)
    return _ES[number] if number < 30 else _join(_ES[27 + number // 10], f"y {_ES[number % 10]}" if number % 10 else "")


def _es_cardinals(number: int) -> list[str]:
    def group(count: int, power: int) -> str:
        short = re.sub("uno$", "un", re.sub("veintiuno$", "veintiún", _es_small(count)))
        return ("mil", "un millón")[power - 1] if count == 1 else _join(short, ("mil", "millones")[power - 1])

    return [_in_groups(number, _es_small, group)]


def _es_ordinals(number: int) -> list[str]:
    """From 11 on, most people say the cardinal."""
    if not 0 < number <= 100:
        return _es_cardinals(number)
    tens, units = divmod(number, 10)
    stems = [_ES_ORDINALS[8 + tens]] * (tens > 0) + [_ES_ORDINALS[units - 1]] * (units > 0)
    ways = [" ".join(stem + gender for stem in stems) for gender in "oa"]
    ways += {11: ["undécimo", "undécima"], 12: ["duodécimo", "duodécima"]}.get(number, [])
    return ways + [ways[0][:-1]] * (units in (1, 3)) + _es_cardinals(number) * (number > 10)


def _es_clock(hour: int, minute: int) -> list[str]:
    own = re.sub("uno$", "una", _es_small(hour))
    if not minute:
        return [own, f"{own} en punto"]
    loosely = {15: [f"{own} y cuarto"], 30: [f"{own} y media"]}.get(minute, [])
    return [f"{own} y {_es_small(minute)}", f"{own} {_es_small(minute)}", *loosely]


_IT = _words(
    "zero uno due tre quattro cinque sei sette otto nove dieci undici dodici tredici quattordici quindici sedici "
    "diciassette diciotto diciannove venti trenta quaranta cinquanta sessanta settanta ottanta novanta"
)
_IT_ORDINALS = _words("prim second terz quart quint sest settim ottav non decim")


def _it_small(number: int) -> str:
    if number >= 100:
        return _join(f"{_IT[number // 100]}cento".removeprefix("uno"), _it_small(number % 100) if number % 100 else "")
    if number < 20:
        return _IT[number]
    tens, units = _IT[18 + number // 10], {0: "", 3: "tré"}.get(number % 10, _IT[number % 10])
    return (tens[:-1] if number % 10 in (1, 8) else tens) + units


def _it_cardinals(number: int) -> list[str]:
    def group(count: int, power: int) -> str:
        many = _join(_it_small(count), ("mila", "milioni")[power - 1])
        return ("mille", "un milione")[power - 1] if count == 1 else many

    whole = _in_groups(number, _it_small, group)
    return [whole, whole.replace("cento ott", "centott")]


def _it_ordinals(number: int) -> list[str]:
    if 0 < number <= 10:
        return [_IT_ORDINALS[number - 1] + gender for gender in "oa"]
    whole = _it_cardinals(number)[1].replace(" ", "").replace("tré", "tre")
    return [(whole if whole.endswith(("tre", "sei")) else whole[:-1]) + ending for ending in ("esimo", "esima")]


def _it_clock(hour: int, minute: int) -> list[str]:
    own = "una" if hour == 1 else _it_small(hour)
    loosely = {15: [f"{own} e un quarto"], 30: [f"{own} e mezza", f"{own} e mezzo"]}.get(minute, [])
    return [f"{own} e {_it_small(minute)}", *loosely] if minute else [own]


NUMERALS = {
    "en": Numerals(
        _en_cardinals, _en_ordinals, _en_clock, "st|nd|rd|th", ("point",), ",", ("oh", "zero"), {}, ("the",)
    ),
    "de": Numerals(
        _de_cardinals,
        _de_ordinals,
        _de_clock,
        "s?te[rnsm]?",
        ("komma", "punkt"),
        ".",
        ("null",),
        {"eins": ("ein", "eine")},
        ("der", "die"),
    ),
    "fr": Numerals(
        _fr_cardinals,
        _fr_ordinals,
        _fr_clock,
        "er|ère|re|i?[eè]me|e|nde?|ᵉʳ?",
        ("virgule", "point"),
        ".",
        ("zéro",),
        {"un": ("une",)},
    ),
    "es": Numerals(
        _es_cardinals,
        _es_ordinals,
        _es_clock,
        r"\.?(?:[ºª]|er[oa]?|[rdtmvn][oa])",
        ("coma", "punto"),
        ".",
        ("cero",),
        {"uno": ("un", "una"), "veintiuno": ("veintiún", "veintiuna")},
    ),
    "it": Numerals(
        _it_cardinals, _it_ordinals, _it_clock, r"[ºª^]", ("virgola", "punto"), ".", ("zero",), {"uno": ("un", "una")}
    ),
}


def _gb_cardinals(number: int) -> list[str]:
    return [*_en_cardinals(number), *["nought"] * (not number)]


def _gb_clock(hour: int, minute: int) -> list[str]:
    ways = _en_clock(hour, minute)
    return [*ways, *(way.replace("half past", "half") for way in ways if way.startswith("half past"))]


def _with_tens(tens: dict[int, str]) -> Numerals:
    """French in which these tens have words of their own. The words of France are understood too."""
    words = {
        _fr_small(ten + unit).replace("vingts", "vingt"): _fr_small(30 + unit).replace("trente", word)
        for ten, word in tens.items()
        for unit in range(10)
    }

    def cardinals(number: int) -> list[str]:
        ways = _fr_cardinals(number)
        regional = (" ".join(words.get(part.replace("vingts", "vingt"), part) for part in way.split()) for way in ways)
        return list(dict.fromkeys([*regional, *ways]))

    return NUMERALS["fr"]._replace(cardinals=cardinals)


# By language, and by dialect.
REGIONAL_NUMERALS = NUMERALS | {
    BRITISH: NUMERALS["en"]._replace(
        cardinals=_gb_cardinals, clock=_gb_clock, zeros=("oh", "zero", "nought"), repeats=("double", "treble")
    ),
    BELGIAN: _with_tens({70: "septante", 90: "nonante"}),
    SWISS: _with_tens({70: "septante", 80: "huitante", 90: "nonante"}),
}
