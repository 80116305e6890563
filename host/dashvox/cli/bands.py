"""`dashvox bands`. Its code is imported late, so that other commands start fast."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import covering_model, load_model
from dashvox.aliases import Array
from dashvox.cli import options
from dashvox.cli.adapting import Force, Keep, finish, request_of
from dashvox.cli.output import note
from dashvox.errors import DashvoxError


def bands(
    context: typer.Context,
    output: options.ModelOutput,
    model: options.ModelName = None,
    weight: Annotated[
        list[str] | None, typer.Option(metavar="BANDS=WEIGHT", help="Such as 12-20=1.5; above 1, they count for less.")
    ] = None,
    search: Annotated[Path | None, typer.Option(metavar="DIR", help="Find the weights on this speech.")] = None,
    equation: Annotated[int, typer.Option(min=1, max=2, help="Of the paper, for lda models.")] = 1,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Weigh the 32 frequency bands of a model, for accented speech."""
    from dashvox.adaptation.accents.bands import search_weights, weigh_bands
    from dashvox.adaptation.check.backoff import SHARES, Attempt, Check
    from dashvox.adaptation.check.speech import kept_speech
    from dashvox.adaptation.check.trials import Candidate
    from dashvox.adaptation.corpora import data_sha256
    from dashvox.adaptation.models import Experiment
    from dashvox.adaptation.speech import Inputs, kept_corpora

    if bool(weight) == bool(search):
        raise DashvoxError("the weights must come from somewhere; give either --weight or --search")
    request, tried = (
        request_of(context, output, model, language, lexicons, keep, force),
        list[tuple[Candidate, Array]](),
    )

    def attempts(start: Model, weights: Array) -> Iterator[Attempt]:
        for share, description in ({1.0: ""} | SHARES).items():
            tried.append((Candidate(weigh_bands(start, weights**share, equation)), weights**share))
            yield description, tried[-1][0]

    digest: str | None
    if search:
        inputs = Inputs.read(request, search)
        name, digest = inputs.model_name, inputs.sha256()
        checked = Experiment(inputs).run(
            lambda speech: attempts(inputs.model, search_weights(inputs.model, speech, equation))
        )
    else:
        weights, loaded = _given_weights(weight), load_model(name := model or covering_model({language}))
        kept = kept_corpora(request.keep, loaded, language)
        digest = data_sha256(own.utterances for own in kept) if kept else None
        if not kept:
            note("These weights are not checked on any speech; --keep CORPUS does that.")
        checked = Check(loaded, kept_speech(kept, loaded, request.lexicons)).settle(attempts(loaded, weights), force)
    used = next((own for candidate, own in tried if candidate is checked.candidate), np.ones(BANDS))
    finish(checked, name, digest, output, f"weights {' '.join(f'{value:.2f}' for value in used)}")


def _given_weights(weight: list[str] | None) -> Array:
    from dashvox.adaptation.accents.bands import HIGHEST_WEIGHT, LOWEST_WEIGHT

    weights = np.ones(BANDS)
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
    return weights
