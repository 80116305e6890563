"""`dashvox normalise`. Its code is imported late, so that other commands start fast."""

from typing import Annotated

import typer

from dashvox.cli import options
from dashvox.cli.adapting import Force, Keep, finish, request_of


def normalise(
    context: typer.Context,
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    keep_warps: Annotated[bool, typer.Option("--keep-warps", help="Train on the warped speech itself.")] = False,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Retrain a model on speech that is aligned under each speaker's frequency warp."""
    from dashvox.adaptation.models import Experiment
    from dashvox.adaptation.normalisation import warp_trained
    from dashvox.adaptation.speech import Inputs

    inputs = Inputs.read(request_of(context, output, model, language, lexicons, keep, force), data)
    inputs.model.required_templates()
    experiment = Experiment(inputs, second_pass=keep_warps)
    checked = experiment.run_plain(
        lambda speech: warp_trained(inputs.aligner, [own.take for own in speech], keep_warps)
    )
    finish(checked, inputs.model_name, inputs.sha256(), output, "retrained")
