"""`dashvox normalise`. Its code is imported late, so that other commands start fast."""

from typing import Annotated

import typer

from dashvox.acoustics.modelfile import save_model
from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.corpus import read_corpus


def normalise(
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    keep_warps: Annotated[bool, typer.Option("--keep-warps", help="Train on the warped speech itself.")] = False,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Retrain a model on speech that is aligned under each speaker's frequency warp."""
    from dashvox.adaptation.normalisation import warp_trained
    from dashvox.adaptation.speech import open_speech

    save_model(warp_trained(*open_speech(model, read_corpus(data), language, lexicons), keep_warps), output)
    say(f"{output}: retrained")
