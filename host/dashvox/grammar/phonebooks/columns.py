"""What the titles of a table's columns mean, in the five languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from dashvox.grammar.phonebooks.people import Person

# The titles of Google's, Outlook's and Thunderbird's exports. The last two translate theirs. No accents are written.
PERSON_TITLES = {
    "full": "full name, display name, contact name, anzeigename, angezeigter name, vollstandiger name, nom complet, "
    "nom a afficher, nom affiche, nom d'affichage, nombre completo, nombre mostrado, nombre a mostrar, "
    "nombre para mostrar, nombre y apellidos, nome completo, nome visualizzato, nome da visualizzare, nome e cognome",
    "first": "first name, given name, forename, vorname, prenom, nombre, nombre de pila, nome",
    "middle": "middle name, additional name, weitere vornamen, zweiter vorname, deuxieme prenom, segundo nombre, "
    "secondo nome",
    "last": "last name, family name, surname, nachname, familienname, nom, nom de famille, apellidos, apellido, "
    "primer apellido, apellido 1, cognome",
    "second last": "segundo apellido, apellido 2",
    "prefix": "name prefix, prefix, title, anrede, titel, titre, civilite, tratamiento, titolo",
    "suffix": "name suffix, suffix, namenszusatz, suffixe, sufijo, suffisso, titolo straniero",
    "nickname": "nickname, spitzname, surnom, apodo, alias, sobrenombre, soprannome, nome alternativo",
    "company": "organization name, organization 1 - name, company, organization, organisation, firma, unternehmen, "
    "societe, entreprise, organizacion, empresa, compania, societa, azienda, organizzazione",
    "phonetic first": "phonetic first name, given name yomi",
    "phonetic last": "phonetic last name, family name yomi",
}
# Titles of the first column that are seldom a name themselves.
_PLURALS = (
    "names cities towns places destinations streets addresses songs tracks titles artists albums stations contacts "
    "people namen stadte orte ziele strassen lieder sender kontakte interpreten noms villes lieux rues chansons titres "
    "artistes nombres ciudades lugares destinos calles canciones titulos artistas emisoras contactos nomi luoghi "
    "destinazioni canzoni brani titoli artisti stazioni contatti"
)
_SINGULARS = (
    "city town place destination street song songtitle songname track trackname tracktitle title artist album station "
    "contact stadt ort ziel strasse lied titel kontakt interpret nom ville lieu rue chanson titre artiste nombre "
    "ciudad lugar destino calle cancion titulo artista emisora contacto nome citta luogo destinazione canzone brano "
    "titolo stazione contatto"
)
_LIST_WORDS = "list liste lista elenco"
_NUMBER_TITLE = re.compile(
    r"(?!.*(label|type|phonet|fonet|auto(mobil|movil)e?$|immobil))"
    r".*(phone|tele[fp]on|\btel\b|\btfno|mobil|movil|cel+ular|\bcell\b|portable|\bhandy|rufnummer|\bgsm\b).*"
)
_EMAIL_TITLE = re.compile(r"e-?mail|courriel|electroni|elettronica|messagerie")


@cache
def _plain(title: str) -> str:
    """In lower case, with no accents."""
    letters = unicodedata.normalize("NFD", title.casefold().replace("’", "'").replace("_", " "))
    return re.sub("[\u0300-\u036f]", "", letters).strip(" :*")


def _key(title: str) -> str:
    return re.sub(r"[\s-]", "", _plain(title))


_MEANINGS = {_key(title): meaning for meaning, titles in PERSON_TITLES.items() for title in titles.split(", ")}


@cache
def _meaning(title: str) -> str | None:
    if _key(title) in _MEANINGS:
        return _MEANINGS[_key(title)]
    return (
        "number" if _NUMBER_TITLE.fullmatch(_plain(title)) else "email" if _EMAIL_TITLE.search(_plain(title)) else None
    )


def is_phone_book(titles: Sequence[str]) -> bool:
    meanings = set(map(_meaning, titles))
    return "full" in meanings or ("first" in meanings and ("last" in meanings or "name" in titles))


def has_numbers(titles: Sequence[str]) -> bool:
    return "number" in map(_meaning, titles)


def is_name_title(title: str, slot: str) -> bool:
    """Whether it looks like the title of a column of names, as "Cities" does."""
    return _key(title) in _SINGULARS.split() or is_plural_title(title, slot)


def is_plural_title(title: str, slot: str) -> bool:
    return _key(title) in _plurals(slot)


def is_heading(text: str, slot: str) -> bool:
    """Such as "Town", "My cities" or "Liste 2024". It may also be a name."""
    return is_name_title(text, slot) or not {*_plurals(slot), *_LIST_WORDS.split()}.isdisjoint(
        re.findall(r"\w+", _plain(text))
    )


def _plurals(slot: str) -> list[str]:
    stem = _key(slot)
    return [*_PLURALS.split(), *(stem + ending for ending in ("s", "es", "en", "name", "names")), f"{stem[:-1]}ies"]


def person_of_row(titles: Sequence[str], cells: Sequence[str], place: str) -> Person:
    """A table with numbers that does not part the names may list businesses, so only its whole names count."""
    row = [(title, cell) for title, cell in zip(titles, cells, strict=False) if cell]
    parts = {meaning: cell for title, cell in reversed(row) if (meaning := _meaning(title))}
    if second := parts.pop("second last", ""):
        parts["last"] = f"{parts.get('last', '')} {second}".strip()
    if name := dict(row).get("name"):  # beside a first name, it may be the whole or the last
        is_whole = "last" in map(_meaning, titles) or f" {parts.get('first', name)} " in f" {name.replace(',', '')} "
        parts.setdefault("full" if is_whole else "last", name)
    parts["nickname"] = re.sub(r"\s*(:::|,)\s*", "\n", parts.get("nickname", ""))

    def details(meaning: str, mark: str) -> list[str]:
        items = (item.strip() for title, cell in row if _meaning(title) == meaning for item in cell.split(":::"))
        return [item for item in items if re.search(mark, item)]

    return Person(place, parts, details("number", r"\d"), details("email", "@"), is_company=not is_phone_book(titles))
