"""Titles of music as people ask for them: without the version, the guests, and what stands in brackets."""

import re

from dashvox.language.spoken import spoken_words

# Music libraries mix languages, so each of these words counts in all of them.
_VERSION_WORDS = r"""
    r[eié]-?master\w* re-?record\w* (?:re)?mix(?:ed)? rmx edit edition versione? versión \w*fassung edición édition
    edizione mono stereo stéréo acoustic acústic[oa] acustic[oa] acoustique akustik\w* unplugged instrumentale?
    strumentale karaoke demo démo bonus(?:\strack)? deluxe explicit extended single soundtrack (?-i:OST)
    reprise sessions
"""
_VERSION = rf"\b(?:{'|'.join(_VERSION_WORDS.split())})\b"
_LIVE = "live|en vivo|en directo|dal vivo|en concert|en public"
_GUESTS = r"(?:feat\.|(?-i:feat|ft\.)|featuring)\s"
_IN_BRACKETS = re.compile(
    rf"(?i){_VERSION}|^(?:{_LIVE}|feat|ft|featuring|with|from|con|mit|avec|clean|prod|official)\b|^(?:19|20)\d\d$"
)
# A dash also parts an artist from a title, such as "Live Forever" or "Single Ladies", so less counts after it.
_AFTER_DASH = re.compile(
    rf"(?i){_VERSION}(?:\W*\d{{4}})?\s*(?:$|[/;])|^r[eié]-?master|^{_GUESTS}|^from\s+[\"“]"
    rf"|^(?:{_LIVE})(?:$|\s*[/,;\d]|\s+(?:at|in|from|on|aus|im|à|au|en|a|@)\s)"
)
_BRACKETS = re.compile(r"\s*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_DASH = re.compile(r"\s+[-–—]\s+")
_TRAILING_GUESTS = re.compile(rf"(?i)\s+{_GUESTS}(?:(?!\s[-–—]\s)[^(\[])+")
_TRACK_NUMBER = re.compile(r"^(?:0\d[.)]?|\d\d\s+[-–—]|0\d\s*[-–—])\s+(?![-–—])")
_MAY_BE_LONG = re.compile(r"(?i)[(\[]|\s[-–—]\s|^0\d|\sf(?:ea)?t")


def without_version(title: str) -> str:
    """Gives "Hello" for "01 Hello (feat. Bo) - Radio Edit"."""
    if not _MAY_BE_LONG.search(title):
        return title

    def kept(brackets: re.Match[str]) -> str:
        inside = (brackets[1] or brackets[2] or "").strip()
        return "" if brackets.start() and _IN_BRACKETS.search(inside) else brackets[0]

    text = _TRAILING_GUESTS.sub("", _BRACKETS.sub(kept, _TRACK_NUMBER.sub("", title)))
    while (dashes := list(_DASH.finditer(text))) and _AFTER_DASH.search(text[dashes[-1].end() :]):
        text = text[: dashes[-1].start()]
    return text.strip() if spoken_words(text) else title


def without_brackets(title: str) -> str:
    """Gives "Satisfaction" for "(I Can't Get No) Satisfaction"."""
    text = " ".join(_BRACKETS.sub(" ", title).split()) if "(" in title or "[" in title else title
    return text if text == title or spoken_words(text) else title
