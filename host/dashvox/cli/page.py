"""`dashvox page`."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.language.lexicon import read_lexicons
from dashvox.page.render import render_page
from dashvox.page.webassembly import require_tools
from dashvox.results import Listening


def page(
    grammar: options.GrammarFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    sensitivity: options.Sensitivity = Listening.sensitivity,
) -> None:
    """Write one HTML file in which a browser recognises the grammar, with the same C decoder and no network."""
    if output.suffix.lower() not in (".html", ".htm"):
        raise DashvoxError(f"{output}: a browser opens a page by its suffix; end the name with .html")
    listening = Listening(sensitivity=sensitivity)
    require_tools()  # before the grammar takes its time
    compiled = options.open_recognizer(grammar, model, lists, lexicons, wake, profile, second_pass)._compiled
    html = render_page(grammar, compiled, read_lexicons(lexicons or ()), wake or (), listening)
    with atomic_file(output) as file:
        size = file.write(html.encode(errors="replace"))
    say(f"{output}: {size:,} bytes; open it in a browser")
