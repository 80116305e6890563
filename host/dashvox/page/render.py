"""Tables, the decoder and the page's assets as one HTML file."""

import base64
import gzip
import hashlib
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2
from markupsafe import Markup

from dashvox.building.notices import notices
from dashvox.compiler.pipeline import Compiled
from dashvox.language.lexicon import Entries
from dashvox.page.suggestions import grammar_examples, suggestions
from dashvox.page.webassembly import decoder_module
from dashvox.reference.search.sentences import with_language
from dashvox.results import Listening
from dashvox_codegen.image import pack_image

_SCRIPTS = "decoder.js", "sound.js", "session.js", "corpus.js", "card.js", "takes.js", "talk.js", "controls.js"


def render_page(path: Path, compiled: Compiled, lexicon: Entries, phrases: Sequence[str], listening: Listening) -> str:
    """Only the page's own script and style may run, and nothing may be fetched."""
    script, style = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)]), _asset("page.css")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    grammar = with_language(compiled.words)
    return environment.from_string(_asset("page.html.j2")).render(
        title=path.stem,
        sentences=suggestions(grammar, lexicon, grammar_examples(path)),
        bracketed=[word.text for word in grammar.vocabulary() if "[" in word.text or "<" in word.text],
        phrases=phrases,
        sensitivity=listening.sensitivity,
        notice=notices([compiled])["NOTICE"],
        module=_packed(decoder_module()),
        image=_packed(pack_image(compiled.tables)),
        script=Markup(script),
        style=Markup(style),
        script_hash=_hash(script),
        style_hash=_hash(style),
    )


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text("utf-8")


def _packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, 6, mtime=0)).decode()


def _hash(text: str) -> str:
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"
