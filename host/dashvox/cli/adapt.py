"""`dashvox adapt` and `script`."""

from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from dashvox.adaptation.drivers import enrolment
from dashvox.adaptation.drivers.script import choose_script
from dashvox.cli import options
from dashvox.cli.output import note, say
from dashvox.corpus import transcript_words
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file, check_output
from dashvox.files.textfile import read_text
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.words import Word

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
    check_output(output)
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
