"""Partial names, such as "Freiburg" for "Freiburg im Breisgau"."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dashvox.grammar.phonebooks.names import Name
from dashvox.language.common_words import function_words
from dashvox.language.spoken import word_key

MOST_CANDIDATES = 16  # a part that more entries share is no name for any of them
_LEAST_LETTERS = 3
_QUALIFIER = re.compile(r"\s*[(\[,/;:]|\s[-–—]\s")
_WORD = re.compile(r"[^\s-]+")
_MORE_LINKS = "on upon under in auf ob vor unter hinter sur sous lès sobre sul sulla"
_LINKS = {*_MORE_LINKS.split(), *(word for code in ("en", "de", "fr", "es", "it") for word in function_words(code))}
# Words that begin too many names to stand for one.
_GENERIC_WORDS = """
    new old north south east west upper lower great little fort port mount lake saint st cape santa santo san são
    sankt bad alt neu groß klein ober unter nieder sainte ste mont nuevo nueva puerto ciudad villa porto monte
    rue avenue boulevard place calle avenida plaza via viale piazza corso
"""
_GENERIC = set(_GENERIC_WORDS.split())


def with_partial_names(names: Sequence[Name]) -> list[Name]:
    """A partial name yields its entry's value, and is ambiguous if several entries have it.

    A whole name keeps its sound to itself, unless another differs from it only by a qualifier: "Halle" beside "Halle
    (Saale)" is ambiguous, but "Essen" beside "Bad Essen" is not.
    """
    usable = [name for name in names if name.weight and not name.flaw]
    whole = {word_key(name.text) for name in usable}
    parts = defaultdict[str, dict[str, Name]](dict)  # by their text, and then by their value
    for name in (name for name in usable if not name.is_person):
        value = name.value or name.text
        for text, is_unqualified in _parts(name.text):
            if is_unqualified or word_key(text) not in whole:
                part = Name(text, name.language, "", value, name.weight, name.place, is_person=True)
                parts[word_key(text)].setdefault(value, part)
    kept = {key: own for key, own in parts.items() if len(own) <= MOST_CANDIDATES}
    shared = (
        replace(name, value=name.value or name.text, is_person=True) if word_key(name.text) in kept else name
        for name in names
    )
    return [*shared, *(part for own in kept.values() for part in own.values())]


def _parts(text: str) -> Iterator[tuple[str, bool]]:
    """Each run of words from the start or after generic words, and whether it lacks only a qualifier."""
    head = _QUALIFIER.split(text, maxsplit=1)[0]
    spans = list(_WORD.finditer(head))
    words = [span[0].casefold().rstrip(".") for span in spans]
    is_plain = [word not in _LINKS and word not in _GENERIC for word in words]
    for first in {0, is_plain.index(True)} if any(is_plain) else ():
        for end in range(is_plain.index(True) + 1, len(words) + 1):
            part = head[spans[first].start() : spans[end - 1].end()]
            if is_plain[end - 1] and part != text and sum(map(str.isalpha, part)) >= _LEAST_LETTERS:
                yield part, not first and (end == len(words) or words[end] in _LINKS)
