"""Lexicons in the W3C's Pronunciation Lexicon Specification (PLS) 1.0."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from dashvox.errors import DashvoxError
from dashvox.language.formfile import Form
from dashvox.language.notations import from_x_sampa
from dashvox.language.spoken import spoken_words, word_key
from dashvox.language.transcriptions import Transcription


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    place: str
    text: str = ""
    children: list["_Element"] = field(default_factory=list)

    def each(self, name: str) -> list["_Element"]:
        """The preferred ones come first."""
        named = (child for child in self.children if child.name == name)
        return sorted(named, key=lambda child: child.attributes.get("prefer") != "true")


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?lexicon\b)", text))


def read_pls(path: Path, text: str) -> Iterator[tuple[str, Transcription | Form]]:
    """Each grapheme with each phoneme of its lexeme. An alias is a spoken form."""
    root = _parse(path, text)
    if root.name != "lexicon":
        raise DashvoxError(
            f"{root.place}: is XML with the root <{root.name}>; give a PLS file, whose root is <lexicon>"
        )
    if stray := next((child for child in root.children if child.name not in ("lexeme", "meta", "metadata")), None):
        raise DashvoxError(f"{stray.place}: <{stray.name}> is not PLS; put each word in a <lexeme>")
    for lexeme in root.each("lexeme"):
        words = [_key(grapheme.text) for grapheme in lexeme.each("grapheme")]
        phonemes = [_transcription(phoneme, root) for phoneme in lexeme.each("phoneme")]
        aliases = tuple(_key(alias.text) for alias in lexeme.each("alias"))
        if not (words and all(words) and (phonemes or aliases) and all(map(spoken_words, aliases))):
            raise DashvoxError(
                f"{lexeme.place}: this lexeme is incomplete; give it a <grapheme>, and a <phoneme> or <alias>"
            )
        for word in words:
            yield from ((word, phoneme) for phoneme in phonemes)
            if aliases:
                yield word, Form(word, aliases)


def _key(text: str) -> str:
    return " ".join(word_key(text).split())


def _transcription(phoneme: _Element, root: _Element) -> Transcription:
    alphabet = (root.attributes | phoneme.attributes).get("alphabet", "ipa")
    text = " ".join(phoneme.text.split())
    if alphabet.lower() == "ipa":
        text = f"/{text.strip('/[]')}/"
    elif alphabet.lower() in ("x-sampa", "sampa"):
        text = from_x_sampa(text)
    elif not re.search("arpa|cmu", alphabet.lower()):
        raise DashvoxError(
            f"{phoneme.place}: the alphabet '{alphabet}' is not read; export the lexicon as ipa or x-sampa"
        )
    return Transcription(text, phoneme.place, in_dictionary=True)


def _parse(path: Path, text: str) -> _Element:
    """ElementTree would not give the lines. Expat fetches no external entity, and limits the expansion of others."""
    parser, stack = expat.ParserCreate(), [_Element("", {}, "")]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = _Element(name.rpartition(":")[2], attributes, f"{path}:{parser.CurrentLineNumber}")
        stack[-1].children.append(element)
        stack.append(element)

    def characters(data: str) -> None:
        if not stack[-1].children:
            stack[-1].text += data

    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _: stack.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise DashvoxError(f"{path}:{error.lineno}: is not valid XML ({cause}); correct that line") from None
    return stack[0].children[0]
