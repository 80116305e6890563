"""Each language's frequent words, function words and antonyms, and the affixes that make a word's other forms."""

import gzip
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dashvox.language.ipa import Pronunciation
from dashvox.language.words import Word


class Affixes(NamedTuple):
    """In IPA, by their spelling."""

    negating: dict[str, str]  # may stand before any word: "unlock"
    contrasting: dict[str, str]  # take each other's place, or that of a negating prefix: "increase" and "decrease"
    endings: tuple[str, ...]  # of inflected forms, which mean the same: "door" and "doors"


_AFFIXES = {
    "en": Affixes(
        {"un": "ʌ n", "de": "d i", "dis": "d ɪ s"},
        {"in": "ɪ n", "en": "ɛ n", "de": "d ɪ", "re": "ɹ i"},
        ("s", "z", "t", "d", "ɪ z", "ə z", "ɪ d", "ə d", "ɪ ŋ"),
    ),
    "de": Affixes(
        {"un": "ʊ n", "ent": "ɛ n t", "de": "d eː"},
        {"ein": "aɪ n", "aus": "aʊ s", "an": "a n", "ab": "a p", "auf": "aʊ f", "zu": "ts uː", "ver": "f ɛ ɾ"},
        ("ə", "ɜ", "n", "s", "t", "ə n", "ə m", "ə s"),
    ),
    "fr": Affixes({"dé": "d e", "dés": "d e z"}, {"re": "ʁ ə", "en": "ɑ̃", "in": "ɛ̃"}, ("e", "ɛ", "ə")),
    "es": Affixes({"des": "d e s"}, {"in": "i n", "en": "e n", "re": "r e"}, ("s", "ɾ", "a", "o", "e", "a s", "o s")),
    "it": Affixes({"dis": "d i z", "s": "z", "de": "d e"}, {"in": "i n", "ri": "r i"}, ("a", "e", "i", "o", "ɪ")),
}


# Those of a car's commands. The words of a group exclude each other.
_ANTONYMS = {
    "en": "on off, up down, open close shut, left right, front rear back, start stop, yes no, more less, high low, "
    "higher lower, warmer cooler colder, hot cold, louder quieter, faster slower, next previous last, in out, "
    "raise lower, play pause, accept reject decline, show hide, add remove, forward backward, maximum minimum",
    "de": "an aus, ein aus, auf zu ab, hoch runter, öffnen schließen, öffne schließe, links rechts, linke rechte, "
    "vorne hinten, start stopp, ja nein, mehr weniger, wärmer kälter, lauter leiser, vor zurück, annehmen ablehnen",
    "fr": "allume éteins, allumer éteindre, ouvre ferme, ouvrir fermer, gauche droite, avant arrière, oui non, "
    "plus moins, monte baisse, monter baisser, haut bas, chaud froid, suivant précédent, dessus dessous",
    "es": "enciende apaga, encender apagar, abre cierra, abrir cerrar, izquierda derecha, sí no, más menos, "
    "sube baja, subir bajar, arriba abajo, delante detrás, siguiente anterior",
    "it": "accendi spegni, accendere spegnere, apri chiudi, aprire chiudere, sinistra destra, sì no, più meno, "
    "alza abbassa, su giù, caldo freddo, avanti indietro, sopra sotto",
}


# Articles, pronouns, auxiliaries, conjunctions and prepositions, which fluent speech reduces. None of them negates.
_FUNCTION_WORDS = {
    "en": "a an the some any this that these those i me my we us our you your he him his she her it its they them "
    "their there am is are was were be been do does did have has had can could will would shall should may "
    "must and or but as if than so of to for at by with from into about what which who i'd i'm i'll it's "
    "that's what's let's",
    "de": "der die das den dem des eine einen einem einer ich mich mir wir uns du dich dir er ihn ihm sie ihr es "
    "mein meine meinen ist sind war bin hat habe haben wird kann will und oder aber als wie so von vom mit für "
    "bei beim im ins am zum zur um mal doch",
    "fr": "le la les l' de du des d' une ce cet cette ces je j' me m' moi nous tu te vous il elle ils se mon ma mes "
    "son sa ses est sont ai a et ou mais que qu' qui à au aux en dans par pour avec",
    "es": "el la los las un una unos unas lo le les me te se nos yo mi mis tu su sus es son está ha he y o pero que "
    "como a al de del en con por para",
    "it": "il lo la i gli le l' un una mi ti si ci io mio mia suo sua è sono ho ha e o ma che come a al allo alla ai "
    "di del dello della dei da dal nel nella con per",
}

# Definite articles and possessives. In a command, they begin the verb's object.
_DETERMINERS = {
    "en": "the my",
    "de": "die das den mein meine meinen",
    "fr": "le la les l' mon ma mes",
    "es": "el la los las mi mis",
    "it": "il lo la i gli le l'",
}


def is_determiner(word: Word) -> bool:
    return word.text.casefold() in _DETERMINERS.get(word.language, "").split()


def function_words(language: str) -> list[str]:
    return _FUNCTION_WORDS.get(language, "").split()


def antonyms_of(text: str, language: str) -> list[str]:
    groups = (group.split() for group in _ANTONYMS.get(language, "").split(","))
    return [other for group in groups if text in group for other in group if other != text]


def affixes_of(language: str) -> Affixes:
    return _AFFIXES.get(language, Affixes({}, {}, ()))


def file_of(language: str) -> Path:
    return Path(__file__).with_name("frequent") / f"{language}.txt.gz"


def listed_languages() -> list[str]:
    """Those that have a list of frequent words."""
    return list(_AFFIXES)


@cache
def common_words(language: str) -> list[tuple[str, Pronunciation]]:
    """The most frequent comes first. A language that has no list has none."""
    if not file_of(language).is_file():
        return []
    lines = (line.split() for line in gzip.decompress(file_of(language).read_bytes()).decode().splitlines())
    return [(text, tuple(phones)) for text, *phones in lines]
