"""`dashvox adapt`, `script`, `bands` and `normalise`. Their code is imported late, to keep start-up fast."""

import re
from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from dashvox import enrolment
from dashvox.atomic import atomic_file
from dashvox.cli import options
from dashvox.cli.output import note, say
from dashvox.corpus import read_corpus, transcript_words
from dashvox.errors import DashvoxError
from dashvox.frontend import BANDS
from dashvox.grammar.wordgraph import Word
from dashvox.lexicon import look_up, read_lexicons
from dashvox.modelfile import covering_model, load_model, save_model
from dashvox.textfile import read_text

_MOST_UNHEARD = 8  # phones


class MethodName(StrEnum):
    MEAN = "mean"
    WARP = "warp"
    CORRELATION = "correlation"
    DESCENT = "descent"


def adapt(
    data: options.Data,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PROFILE", help="The profile to write.")],
    speaker: Annotated[str | None, typer.Option(metavar="ID", help="As in utt2spk. Default: the only one")] = None,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    method: Annotated[list[MethodName] | None, typer.Option(help="Use these in turn. Default: by validation")] = None,
    reference: Annotated[Path | None, typer.Option(metavar="DIR", help="Reference speech for correlation.")] = None,
    choice: Annotated[str, typer.Option(help="With --reference: best, nearest or centroid.")] = "centroid",
) -> None:
    """Make a driver's profile from enrolment speech."""
    adapted = enrolment.adapt(
        data,
        speaker=speaker,
        model=model,
        language=language,
        lexicons=lexicons or (),
        methods=list(map(str, method or ())),
        reference=reference,
        choice=choice,
    )
    with atomic_file(output) as file:
        file.write(adapted.profile)

    if adapted.left_out:
        note(f"Left out, as they do not fit their transcripts: {' '.join(adapted.left_out[:20])}")
    if adapted.methods and len(adapted.unheard) > _MOST_UNHEARD:
        note(f"No recording has {' '.join(adapted.unheard)}, so words with these gain less; see 'dashvox script'.")
    if adapted.surprises:
        say("Surprise at the right sounds and sentences, on recordings left out of each fit; lower is better:")
    for methods_used, surprise in adapted.surprises.items():
        say(f"  {surprise:6.2f}  {' + '.join(methods_used) or 'no adaptation'}")
    if adapted.methods:
        before, after = adapted.surprises[()], adapted.surprises[adapted.methods]
        say(f"{output}: {' + '.join(adapted.methods)}; before {before:.2f}, after {after:.2f}")
    else:
        say(f"{output}: backed off to a profile that changes nothing, because {adapted.reason}")


def script(
    sentences: Annotated[Path, typer.Argument(help="A text file with one sentence a line.")],
    count: Annotated[int, typer.Option(min=1, max=200, help="Sentences to pick.")] = 20,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
) -> None:
    """Pick a short enrolment script that covers the language's sounds."""
    from dashvox.adaptation.script import choose_script

    lines = {line.strip(): transcript_words(line) for line in read_text(sentences).split("\n")}
    found = look_up((Word(text, language) for words in lines.values() for text in words), read_lexicons(lexicons or ()))
    spelled = {
        line: tuple(chain(*(found.pronunciations.get(Word(text, language), [()])[0] for text in words)))
        for line, words in lines.items()
    }
    if not (chosen := choose_script(spelled, count)):
        raise DashvoxError(f"{sentences}: holds no sentence; write one a line")
    for line in chosen:
        say(line)
    covered = {phone for line in chosen for phone in spelled[line]}
    note(f"It covers {len(covered)} of the {len(set(chain(*spelled.values())))} phones in these sentences.")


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
    from dashvox.adaptation.bands import HIGHEST_WEIGHT, LOWEST_WEIGHT, search_weights, weigh_bands
    from dashvox.adaptation.posteriors import mean_surprise
    from dashvox.adaptation.speech import aligned_speech
    from dashvox.adaptation.voice import Voice

    if bool(weight) == bool(search):
        raise DashvoxError("the weights must come from somewhere; give either --weight or --search")
    loaded, weights = load_model(model or covering_model({language})), np.ones(BANDS)
    for span, value in options.assignments("--weight", "BANDS=WEIGHT", weight):
        match = re.fullmatch(r"(\d+)(?:-(\d+))?=(\d*\.?\d+)", f"{span}={value}")
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not (1 <= first <= last <= BANDS and LOWEST_WEIGHT <= float(value) <= HIGHEST_WEIGHT):
            raise DashvoxError(f"--weight {span}={value}: is out of range; bands are 1 to 32, and weights 0.5 to 2.5")
        weights[first - 1 : last] = float(value)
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
