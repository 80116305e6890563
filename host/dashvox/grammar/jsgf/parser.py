"""JSGF 1.0 text to a syntax tree."""

import codecs
import math
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import lark

from dashvox.errors import DashvoxError
from dashvox.files.textfile import decode_text, read_bytes
from dashvox.grammar.jsgf.dialects import tag_warning, word_warning
from dashvox.grammar.jsgf.ranges import parse_range
from dashvox.grammar.jsgf.syntax import (
    Choice,
    Expansion,
    GrammarFile,
    Reference,
    Repeat,
    Rule,
    Series,
    Tagged,
    Token,
    language_of,
    optional,
)
from dashvox.language.dialects import dialect_of
from dashvox.language.words import Word

_HEADER = re.compile(r"\s*#JSGF[ \t]+V(?P<version>[\d.]+)(?P<rest>[^;\n]*);", re.IGNORECASE)
_SYNTAX = r"""
start: "grammar" WORD ";" import_line* rule*
import_line: "import" NAME ";"
rule: [PUBLIC] NAME "=" choice ";"
choice: option ("|" option)*
option: [WEIGHT] item+
?item: WORD -> words
     | QUOTED -> words
     | NAME -> reference
     | "(" choice ")"
     | "[" choice "]" -> maybe
     | item "*" -> star
     | item "+" -> plus
     | item TAG -> tagged

PUBLIC: "public"
NAME: /<[^<>\s]+>/
WEIGHT: /\/(?![\/*])[^\/\n]*\//
QUOTED: /"(\\.|[^"\\\n])*"/
TAG: /\{(\\.|[^}\\])*\}/s
WORD: /[^\s;=|*+<>()\[\]{}\/"]+/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*.*?\*\//s
"""
_STRAY = {
    '"': "this quotation is not closed on its line; add the closing '\"'",
    "{": "this tag is not closed; add '}'",
    "<": "a rule name is written as <name>, without spaces",
    "/": "this starts neither a weight such as /2/ nor a closed comment; put a word with '/' in quotes",
}


def parse_file(path: Path) -> GrammarFile:
    data = read_bytes(path)
    header = _HEADER.match(decode_text(path, data, "latin-1"))  # until the header has named the encoding
    if not header:
        raise DashvoxError(f"{path}:1:1: has no JSGF header; begin the file with '#JSGF V1.0 UTF-8 en-US;'")
    if header["version"] != "1.0":
        raise DashvoxError(f"{path}:1:7: is JSGF V{header['version']}; write the grammar in V1.0")
    encoding, language, locale = _declarations(path, header["rest"].split())
    text = decode_text(path, data, encoding)
    body = re.sub(r"[^\n]", " ", text[: header.end()]) + text[header.end() :]
    try:
        tree = _parser().parse(body)
    except lark.UnexpectedInput as error:
        raise DashvoxError(_explain(path, body, error)) from None
    return replace(_Builder(path, language).transform(tree), dialect=dialect_of(locale), locale=locale)


def _declarations(path: Path, fields: list[str]) -> tuple[str | None, str, str]:
    """The header's encoding, unless it is one that is recognised anyway, and its language and locale."""
    encoding = None
    if fields and not (len(fields) == 1 and re.fullmatch(r"[a-z]{2}([-_][A-Za-z]{2})?", fields[0])):
        declared = fields.pop(0)
        try:
            encoding = codecs.lookup({"jis": "iso2022_jp"}.get(declared.lower(), declared)).name
            b"a".decode(encoding, "ignore")
        except (LookupError, UnicodeError):
            raise DashvoxError(f"{path}:1:12: '{declared}' is no known encoding; save the file as UTF-8") from None
        if encoding.startswith("utf") or encoding in ("ascii", "iso8859-1"):
            encoding = None
    language = language_of(" ".join(fields) or "en")
    if not language:
        raise DashvoxError(f"{path}:1:12: '{' '.join(fields)}' is no locale; write one such as en-US or de-DE")
    return encoding, language, " ".join(fields)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_SYNTAX, parser="lalr")


def _explain(path: Path, text: str, error: lark.UnexpectedInput) -> str:
    if not isinstance(error, lark.UnexpectedToken):
        stray = text[error.pos_in_stream or 0]
        return f"{path}:{error.line}:{error.column}: {_STRAY.get(stray, f'unexpected {stray!r}; quote or remove it')}"
    token, wanted = error.token, error.accepts or error.expected
    found = "the end of the file" if token.type == "$END" else f"'{token[:40]}'"
    if "GRAMMAR" in wanted:
        remedy = "write 'grammar NAME;' after the header"
    elif token == "import":
        remedy = "move the imports above the first rule"
    elif "RPAR" in wanted or "RSQB" in wanted:
        remedy = f"close the group with '{')' if 'RPAR' in wanted else ']'}'"
    elif "SEMICOLON" in wanted and token.type in ("RPAR", "RSQB"):
        remedy = "remove it, or open its group"
    elif "SEMICOLON" in wanted and token.type == "WEIGHT":
        remedy = "put a weight at the start of its alternative"
    elif "SEMICOLON" in wanted:
        remedy = "end the statement before it with ';'"
    elif "QUOTED" in wanted:
        remedy = "put a word, a <rule> or <NULL> here"
    elif "WORD" in wanted:
        remedy = "give the grammar's name"
    else:
        remedy = "write a rule as 'public <name> = words;'"
    return f"{path}:{token.line or 1}:{token.column or 1}: did not expect {found}; {remedy}"


def _unescape(delimited: str) -> str:
    return re.sub(r'\\([\\"{}])', r"\1", delimited[1:-1])


class _Builder(lark.visitors.Transformer_NonRecursive[lark.Token, GrammarFile]):
    def __init__(self, path: Path, language: str) -> None:
        super().__init__(visit_tokens=False)
        self.path, self.language = path, language
        self.references: list[Reference] = []
        self.warnings: list[str] = []

    def transform(self, tree: lark.Tree[lark.Token]) -> GrammarFile:
        try:
            return super().transform(tree)
        except lark.exceptions.VisitError as error:
            raise error.orig_exc from None

    def place(self, token: lark.Token) -> str:
        return f"{self.path}:{token.line}:{token.column}"

    def warn(self, token: lark.Token, warning: str | None) -> None:
        self.warnings += [f"{self.place(token)}: {warning}"] if warning else []

    def start(self, parts: list[Any]) -> GrammarFile:
        rules: dict[str, Rule] = {}
        for rule in (part for part in parts if isinstance(part, Rule)):
            if rules.setdefault(rule.name, rule) is not rule:
                raise DashvoxError(f"{rule.place}: <{rule.name}> is already at {rules[rule.name].place}; rename one")
        imports = tuple(part for part in parts if isinstance(part, Reference))
        references, warnings = tuple(self.references), tuple(self.warnings)
        return GrammarFile(self.path, str(parts[0]), self.language, imports, rules, references, warnings)

    def import_line(self, parts: list[lark.Token]) -> Reference:
        return Reference(parts[0][1:-1], self.place(parts[0]))

    def rule(self, parts: list[Any]) -> Rule:
        public, name, expansion = parts
        if name in ("<NULL>", "<VOID>") or "." in name:
            raise DashvoxError(f"{self.place(name)}: {name} is reserved or holds a '.'; give the rule another name")
        return Rule(name[1:-1], bool(public), expansion, self.place(name))

    def choice(self, options: list[tuple[lark.Token | None, Expansion]]) -> Expansion:
        weights = [weight for weight, _ in options if weight]
        if not weights:
            return options[0][1] if len(options) == 1 else Choice(tuple((item, 1.0) for _, item in options))
        if len(weights) < len(options):
            raise DashvoxError(f"{self.place(weights[0])}: some alternatives have no weight; give all one, or none")
        values = [self.weight(weight) for weight in weights]
        if not any(values):
            raise DashvoxError(f"{self.place(weights[0])}: all these weights are zero; raise at least one")
        return Choice(tuple((item, value) for (_, item), value in zip(options, values, strict=True)))

    def weight(self, token: lark.Token) -> float:
        try:
            value = float(token[1:-1].strip().rstrip("fFdD"))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise DashvoxError(f"{self.place(token)}: {token} is no weight; write a number of 0 or more, such as /2.5/")
        return value

    def option(self, parts: list[Any]) -> tuple[lark.Token | None, Expansion]:
        weight, *items = parts
        return weight, items[0] if len(items) == 1 else Series(tuple(items))

    def words(self, parts: list[lark.Token]) -> Expansion:
        (token,) = parts
        if token.type != "QUOTED":
            if numbers := parse_range(str(token), self.language, self.place(token)):
                self.references.append(numbers)
                return numbers
            self.warn(token, word_warning(token))
        texts = _unescape(token).split() if token.type == "QUOTED" else [str(token)]
        tokens = tuple(Token(Word(text, self.language), self.place(token)) for text in texts)
        return tokens[0] if len(tokens) == 1 else Series(tokens)

    def reference(self, parts: list[lark.Token]) -> Expansion:
        if parts[0] in ("<NULL>", "<VOID>"):
            return Series(()) if parts[0] == "<NULL>" else Choice(())
        self.references.append(self.import_line(parts))
        return self.references[-1]

    def maybe(self, parts: list[Expansion]) -> Expansion:
        return optional(parts[0])

    def star(self, parts: list[Expansion]) -> Expansion:
        return optional(Repeat(parts[0]))

    def plus(self, parts: list[Expansion]) -> Expansion:
        return Repeat(parts[0])

    def tagged(self, parts: list[Any]) -> Expansion:
        item, tag = parts
        self.warn(tag, tag_warning(tag))
        slot, has_value, value = _unescape(re.sub(r"^((?:[^\\=]|\\[^=])*)\\=", r"\1=", tag)).partition("=")
        return Tagged(item, slot.strip(), value.strip() if has_value else None) if slot.strip() or has_value else item
