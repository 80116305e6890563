"""The parts of a personal name: title, given and family names, and suffix."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from nameparser import Parser

# What nameparser lacks for the five languages.
_TITLES = "doktor docteur maître doña dottor dottore dottoressa dott"
_RELATIVES = (
    "oma opa onkel tante oncle tonton tata mamie papi tío tía abuelo abuela zio zia nonno nonna grandma grandpa"
)
_SUFFIX = re.compile(r"(?i),?\s+(jr\.?|sr\.?|jun\.|sen\.|junior|senior|ii|iii|iv|ph\.?d\.?|m\.?d\.?|esq\.?|hijo)$")
_ABBREVIATED_TITLE = re.compile(r"(?i)(dra?|prof|mrs?|ms|mme|mlle|herr|frau|sra?|sig|dott)(\.|\b\s|$)")
_REMARK = re.compile(r"\(.*?\)|\[.*?\]|\s[-–|/@]\s.*")  # as in "Ann Roe (work)"
_NAME_WORD = re.compile(r"[^\W\d_]+([.'’-]+[^\W\d_]+)*\.?,?")
_PARTICLE = re.compile(
    r"(?i)(a[flm]|auf|b[ei]n|d[aeiou]|d[aeo]s|dal|de[ilmnr]|de(la|gli|ll[ae])|dalla|el|ibn|l[aeo]s?|ma?c|op|san(ta)?"
    r"|ste?|te[nr]|und|van|vo[mn]|zu[mr]?|\w)\.?"
)  # or an initial
_MOST_SPLIT_WORDS = 4  # a longer display name is hardly a person's


class NameParts(NamedTuple):
    prefix: str = ""
    first: str = ""
    middle: str = ""
    last: str = ""
    suffix: str = ""
    nickname: str = ""
    is_guessed: bool = False  # so the middle name may be a second given name or a first surname

    def usual_names(self) -> list[str]:
        titled = f"{self.prefix} {self.last}" if self.prefix and self.last else ""
        return [f"{self.first} {self.last}", self.first, self.last, titled, self.nickname]

    def rarer_names(self) -> Iterator[str]:
        """With a part of a compound name, with the middle name, or with the title or the suffix."""
        surnames = _components(self.last)
        if self.middle and self.first:
            yield from (f"{self.first} {self.middle}", f"{self.first} {self.middle} {self.last}")
            yield from (f"{self.first} {self.middle} {last}" for last in surnames[:1])
        if self.is_guessed and self.middle:
            inner = _components(self.middle)
            surnames = [*(f"{word} {self.last}" for word in [self.middle, *inner[1:]]), *inner, *surnames]
        given = [self.first, *_components(self.first, hyphens=False)[:1]]
        yield from (f"{first} {last}" for last in surnames for first in given)
        yield from (*given, *surnames)
        titles = [self.prefix, *filter(_ABBREVIATED_TITLE.match, self.prefix.split())] if self.prefix else []
        names = filter(str.strip, [f"{self.first} {self.last}", self.last, *surnames, self.first])
        yield from (f"{title} {name}" for name in names for title in titles)
        if self.suffix:
            yield f"{self.first} {self.last} {self.suffix}"


def name_parts(fields: Mapping[str, str], display_name: str) -> NameParts:
    """From the structured name. Without both a given and a family name, they are guessed from what there is."""
    prefix, first, middle, last, suffix = (fields.get(key, "") for key in NameParts._fields[:5])
    if not (first and last):
        guess = _guess(" ".join(filter(None, [first, middle, last])) or display_name)
        if not guess.last and (first or last) and display_name != (first or last):  # the display name may say more
            guess = _guess(display_name)
        if last and not first and not guess.last:
            guess = guess._replace(first="", last=last)
        if not (guess.first or guess.last):
            guess = NameParts(first=first)
        return guess._replace(prefix=prefix or guess.prefix, suffix=suffix or guess.suffix)
    whole = " ".join(filter(None, [first, middle, last]))
    if _ABBREVIATED_TITLE.match(first) or (middle and _SUFFIX.fullmatch(f" {last}")):
        guess = _guess(whole)  # a phone has split the display name at its spaces
        if guess.last:
            return guess
    if found := _SUFFIX.search(last):
        last, suffix = last[: found.start()], suffix or found[1]
    if not prefix and display_name.find(first) > 0:
        prefix = _guess(display_name).prefix
    return NameParts(prefix, first, middle, last, suffix)


def _guess(name: str) -> NameParts:
    """Nothing, if it does not look like a person's name."""
    text = _REMARK.sub(" ", name)
    spaced = "".join(
        " " if unicodedata.category(sign) in ("So", "Sk", "Cf") or sign == "\ufe0f" else sign for sign in text
    )
    words = [word for word in spaced.split() if _NAME_WORD.fullmatch(word.strip('"“”„«»'))]
    if len(words) < 2:
        return NameParts(first=words[0] if words and text != name else "")
    text, suffix = " ".join(words), ""
    if len(words) > 2 and (found := _SUFFIX.search(text)):
        text, suffix = text[: found.start()], found[1]
    parsed = _parser().parse(text)
    if len(_components(f"{parsed.given} {parsed.middle} {parsed.family}", hyphens=False)) > _MOST_SPLIT_WORDS:
        return NameParts()
    suffix = suffix or parsed.suffix
    return NameParts(parsed.title, parsed.given, parsed.middle, parsed.family, suffix, parsed.nickname, True)


def _components(name: str, hyphens: bool = True) -> list[str]:
    """The names in a compound, without particles or initials: Ortega and Gasset in "Ortega y Gasset"."""
    words = (name.replace("-", " ") if hyphens else name).split()
    return [word for word in words if not _PARTICLE.fullmatch(word)]


@cache
def _parser() -> "Parser":
    from nameparser import Lexicon, Parser  # slow to import

    lexicon = Lexicon.default().add(*_TITLES.split(), kind="title")
    return Parser(lexicon.add(*_RELATIVES.split(), kind="title", addresses="given"))
