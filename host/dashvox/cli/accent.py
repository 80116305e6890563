"""`dashvox accent`. Its code is imported late, so that other commands start fast."""

from pathlib import Path
from typing import Annotated

import typer

from dashvox.acoustics.modelfile import save_model
from dashvox.adaptation.accents.distances import Distance
from dashvox.cli import options
from dashvox.cli.output import say
from dashvox.files.atomic import atomic_file
from dashvox.grammar.loader import load_grammar
from dashvox.language.lexicon import look_up, read_lexicons

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Model an accent from speakers who have it.")


@app.command()
def train(
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Move a model's Gaussians and weights towards this speech."""
    from dashvox.adaptation.reestimation import accented_model
    from dashvox.adaptation.speech import aligned_speech

    aligner, takes = aligned_speech(model, data, language, lexicons)
    save_model(accented_model(aligner.model, takes), output)
    say(f"{output}: retrained on {len(takes):,} utterances")


@app.command()
def cluster(
    data: options.Data,
    output: options.ModelOutput,
    model: options.ModelName = None,
    segments: Annotated[bool, typer.Option("--segments", help="Merge segments, not single densities.")] = False,
    distance: Annotated[Distance, typer.Option(help="Between densities or segments.")] = Distance.DIVERGENCE,
    share: Annotated[float, typer.Option(min=0, max=1, help="The part of them that is merged, nearest first.")] = 0.8,
    language: options.Language = "en",
    spoken: Annotated[
        str | None, typer.Option(metavar="LANGUAGE", help="The speech is in the drivers' own language, such as de.")
    ] = None,
    lexicons: options.Lexicons = None,
) -> None:
    """Train an accented model on this speech, and merge it into the native one."""
    from dashvox.adaptation.accents.clustering import Segments, cluster_densities, cluster_segments
    from dashvox.adaptation.reestimation import accented_model
    from dashvox.adaptation.speech import aligned_speech

    aligner, takes = aligned_speech(model, data, spoken or language, lexicons)
    native = Segments(aligner.model, language)
    accented = accented_model(aligner.model, takes)
    merge = cluster_segments if segments else cluster_densities
    clustered = merge(native, Segments(accented, aligner.language), distance, share)
    save_model(clustered.model, output)
    for phone, targets in clustered.foreign.items():
        say(f"/{phone}/ went into {', '.join(targets)}")
    say(f"{output}: {clustered.merges} merges, {len(clustered.model.codebook):,} Gaussians")


@app.command()
def scores(
    data: options.Data,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Print each phone's pronunciation score, and what it is most often heard as."""
    from dashvox.adaptation.accents.variants import score_phones
    from dashvox.adaptation.speech import aligned_speech

    aligner, takes = aligned_speech(model, data, language, lexicons)
    found = score_phones(aligner.model, language, takes)
    for phone, score in sorted(found.by_phone.items(), key=lambda item: -item[1]):
        own = [mapping for mapping in found.mappings if mapping.phone == phone][:3]
        heard = "; ".join(f"{m.share:.0%} {m.heard_as} in {m.left} - {m.right} ({m.times})" for m in own)
        say(f"{phone:4}{score:8.4f}  {heard}")


@app.command()
def lexicon(
    data: options.Data,
    grammar: options.GrammarFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="LEXICON", help="The lexicon to write.")],
    model: options.ModelName = None,
    least_score: Annotated[float, typer.Option(help="Phones with a lower score get no variants.")] = 1.02,
    least_share: Annotated[float, typer.Option(min=0, max=1, help="Rarer mappings are not used.")] = 0.25,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Write a lexicon of a grammar's words, with the variants that this accent calls for."""
    from dashvox.adaptation.accents.variants import lexicon_text, score_phones, varied_words
    from dashvox.adaptation.speech import aligned_speech

    words = [word for word in load_grammar(grammar).vocabulary() if word.language == language]
    aligner, takes = aligned_speech(model, data, language, lexicons)
    mappings = score_phones(aligner.model, language, takes).passing(least_score, least_share)
    plain = look_up(words, read_lexicons(lexicons or ())).pronunciations
    varied = varied_words(plain, mappings)
    with atomic_file(output) as file:
        file.write(lexicon_text(varied).encode())
    say(f"{output}: {len(mappings)} mappings gave {sum(len(varied[w]) - len(plain[w]) for w in varied)} variants")
