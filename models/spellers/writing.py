"""What a speller knows without learning it: characters, and the sounds of letters, numbers, signs and titles."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from learning import fitted
from material import alphabet

from dashvox.language.forms import readings
from dashvox.language.ipa import Pronunciation
from dashvox.language.lexicon import look_up
from dashvox.language.spoken import plain_letters
from dashvox.language.words import Word
from dashvox.reference.lists.g2p_text import CAPITAL, CHARACTERS, FIGURES, ZERO, spell_name
from dashvox_codegen.speller import Speller

Listed = tuple[str, Pronunciation]
_SAID_AS = {"ß": "ss", "æ": "ae", "œ": "oe", "ĳ": "ij", "ŋ": "ng", "`": "'", "´": "'", "ª": "a", "º": "o"}
_OWN_SAID_AS = {  # a letter before $ counts only at a word's end
    "en": "š:sh ş:sh ș:sh č:ch ć:ch ž:zh ñ:ny ç:s é:ei$ ë:ey$",
    "de": "š:sh ş:sh ș:sh ø:ö æ:ä œ:ö ñ:nj ç:s å:o",
    "fr": "š:ch ş:ch ș:ch ž:j ñ:gn ü:u",
    "es": "š:sh ş:sh ș:sh č:ch ć:ch ç:s",
    "it": "š:sh ş:sh ș:sh ñ:gn ç:s",
}
_NEARLY_Q3 = 12
_NAMED = "äöüñ"  # other marked letters go by the name of the plain one
# A letter's name comes first, and then the word that it is.
_LISTED = {
    "en": ".:point &:and +:plus|and @:at %:percent a:a.|a dr:doctor|drive st:saint|street mr:mister mrs:missus ms:miz "
    "jr:junior sr:senior prof:professor rd:road ave:avenue mt:mount ft:fort|featuring feat:featuring|feet "
    "the:the of:of vs:versus ii:two|the_second iii:three|the_third",
    "de": ".:punkt ,:komma &:und +:plus|und @:ett %:prozent dr:doktor st:sankt hr:herr fr:frau prof:professor "
    "str:straße hbf:hauptbahnhof fam:familie ii:zwei iii:drei 100:hundert|einhundert 1000:tausend|eintausend",
    "fr": ".:point ,:virgule &:et +:plus|et @:arobase %:pour_cent dr:docteur st:saint ste:sainte mr:monsieur "
    "mme:madame mlle:mademoiselle pr:professeur m:emme|monsieur y:i_grec|i ii:deux iii:trois",
    "es": ".:punto ,:coma &:i +:más|i @:arroba %:por_ciento dr:doctor dra:doctora sr:señor sra:señora srta:señorita "
    "sta:santa prof:profesor|profe y:i_griega|i ii:dos iii:tres 100:cien|ciento",
    "it": ".:punto ,:virgola &:e +:più|e @:chiocciola %:per_cento dr:dottor dott:dottor|dottore sig:signor|signora "
    "prof:professor avv:avvocato ing:ingegner s:esse|san ii:due iii:tre",
}


def writing_tables(language: str, phones: tuple[str, ...], exceptions: Sequence[Listed] = ()) -> dict[str, Any]:
    letters = alphabet(language)
    symbols = {letter: 1 + place for place, letter in enumerate(letters)}
    symbols |= {figure: ZERO + place for place, figure in enumerate(FIGURES)}
    said_as = _SAID_AS | dict(pair.split(":") for pair in _OWN_SAID_AS[language].split())

    def fold(character: str) -> list[int]:
        lower = character.lower()[0]
        plain = lower if lower in symbols else said_as.get(lower) or unicodedata.normalize("NFD", plain_letters(lower))
        first, second, *_ = *(symbols[own] for own in plain if own in symbols), 0, 0
        return [first + CAPITAL * (first > 0 and character.isupper()), second + CAPITAL * plain.endswith("$")]

    parts = [(unicodedata.normalize("NFD", letter), symbols[letter]) for letter in letters]
    accents = [(symbols[own[0]], ord(own[1]) - 0x300, made) for own, made in parts if len(own) == 2]
    words = [
        [len(written), len(said), *map(symbols.__getitem__, written), *(1 + phones.index(phone) for phone in said)]
        for written, said in [*_listed(language, letters[1:], phones), *exceptions]
    ]
    return {
        "vowel_letters": sum(unicodedata.normalize("NFD", own)[0] in "'aeiouy" for own in letters),
        "pairs_digits": int(language == "en"),
        "folds": np.array([fold(chr(code)) for code in CHARACTERS], np.uint8),
        "accents": np.array([*np.ravel(accents), 0], np.uint8),
        "words": np.array([*np.concatenate(words), 0], np.uint8),
    }


def exceptions_of(speller: Speller, words: Iterable[Listed], most_bytes: int) -> list[Listed]:
    """The first of `words` that the speller does not say so by itself, as many as fit."""
    found, numbers = [], {phone: number for number, phone in enumerate(speller.phones, 1)}
    for written, said in words:
        ways = spell_name(speller, written)
        if tuple(numbers[phone] for phone in said) not in (way.phones for way in ways if way.penalty_q3 < _NEARLY_Q3):
            if (most_bytes := most_bytes - 2 - len(written) - len(said)) < 0:
                break
            found.append((written, said))
    return found


def _listed(language: str, letters: Sequence[str], phones: tuple[str, ...]) -> list[Listed]:
    numbers = map(str, [*range(100), *range(100, 1000, 100), *range(1000, 10_000, 1000)])
    texts = {letter: [letter if letter in _NAMED else unicodedata.normalize("NFD", letter)[0]] for letter in letters}
    texts |= {own: [" ".join(readings(own, language)[0])] for own in numbers}
    texts |= {own.split(":")[0]: own.split(":")[1].replace("_", " ").split("|") for own in _LISTED[language].split()}
    found = look_up((Word(text, language) for own in texts.values() for text in own), {}).pronunciations
    listed = [(written, found[Word(text, language)][-(text == "a.")]) for written, own in texts.items() for text in own]
    return [(written, fitted(said, phones)) for written, said in listed]
