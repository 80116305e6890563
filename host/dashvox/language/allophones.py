"""IPA as dictionaries write it, to the phones that the models are trained on.

Those are CMUdict's for English, and espeak-ng's for the other languages. Dictionaries write the same diphthongs in
several ways, and some mark allophones. The phone that is nearest in sound is then often not the right one.
"""

import re
import unicodedata
from itertools import product

from dashvox.language.ipa import VOWELS, Pronunciation, parse_ipa
from dashvox.language.phones import ENGLISH, from_ipa

_RESPELLED = str.maketrans(
    {"ʧ": "tʃ", "ʤ": "dʒ", "ʦ": "ts", "ʣ": "dz", "g": "ɡ", ":": "ː", "'": "ˈ", "’": "ˈ", "ˌ": "ˈ", "·": ".", "-": "."}
    | {"ε": "ɛ", "ǝ": "ə", "ɩ": "ɪ", "ɷ": "ʊ", "ᵿ": "ʊ", "ᵊ": "(ə)", "ʳ": "(ɹ)", "\u030d": "\u0329", "\u0311": "\u032f"}
)
# Ties, aspiration, tones, breaks, invisible characters, and the diacritics that no rule below reads.
_DETAIL = re.compile(r"[‿ʰʱˠˤˀˑⁿˡ˥-˩|‖↗↘\u200b-\u200f\u2060\u0300-\u0302\u0304-\u0326\u0328\u032b-\u032e\u0330-\u036f]")
_OPTIONAL = re.compile(r"\(([^()]*)\)")
_MOST_OPTIONAL = 3

# Each rule is `pattern > replacement`, and they apply in order. V is a vowel, B a back or central one, C anything
# else, and _ a space or nothing. A full stop or a stress mark keeps two sounds apart; a space does not.
_SYLLABIC = r"(?:ə_)?([mnŋlɫ])\u0329 > ə\1"
_RULES = {
    "en": rf"""
        ^[ˈ.]?ʔ > ; t\u032a > θ; d\u032a > ð; ɾ\u0303 > n; [ɹr]\u0329|[əɜ]˞ > ɝ; ˞ > ɹ; {_SYLLABIC}; \u032f > ;
        ʷ(?!_w) > w; ɲ(?=_[cɟkɡ]) > ŋ; ([ʲcɟɲʎç])(?=_B) > \1j; c > k; ɟ > ɡ; ɲ > n; ʎ > l; ʋ > v; ʍ > w;
        [aɑʌ](?:_ɪ|[ij])|a_j(?!_V) > aɪ; [aɑæ](?:_ʊ|[uw])(?<![ɑæ]w)|a_w(?!_V) > aʊ;
        [eɛ](?:_ɪ|i)|ej > eɪ; [ɔo](?:_ɪ|[ij]) > ɔɪ; [oə](?:_ʊ|[uʉ])|ow|əw(?!ˈ?V) > oʊ;
        t_ʃ > tʃ; d_ʒ > dʒ; ɒː|oː > ɔ; aː > ɑ; eː > eɪ; o(?!ʊ|[ .ˈ]*[ɹr]) > oʊ; ʉ > u; ɵ > ʊ; ɨ > ɪ;
        (ˈC*)[əɐ](?!_[ɹr](?![ .]*V)) > \1ʌ; ə[ .ˈ]*[ɹr] > ɝ
    """,
    "de": rf"""
        ʔ > ; {_SYLLABIC}; a(?:_ɪ|[iej]|_[ie]\u032f) > aɪ; a(?:_ʊ|[uow]|_[uo]\u032f) > aʊ;
        [ɔo](?:_[ʏɪ]|[yøij]|_[yøi]\u032f) > ɔø; ɐ\u032f > ɾ; (Vː?_)ɐ(?<![ɪʊø]ɐ)(?<![ɪʊø] ɐ) > \1ɾ; ɐ > ɜ; [ʁʀɹ] > r;
        r(?![ .ˈ]*V) > ɾ; i\u032f > j; ʏ > y; aː > ɑː; χ > x; c > k; ɟ > ɡ; ɲ > n; t_s(?!\S) > ts
    """,
    "fr": r"""
        ʔ > ; [rʀɾχ] > ʁ; ɥ > y; ɑ(?!\u0303) > a; a\u0303 > ɑ\u0303; o\u0303 > ɔ\u0303; e\u0303 > ɛ\u0303; ː > ;
        ([ʲʎ])(?=_V)(?!_[iy]) > \1j; c > k; ɟ > ɡ; ʎ > l; ɲ(?=_[ij]) > n
    """,
    "es": r"""
        ɟ_ʝ|dʒ > ʝ; ɟ > ɡ; c > k; [çχ] > x; ɲ(?=_[tʝ]) > n; ɱ > n; t_ʃ > tʃ; a_(?:u\u032f|w(?!_V))|au > aʊ;
        e_(?:i\u032f|j(?!_V))|ei > eɪ; i\u032f > j; u\u032f > w;
        ([^mn .ˈ][ .ˈ]*)b > \1β; ([^mnl .ˈ][ .ˈ]*)d > \1ð; ([^nŋ .ˈ][ .ˈ]*)ɡ > \1ɣ
    """,
    "it": r"""
        ɱ > n; i\u032f > j; u\u032f > w; t[ .ˈ]*tʃ > tʃː; d[ .ˈ]*dʒ > dʒː; t[ .ˈ]*ts > tsː; d[ .ˈ]*dz > dzː;
        ([ptks])[ .ˈ]*\1 > \1ː; ([ʃɲʎ])[ .ˈ]*\1 > \1; ([lmnr])ː > \1.\1
    """,
}
_CLASSES = {"V": f"[{VOWELS}]", "B": "[ʉuʊəɚɑɒɔo]", "C": f"[^{VOWELS}]", "_": " ?"}


def _compiled(rules: str) -> list[tuple[re.Pattern[str], str]]:
    pairs = (rule.split(">") for rule in rules.split(";"))
    return [
        (re.compile(re.sub("[VBC_]", lambda name: _CLASSES[name[0]], pattern.strip())), _unescaped(result.strip()))
        for pattern, result in pairs
    ]


def _unescaped(text: str) -> str:
    return re.sub(r"\\u(\w{4})", lambda code: chr(int(code[1], 16)), text)


_REWRITES = {language: _compiled(rules) for language, rules in _RULES.items()}


def ipa_variants(text: str) -> list[str] | None:
    """One transcription in plain symbols, with and without each part in round brackets. None if it is not IPA."""
    plain = unicodedata.normalize("NFD", text.strip("/[] ")).replace("c\u0327", "ç").translate(_RESPELLED)
    parts = _OPTIONAL.split(" ".join(_DETAIL.sub("", plain).split()))
    if len(parts) > 2 * _MOST_OPTIONAL + 1:
        choices = [[part] for part in parts]
    else:
        choices = [[part, ""] if index % 2 else [part] for index, part in enumerate(parts)]
    variants = ["".join(chosen) for chosen in product(*choices)]
    return [variant for variant in variants if parse_ipa(variant)] if parse_ipa(variants[0]) else None


def model_phones(variant: str, language: str) -> Pronunciation:
    """`variant` is one of `ipa_variants`."""
    text = variant
    if language == ENGLISH and "ˈ" not in text:  # with stress marks, only a stressed ɐ is the vowel of "up"
        text = text.replace("ɐ", "ʌ")
    for pattern, replacement in _REWRITES.get(language, ()):
        text = pattern.sub(replacement, text)
    sounds = parse_ipa(re.sub("[.ˈ]", " ", text)) or parse_ipa(variant) or ()
    return from_ipa(sounds) if language == ENGLISH else sounds
