"""The entries of a list: which of them can be said, and which fit several people."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

from dashvox.grammar.graphs.candidates import value_of
from dashvox.grammar.graphs.wordgraph import is_placeholder
from dashvox.grammar.jsgf.syntax import Value
from dashvox.language.lexicon import look_up
from dashvox.language.spoken import LETTER, spoken_words, word_key
from dashvox.language.words import Word

_LATIN_LANGUAGES = "en", "de", "fr", "es", "it"
_MOST_NOTES = 20


@dataclass(frozen=True)
class Name:
    text: str
    language: str | None  # None: that of the grammar
    pronunciation: str
    value: str
    weight: float
    place: str
    is_person: bool = False  # the value is someone in a phone book, or a playlist's track, and may have further names
    flaw: str = ""  # why it is skipped
    in_lexicon: bool = False
    is_optional: bool = False  # a rarer name of a person, which a full device may leave out
    notes: tuple[str, ...] = ()  # for the user, about how the file was read; each begins with its place

    def word(self, language: str) -> Word:
        return Word(self.text, self.language or language)


def with_lexicon(names: Sequence[Name], known: Container[str]) -> list[Name]:
    """What a user's lexicon has, whole or word by word, can be said in any script."""

    def is_known(text: str) -> bool:
        foreign = [word for word in spoken_words(text) if not word.isascii()]
        return word_key(text) in known or (bool(foreign) and all(word in known for word in foreign))

    return [replace(name, in_lexicon=True) if is_known(name.text) else name for name in names] if known else list(names)


def sayable(names: Sequence[Name], language: str) -> tuple[list[Name], list[str]]:
    """The names that can be pronounced, and the notes: one for each entry that is left with none, then the rest."""
    kept = [said for name in names if not name.flaw and (said := _as_said(name, name.language or language))]
    places, lost = {name.place for name in kept}, dict[str, str]()
    for name in names:
        if name.place not in places:
            lost.setdefault(name.place, name.flaw or f"'{name.text}' has no letters that can be said in this language")
    notes = [note for name in names for note in name.notes]
    return kept, skipping_notes(lost) + _shortened(notes, "more notes were left out")


def skipping_notes(reasons: dict[str, str]) -> list[str]:
    """Notes for the user, from the reason for skipping each place."""
    return _shortened([f"{place}: skipped: {reason}" for place, reason in reasons.items()], "more entries were skipped")


def _shortened(notes: list[str], rest: str) -> list[str]:
    more = f"{len(notes) - _MOST_NOTES:,} {rest}"
    return [*notes[:_MOST_NOTES], more] if len(notes) > _MOST_NOTES + 1 else notes


def slot_values(names: Sequence[Name], language: str, dialects: Sequence[str] = ()) -> list[Value]:
    """Each name's value. One that can be pronounced like another person's name has them all as candidates."""
    people = [name for name in names if name.is_person and name.weight]
    found = look_up((name.word(language) for name in people), {}, dialects).pronunciations if people else {}

    def sounds(name: Name) -> list[object]:
        return [
            word_key(name.text),
            *([name.pronunciation] if name.pronunciation else found.get(name.word(language), ())),
        ]

    values, order = defaultdict[object, set[str]](set), dict[str, int]()
    for name in people:
        order.setdefault(name.value, len(order))
        for sound in sounds(name):
            values[sound].add(name.value)
    listed: dict[tuple[object, ...], Value] = {}
    for key in {tuple(sounds(name)) for name in people}:
        listed[key] = value_of(sorted(set().union(*(values[sound] for sound in key)), key=order.__getitem__))
    return [listed[tuple(sounds(name))] if name.is_person and name.weight else name.value for name in names]


def _as_said(name: Name, language: str) -> Name | None:
    """Letters of another script are not said, but stay in the value."""
    if name.pronunciation or name.in_lexicon or is_placeholder(name.text):
        return name
    if language in _LATIN_LANGUAGES and not name.text.isascii():
        text = " ".join(re.sub(LETTER, lambda match: match[0] if _is_read(match[0]) else " ", name.text).split())
        name = name if text == name.text else replace(name, text=text, value=name.value or name.text)
    return name if spoken_words(name.text) else None


def _is_read(letter: str) -> bool:
    """espeak-ng changes its voice for the scripts of India and Korea. Of others it gives only the letters' names."""
    return (
        letter < "\u0370"
        or "\u0900" <= letter < "\u0e00"
        or bool(re.search("LATIN|HANGUL", unicodedata.name(letter, "")))
    )
