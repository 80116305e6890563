"""One pronunciation as a user writes it, in ARPAbet or IPA."""

import re
from typing import NamedTuple

from dashvox.errors import DashvoxError
from dashvox.language.allophones import ipa_variants, model_phones
from dashvox.language.ipa import Pronunciation, parse_ipa
from dashvox.language.notations import as_cmudict, from_sphinx_french, is_sphinx_french, phone_set_name
from dashvox.language.phones import ENGLISH, ENGLISH_PHONES, as_ipa, from_arpabet

_ASCII_PHONE = re.compile(r"[a-z]:?|[aeo][iujw]|[jw][aeiou]|ts|dz|pf|([b-df-hj-np-tv-z])\1")
_ASCII_WORD = re.compile(r"(?=.*[aeiouy])[a-z.':]+")
_ALTERNATIVES = re.compile(r"(?<=[/\]])\s*(?:[,;~|]|or)?\s*(?=[/\[])|\s*[,;]\s+|\s+~\s+")


class Transcription(NamedTuple):
    """A user's phones. Some, such as `t y`, read as both ARPAbet and IPA; the word's language then decides."""

    text: str
    place: str
    in_dictionary: bool = False  # and not in a list of names
    as_written: bool = False  # IPA keeps its symbols, unless the word is English

    @classmethod
    def checked(cls, text: str, place: str) -> "Transcription":
        """For a word whose language is not known yet."""
        transcription = cls(from_sphinx_french(text) or text if is_sphinx_french(set(text.split())) else text, place)
        if fault := transcription.fault():
            raise DashvoxError(fault)
        return transcription

    def fault(self) -> str | None:
        """What is wrong with it, with its place and the remedy."""
        if not self.text.strip("/[] "):
            return f"{self.place}: has no phones; write them after the word, as in 'radio R EY D IY OW'"
        bad = next((text for text in self._alternatives() if not (_arpabet(text) or _ipa(text))), None)
        if bad is None:
            return None
        symbols = bad.split() or [bad]
        not_arpabet = [symbol for symbol in symbols if not _arpabet(symbol)]
        not_ipa = [symbol for symbol in symbols if not _ipa(f"{symbol} t")]
        neither = [symbol for symbol in not_arpabet if symbol in not_ipa]
        symbol = (neither or min(not_arpabet or symbols, not_ipa or symbols, key=len))[0]
        name = phone_set_name(symbols)
        return (
            f"{self.place}: '{symbol}' is not a phone{f', and looks like {name}' if name else ''}; "
            f"write IPA such as /ˈʁaːdio/, or ARPAbet phones from: {' '.join(sorted(ENGLISH_PHONES))}"
        )

    def phones(self, language: str) -> list[Pronunciation]:
        if fault := self.fault():
            raise DashvoxError(fault)
        if self.as_written and language != ENGLISH and _ipa(self.text) and (sounds := parse_ipa(self.text)):
            return [sounds]
        return list(dict.fromkeys(phones for text in self._alternatives() for phones in _phones(text, language)))

    def _alternatives(self) -> list[str]:
        return _ALTERNATIVES.split(self.text.strip())


def _phones(text: str, language: str) -> list[Pronunciation]:
    arpabet, ipa = _arpabet(text), _ipa(text)
    if arpabet and ipa:
        symbols = text.split()
        has_vowel = any(phone[0] in "AEIOU" for phone in arpabet[0])
        is_core = len(as_cmudict(symbols)) == len(symbols)
        arpabet = arpabet if (has_vowel and len(symbols) > 1) or (language == ENGLISH and is_core) else []
    if arpabet:
        return arpabet if language == ENGLISH else list(map(as_ipa, arpabet))
    return [model_phones(variant, language) for variant in ipa]


def _arpabet(text: str) -> list[Pronunciation]:
    if not text.isascii():
        return []
    variants = from_arpabet(as_cmudict(text.split()))
    return variants if variants[0] and ENGLISH_PHONES.issuperset(variants[0]) else []


def _ipa(text: str) -> list[str]:
    """Every ASCII letter is an IPA symbol too. So without slashes, such text must be single phones, or whole words."""
    symbols = [re.sub(r"_[BIES]$", "", symbol) for symbol in text.split()]
    if text.isascii() and len(symbols) > 1 and not text.startswith(("/", "[")):
        are_words = all(map(_ASCII_WORD.fullmatch, symbols)) and max(map(len, symbols)) > 2
        if not are_words and not all(_ASCII_PHONE.fullmatch(symbol.strip("'.") or "a") for symbol in symbols):
            return []
    return ipa_variants(" ".join(symbols)) or []
