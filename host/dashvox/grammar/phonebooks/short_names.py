"""Further names for the entries of a list that nobody says in full, such as "Let It Be (Remastered 2009)"."""

from bisect import bisect_right
from collections.abc import Sequence

from dashvox.grammar.phonebooks.names import Name
from dashvox.language.spoken import spoken_words
from dashvox.language.titles import without_brackets, without_version


def with_short_names(names: Sequence[Name]) -> list[Name]:
    """A short name yields its entry's value. It gives way to a name in the list, and is ambiguous if entries share it.

    Brackets that name no version may tell two places apart. So "Frankfurt (Oder)" is not called "Frankfurt" in a list
    that also has "Frankfurt am Main".
    """
    usable = (name for name in names if name.weight and not name.flaw and not name.pronunciation)
    shortened = [(name, title, without_brackets(title)) for name in usable for title in [without_version(name.text)]]
    if not (shortened := [entry for entry in shortened if entry[2] != entry[0].text]):
        return list(names)
    taken = {_key(name.text) for name in names if name.weight}
    plain = sorted(taken - {_key(name.text) for name, _, _ in shortened} | {_key(bare) for _, _, bare in shortened})

    def begins_another(text: str) -> bool:
        place = bisect_right(plain, key := _key(text))
        return place < len(plain) and plain[place].startswith(key)

    added = [
        Name(text, name.language, "", name.value or name.text, name.weight, name.place, is_person=True)
        for name, title, bare in shortened
        for text in dict.fromkeys([title, title if begins_another(bare) else bare])
        if _key(text) not in taken
    ]
    return [*names, *added]


def _key(text: str) -> str:
    return "".join(f"{word} " for word in spoken_words(text))
