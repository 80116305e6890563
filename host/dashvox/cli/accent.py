"""`dashvox accent`. Its code is imported late, so that other commands start fast."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.adaptation.accents import DEFAULT_SHARE, LEAST_SCORE, LEAST_SHARE
from dashvox.adaptation.accents.distances import Distance
from dashvox.cli import options
from dashvox.cli.adapting import Force, ImpulseResponse, Keep, finish, request_of
from dashvox.cli.output import note, say
from dashvox.cli.training_options import Jobs, Noises
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.grammar.loader import load_grammar
from dashvox.language.lexicon import look_up, read_lexicons

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Adapt a model to an accent, a group or a microphone."
)


class Method(StrEnum):
    FINE_TUNING = "fine-tuning"
    MAP = "map"


@app.command()
def train(
    context: typer.Context,
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    keep: Keep = None,
    force: Force = False,
    method: Annotated[Method | None, typer.Option(help="Default: fine-tuning for a net model, else map")] = None,
    updates: Annotated[
        int | None, typer.Option(min=10, help="Of fine-tuning. Default: by the amount of speech")
    ] = None,
    impulse_response: ImpulseResponse = None,
    noises: Noises = None,
    jobs: Jobs = None,
) -> None:
    """Adapt a model to a group of speakers, or to a microphone."""
    from dashvox.adaptation.models import Experiment
    from dashvox.adaptation.reestimation import accented_model
    from dashvox.adaptation.speech import Inputs
    from dashvox.training.pipeline import can_fine_tune

    request = request_of(context, output, model, language, lexicons, keep, force, impulse_response, noises)
    inputs = Inputs.read(request, data)
    fine_tunes = method != Method.MAP and can_fine_tune(inputs.model)
    if not fine_tunes and (method == Method.FINE_TUNING or updates):
        raise DashvoxError(
            "fine-tuning needs a net model and PyTorch, and only it has --updates; give --method map alone"
        )
    if not fine_tunes and not method and isinstance(inputs.model.transform, NetTransform):
        note("dashvox: without PyTorch the network stays as it is, and little is gained; run: pip install torch")
    experiment = Experiment(inputs)
    if fine_tunes:
        from dashvox.adaptation.groups import fine_tuning

        checked = experiment.run(lambda speech: fine_tuning(experiment, speech, updates, jobs))
    else:
        checked = experiment.run_plain(lambda speech: accented_model(inputs.model, speech))
    count = len(experiment.whole if checked.is_refitted else experiment.fitted)
    finish(checked, inputs.model_name, inputs.sha256(), output, f"retrained on {count:,} utterances")


@app.command()
def cluster(
    context: typer.Context,
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    segments: Annotated[bool, typer.Option("--segments", help="Merge segments, not single densities.")] = False,
    distance: Annotated[Distance, typer.Option(help="Between densities or segments.")] = Distance.DIVERGENCE,
    share: Annotated[
        float, typer.Option(min=0, max=1, help="The part of them that is merged, nearest first.")
    ] = DEFAULT_SHARE,
    language: options.Language = "en",
    spoken: Annotated[
        str | None, typer.Option(metavar="LANGUAGE", help="The speech is in the drivers' own language, such as de.")
    ] = None,
    lexicons: options.Lexicons = None,
    keep: Keep = None,
    force: Force = False,
) -> None:
    """Train an accented model on this speech, and merge it into the native one."""
    from dashvox.adaptation.accents.clustering import Clustered, Segments, cluster_densities, cluster_segments
    from dashvox.adaptation.models import Experiment
    from dashvox.adaptation.reestimation import accented_model
    from dashvox.adaptation.speech import Inputs
    from dashvox.adaptation.takes import Aligned

    request = request_of(context, output, model, spoken or language, lexicons, keep, force)
    inputs = Inputs.read(replace(request, is_language_given=True) if spoken else request, data)
    language, results = language if spoken else inputs.data.language, list[Clustered]()
    native, merge = Segments(inputs.model, language), cluster_segments if segments else cluster_densities

    def clustered(speech: Sequence[Aligned]) -> Model:
        accented = Segments(accented_model(inputs.model, speech), inputs.data.language)
        results.append(merge(native, accented, distance, share))
        return results[-1].model

    checked = Experiment(inputs, for_language=language).run_plain(clustered)
    result = results[-1 if checked.is_refitted else 0] if not checked.is_unchanged else Clustered(inputs.model, 0, {})
    for phone, targets in result.foreign.items():
        say(f"/{phone}/ went into {', '.join(targets)}")
    summary = f"{result.merges} merges, {len(result.model.codebook):,} Gaussians"
    finish(checked, inputs.model_name, inputs.sha256(), output, summary)


@app.command()
def scores(
    context: typer.Context,
    data: options.Data,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Print each phone's pronunciation score, and what it is most often heard as."""
    from dashvox.adaptation.accents.variants import score_phones
    from dashvox.adaptation.speech import Inputs

    inputs = Inputs.read(request_of(context, None, model, language, lexicons), data)
    found = score_phones(inputs.model, inputs.data.language, inputs.aligned())
    for phone, score in sorted(found.by_phone.items(), key=lambda item: -item[1]):
        own = [mapping for mapping in found.mappings if mapping.phone == phone][:3]
        heard = "; ".join(f"{m.share:.0%} {m.heard_as} in {m.left} - {m.right} ({m.times})" for m in own)
        say(f"{phone:4}{score:8.4f}  {heard}")


@app.command()
def lexicon(
    context: typer.Context,
    data: options.Data,
    grammar: options.GrammarFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="LEXICON", help="The lexicon to write.")],
    model: options.ModelName = None,
    least_score: Annotated[float, typer.Option(help="Phones with a lower score get no variants.")] = LEAST_SCORE,
    least_share: Annotated[float, typer.Option(min=0, max=1, help="Rarer mappings are not used.")] = LEAST_SHARE,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Write a lexicon of a grammar's words, with the variants that this accent calls for."""
    from dashvox.adaptation.accents.variants import lexicon_text, score_phones, varied_words
    from dashvox.adaptation.speech import Inputs

    inputs = Inputs.read(request_of(context, output, model, language, lexicons), data)
    words = [word for word in load_grammar(grammar).vocabulary() if word.language == inputs.data.language]
    mappings = score_phones(inputs.model, inputs.data.language, inputs.aligned()).passing(least_score, least_share)
    plain = look_up(words, read_lexicons(lexicons or ())).pronunciations
    varied = varied_words(plain, mappings)
    with atomic_file(output) as file:
        file.write(lexicon_text(varied).encode())
    say(f"{output}: {len(mappings)} mappings gave {sum(len(varied[w]) - len(plain[w]) for w in varied)} variants")
