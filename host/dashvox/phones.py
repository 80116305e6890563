"""The English phones: CMUdict's ARPAbet without stress, but with unstressed AH kept apart as AX."""

import re
from collections.abc import Iterable
from itertools import product

Pronunciation = tuple[str, ...]

PAUSE = "SIL"

_IPA_PAIRS = """
    ɑ:AA a:AE æ:AE ʌ:AH ə:AX ɐ:AX ɔ:AO o:AO aʊ:AW aɪ:AY ɛ:EH e:EH ɚ:ER ɜ:ER ɝ:ER eɪ:EY ɪ:IH ᵻ:IH i:IY oʊ:OW ɔɪ:OY
    ʊ:UH u:UW ɒ:AA y:UW ø:ER œ:ER b:B tʃ:CH d:D ð:DH f:F ɡ:G g:G h:HH dʒ:JH k:K x:K ç:HH l:L ɫ:L ɬ:L m:M n:N ɲ:N+Y
    ŋ:NG p:P ɹ:R r:R ʁ:R s:S ʃ:SH t:T ɾ:T ʔ:T θ:TH v:V w:W j:Y z:Z ʒ:ZH n̩:AX+N l̩:AX+L ̃:N ɜɹ:ER ɚɹ:ER
"""
_FROM_IPA = {ipa: tuple(arpa.split("+")) for ipa, arpa in (pair.split(":") for pair in _IPA_PAIRS.split())}
_IPA_SYMBOL = re.compile("|".join(sorted(_FROM_IPA, key=len, reverse=True)))

ENGLISH_PHONES = frozenset(phone for phones in _FROM_IPA.values() for phone in phones)
MOST_VARIANTS = 16


def from_ipa(symbols: Iterable[str]) -> Pronunciation:
    """The nearest English phones. Marks of stress and length are dropped."""
    phones: list[str] = []
    for symbol in symbols:
        for part in _IPA_SYMBOL.findall(symbol):
            for phone in _FROM_IPA[part]:
                if not (phone == "R" and phones[-1:] in (["R"], ["ER"])):  # espeak-ng doubles a linking r
                    phones.append(phone)
    return tuple(phones)


def from_arpabet(symbols: Iterable[str]) -> list[Pronunciation]:
    """Drop stress digits and Kaldi's position suffixes. An AH with no digit may be either vowel, so it gives both."""
    choices = []
    for symbol in symbols:
        symbol = re.sub(r"_[BIES]$", "", symbol.upper())
        choices.append({"AH0": ("AX",), "AH": ("AH", "AX")}.get(symbol, (symbol.rstrip("012"),)))
    if 2 ** sum(len(choice) > 1 for choice in choices) > MOST_VARIANTS:
        choices = [choice[-1:] for choice in choices]
    return list(product(*choices))
