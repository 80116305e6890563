"""What other grammar formats write. JSGF reads it as a plain word or tag, which is seldom what was meant."""

import re


def word_warning(text: str) -> str | None:
    if match := re.fullmatch(r"[$@%]([^\W\d]\w*)", text):
        return f"'{text}' is read as a word; for a rule or a list write <{match[1]}>"
    if match := re.fullmatch(r"([^\W\d][^:]*)?:([^:]*)", text):
        said = match[1] or "<NULL>"
        return f"'{text}' is read as a word; for a value write {said} {{={match[2]}}} inside the slot's tag"
    return None


def tag_warning(tag: str) -> str | None:
    """`tag` is as written, with its braces."""
    if re.fullmatch(r"\{\s*\d+\s*(,\s*\d*\s*)?\}", tag):
        return f"{tag} is read as a slot's name; to repeat something write it out, as in 'x x [x]', or use '+'"
    if match := re.fullmatch(r"\{\s*(\w+)\s*:([^=]+)\}", tag):
        return f"{tag} is read as a slot's name; for a value write {{{match[1]}={match[2].strip()}}}"
    if re.search(r"(?<!\\)\{", tag[1:]):
        return "this tag holds a '{'; close it with '}' before that, or write '\\{' if that is meant"
    return None
