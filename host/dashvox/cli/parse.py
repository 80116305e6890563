"""`dashvox parse`."""

import difflib
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from dashvox.cli import options
from dashvox.cli.output import note, say
from dashvox.errors import DashvoxError
from dashvox.files.textfile import decode_text
from dashvox.grammar.graphs.meaning import Meaning
from dashvox.grammar.loader import load_grammar
from dashvox.grammar.matching import Match, Matcher
from dashvox.grammar.sampling import sample_sentences
from dashvox.language.lexicon import read_lexicons

_LISTED = 12


def parse(
    grammar: options.GrammarFile,
    texts: Annotated[
        list[str] | None,
        typer.Argument(metavar="TEXT...", help="Sentences, each in quotes; - reads one a line from standard input."),
    ] = None,
    lists: options.Lists = None,
    partial_names: options.PartialNames = None,
    lexicons: options.Lexicons = None,
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", min=0, help="Also draw N sentences from the grammar.")
    ] = 0,
    seed: Annotated[int, typer.Option("--seed", help="Another seed draws other samples.")] = 0,
    as_json: options.Json = False,
) -> None:
    """Show what a grammar makes of typed sentences."""
    if not texts and not samples:
        raise DashvoxError("there is nothing to parse; give a sentence in quotes, or --samples 10")
    loaded = load_grammar(grammar, options.fill_files(lists, "--list"), partial=options.slot_names(partial_names))
    for warning in loaded.warnings:
        note(f"dashvox: {warning}")
    lexicon = read_lexicons(lexicons or ())
    matcher = Matcher(loaded, lexicon)
    for text in [*_sentences(texts or []), *(sample_sentences(loaded, samples, seed, lexicon) if samples else ())]:
        match = matcher.match(text)
        say(json.dumps(match.as_json()) if as_json else _describe(match))


def _sentences(texts: list[str]) -> Iterator[str]:
    for text in texts:
        if text == "-":
            lines = decode_text(Path("standard input"), sys.stdin.buffer.read()).split("\n")
            yield from filter(None, map(str.strip, lines))
        else:
            yield text


def _describe(match: Match) -> str:
    if match.candidates:
        return f'"{match.text}" -> rejected: ambiguous: {" or ".join(match.candidates)}'
    if match.accepted:
        others = "".join(f"\n  or, as it is ambiguous, {other}" for other in match.alternatives)
        return f'"{match.text}" -> {Meaning(match.intent, match.slots)}{others}'
    place = f'after "{match.understood}"' if match.understood else "at the start"
    fault = f'"{match.stopped_at}" does not fit {place}' if match.stopped_at else f"it ends {place}"
    near = difflib.get_close_matches((match.stopped_at or "").lower(), match.expected, _LISTED)
    listed = list(dict.fromkeys([*near, *match.expected]))
    ways = ["the end"] * match.could_end + listed[:_LISTED]
    more = f", and {len(listed) - _LISTED:,} more" if len(listed) > _LISTED else ""
    return f'"{match.text}" -> rejected: {fault}; expected {", ".join(ways) or "a name that the device adds"}{more}'
