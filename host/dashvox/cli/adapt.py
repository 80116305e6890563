"""`dashvox adapt` and `script`."""

from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from dashvox.adaptation.drivers.script import choose_script
from dashvox.cli import options
from dashvox.cli.adapting import Force, ImpulseResponse, Keep, request_of
from dashvox.cli.output import note, say
from dashvox.cli.training_options import Noises
from dashvox.corpus import transcript_words
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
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
    context: typer.Context,
    data: options.Data,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PROFILE", help="The profile to write.")
    ] = None,
    speaker: Annotated[str | None, typer.Option(metavar="ID", help="As in utt2spk. Default: the only one")] = None,
    pool: Annotated[bool, typer.Option("--pool", help="Make one profile for all of the speakers.")] = False,
    model: options.ModelName = None,
    language: options.Language = "en",
    lexicons: options.Lexicons = None,
    method: Annotated[list[MethodName] | None, typer.Option(help="Use these in turn. Default: by validation")] = None,
    reference: Annotated[Path | None, typer.Option(metavar="DIR", help="Reference speech for correlation.")] = None,
    choice: Annotated[str, typer.Option(help="With --reference: best, nearest or centroid.")] = "centroid",
    keep: Keep = None,
    force: Force = False,
    impulse_response: ImpulseResponse = None,
    noises: Noises = None,
    compare: Annotated[bool, typer.Option("--compare", help="Try every method, and print one table.")] = False,
    quick: Annotated[bool, typer.Option("--quick", help="With --compare, leave out fine-tuning.")] = False,
) -> None:
    """Make a profile for a driver or a microphone from enrolment speech."""
    from dashvox.adaptation.drivers.profiles import enrol, open_enrolment
    from dashvox.adaptation.speech import MOST_WORDS

    if not (output or compare):
        raise DashvoxError("name the profile to write with --output, or ask for --compare")
    request = request_of(context, output, model, language, lexicons, keep, force, impulse_response, noises)
    if compare:
        from dashvox.cli.compare import show_comparison

        show_comparison(open_enrolment(request, data, speaker, pool := pool or not speaker, MOST_WORDS), quick)
    if not output:
        return
    found = enrol(open_enrolment(request, data, speaker, pool), list(map(str, method or ())), reference, choice)
    with atomic_file(output) as file:
        file.write(found.profile)

    if found.left_out:
        note(f"Left out, as they do not fit their transcripts: {' '.join(found.left_out[:20])}")
    if found.chain and len(found.unheard) > _MOST_UNHEARD:
        note(f"No recording has {' '.join(found.unheard)}, so words with these gain less; see 'dashvox script'.")
    if found.surprises:
        say("Surprise at the right sounds and sentences, on recordings left out of each fit; lower is better:")
    for chain_tried, surprise in found.surprises.items():
        say(f"  {surprise:6.2f}  {' + '.join(chain_tried) or 'no adaptation'}")
    for line in found.checked.lines() if found.checked.changes else ():
        say(line)
    if found.chain:
        before, after = found.surprises[()], found.surprises[found.chain]
        say(f"{output}: {' + '.join(found.chain)}; before {before:.2f}, after {after:.2f}")
    else:
        say(f"{output}: backed off to a profile that changes nothing, because {found.checked.loss}")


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
