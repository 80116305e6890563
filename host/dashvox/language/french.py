"""What French words gain in company, or from the way they are said. espeak-ng gives one way, for a word alone."""

import re

from dashvox.language.ipa import Pronunciation, phone_class
from dashvox.language.words import Word

FRENCH = "fr"
_LIAISONS = {
    "z": "les des mes tes ses ces nos vos leurs aux deux trois six dix nous vous ils elles dans chez sans sous très "
    "plus pas quels quelles quelques plusieurs petits petites grands grandes autres",
    "n": "un aucun mon ton son on en bien rien bon",
    "t": "est c'est sont ont tout quand petit grand saint vingt cent",
}
_LENT = {word: consonant for consonant, words in _LIAISONS.items() for word in words.split()}


def french_ways(text: str, phones: Pronunciation) -> list[Pronunciation]:
    """A last `e` after a consonant is sounded in slow speech, and in the south. The north says "brun" as "brin"."""
    sounded = phones and re.search(r"\w\wes?$", text) and not phone_class(phones[-1]).endswith("V")
    ways = [phones, (*phones, "ə")] if sounded else [phones]
    return ways + [tuple("ɛ̃" if phone == "œ̃" else phone for phone in way) for way in ways if "œ̃" in way]


def liaison(word: Word) -> str | None:
    """The consonant that a word lends to a vowel after it."""
    return _LENT.get(word.text.casefold()) if word.language == FRENCH else None


def takes_liaison(word: Word, phones: Pronunciation) -> bool:
    return word.language == FRENCH and phone_class(phones[0]) in ("FV", "BV", "S")
