"""The English phones: CMUdict's ARPAbet without stress, but with unstressed AH kept apart as AX.

The phones of every other language are IPA symbols.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import product

from dashvox.language import ipa
from dashvox.language.ipa import Pronunciation

PAUSE = "SIL"
ENGLISH = "en"

# The first symbol given for a phone is its own.
_IPA_PAIRS = """
    ɑ:AA æ:AE a:AE ʌ:AH ə:AX ɐ:AX ɔ:AO o:AO aʊ:AW aɪ:AY ɛ:EH e:EH ɝ:ER ɚ:ER ɜ:ER eɪ:EY ɪ:IH ᵻ:IH i:IY oʊ:OW ɔɪ:OY
    ʊ:UH u:UW ɒ:AA y:UW ø:ER œ:ER b:B tʃ:CH d:D ð:DH f:F ɡ:G h:HH dʒ:JH k:K x:K ç:HH l:L ɫ:L ɬ:L m:M n:N ɲ:N+Y
    ŋ:NG p:P ɹ:R r:R ʁ:R s:S ʃ:SH t:T ɾ:T ʔ:T θ:TH v:V w:W j:Y z:Z ʒ:ZH n̩:AX+N l̩:AX+L ̃:N ɜɹ:ER ɚɹ:ER
"""
_FROM_IPA = {symbol: tuple(arpa.split("+")) for symbol, arpa in (pair.split(":") for pair in _IPA_PAIRS.split())}
_TO_IPA = {phones[0]: symbol for symbol, phones in reversed(_FROM_IPA.items()) if len(phones) == 1}
_IPA_SYMBOL = re.compile("|".join(sorted(_FROM_IPA, key=len, reverse=True)) + "|.")

ENGLISH_PHONES = frozenset(_TO_IPA)
MOST_VARIANTS = 16


def as_ipa(phones: Sequence[str]) -> Pronunciation:
    return tuple(_TO_IPA.get(phone, phone) for phone in phones)


def from_ipa(symbols: Iterable[str]) -> Pronunciation:
    """The nearest English phones. Marks of stress and length are dropped."""
    phones: list[str] = []
    for symbol in symbols:
        for part in _IPA_SYMBOL.findall(symbol):
            own = (part,) if part in _FROM_IPA else ipa.fit(ipa.clean_symbols([part]), tuple(_TO_IPA.values()))
            for phone in (phone for known in own for phone in _FROM_IPA[known]):
                if not (phone == "R" and phones[-1:] in (["R"], ["ER"])):  # espeak-ng doubles a linking r
                    phones.append(phone)
    return tuple(phones)


def from_arpabet(symbols: Iterable[str]) -> list[Pronunciation]:
    """Drop stress digits. An AH with no digit may be either vowel, so it gives both."""
    choices = []
    for symbol in map(str.upper, symbols):
        choices.append({"AH0": ("AX",), "AH": ("AH", "AX")}.get(symbol, (symbol.rstrip("012"),)))
    if 2 ** sum(len(choice) > 1 for choice in choices) > MOST_VARIANTS:
        choices = [choice[-1:] for choice in choices]
    return list(product(*choices))


def phone_numbers(pronunciation: Pronunciation, phones: tuple[str, ...]) -> tuple[int, ...]:
    """Places in `phones`, which begin with the pause. A sound that they lack becomes the nearest they have."""
    if not all(phone in phones for phone in pronunciation):
        sounds = as_ipa(phones[1:])
        return tuple(1 + sounds.index(phone) for phone in ipa.fit(as_ipa(pronunciation), sounds))
    return tuple(map(phones.index, pronunciation))
