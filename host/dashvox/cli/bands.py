"""`dashvox bands`. Its code is imported late, so that other commands start fast."""

import re
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.modelfile import covering_model, load_model, save_model
from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.errors import DashvoxError


def bands(
    output: options.ModelOutput,
    model: options.ModelName = None,
    weight: Annotated[
        list[str] | None, typer.Option(metavar="BANDS=WEIGHT", help="Such as 12-20=1.5; above 1, they count for less.")
    ] = None,
    search: Annotated[Path | None, typer.Option(metavar="DIR", help="Find the weights on this speech.")] = None,
    equation: Annotated[int, typer.Option(min=1, max=2, help="Of the paper, for lda models.")] = 1,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Weigh the 32 frequency bands of a model, for accented speech."""
    from dashvox.adaptation.accents.bands import HIGHEST_WEIGHT, LOWEST_WEIGHT, search_weights, weigh_bands
    from dashvox.adaptation.posteriors import mean_surprise
    from dashvox.adaptation.speech import aligned_speech
    from dashvox.adaptation.voice import Voice

    if bool(weight) == bool(search):
        raise DashvoxError("the weights must come from somewhere; give either --weight or --search")
    loaded, weights = load_model(model or covering_model({language})), np.ones(BANDS)
    given = options.each_once("--weight", options.assignments("--weight", "BANDS=WEIGHT", weight))
    setters: dict[int, str] = {}
    for span, value in given.items():
        match = re.fullmatch(r"(\d+)(?:-(\d+))?=(\d*\.?\d+)", f"{span}={value}")
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not (1 <= first <= last <= BANDS and LOWEST_WEIGHT <= float(value) <= HIGHEST_WEIGHT):
            raise DashvoxError(f"--weight {span}={value}: is out of range; bands are 1 to 32, and weights 0.5 to 2.5")
        weights[first - 1 : last] = float(value)
        setters |= dict.fromkeys(range(first, last + 1), span)
    if hidden := [span for span in given if span not in setters.values()]:
        raise DashvoxError(f"--weight {hidden[0]}: later ones set all of its bands; give it last, or leave it out")
    if search:
        takes = aligned_speech(model, search, language, lexicons)[1]
        if len(speakers := sorted({aligned.take.speaker for aligned in takes})) < 2:
            raise DashvoxError(f"{search}: has one speaker, and the search is scored on others; add a second")
        used, held = ([a for a in takes if a.take.speaker in speakers[half::2]] for half in (0, 1))
        weights = search_weights(loaded, used[:: len(used) // 60 + 1], equation)
        before, after = (
            mean_surprise(weigh_bands(loaded, tried, equation), Voice(loaded.mean_prior), held[:: len(held) // 200 + 1])
            for tried in (np.ones(BANDS), weights)
        )
        say(f"Nats of surprise per step, on speakers left out of the search: before {before:.3f}, after {after:.3f}")
    save_model(weigh_bands(loaded, weights, equation), output)
    say(f"{output}: weights {' '.join(f'{value:.2f}' for value in weights)}")
