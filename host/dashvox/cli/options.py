"""Options that several commands share."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from dashvox.acoustics.profile import load_profile
from dashvox.cli.output import note, note_guessed
from dashvox.errors import DashvoxError
from dashvox.recognizer import Engine, Recognizer
from dashvox.results import Listening
from dashvox_codegen.progress import step
from dashvox_codegen.schema import Tables

Audio = Annotated[list[str], typer.Argument(metavar="AUDIO...", help="Recordings; - is standard input.")]
BuildFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that 'dashvox build' wrote.")]
GrammarFile = Annotated[Path, typer.Option("--grammar", "-g", help="A JSGF file.")]
GrammarName = Annotated[
    str | None, typer.Option("--grammar", "-g", metavar="NAME", help="Of a build with several. Default: the first")
]
ModelName = Annotated[
    str | None, typer.Option("--model", "-m", help="en, en-small, en-lda, europe or a file. Default: by the grammar")
]
ModelOutput = Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")]
Data = Annotated[
    Path, typer.Option("--data", metavar="CORPUS", help="Transcribed speech: a Kaldi directory, a table, a folder.")
]
Language = Annotated[str, typer.Option("--language", help="The language of the speech, such as de.")]
Lists = Annotated[
    list[str] | None,
    typer.Option("--list", metavar="SLOT=FILE", help="Fill the rule <SLOT> from a list or a phone book."),
]
Fills = Annotated[
    list[str] | None,
    typer.Option("--fill", metavar="SLOT=FILE", help="Fill a reserved slot from a list or a phone book; repeatable."),
]
BySpelling = Annotated[
    bool, typer.Option("--by-spelling", help="With --fill, let the device's G2P pronounce the names.")
]
PartialNames = Annotated[
    list[str] | None,
    typer.Option("--partial-names", metavar="SLOT", help="Let a part of a name find it in the list of <SLOT>."),
]
Intents = Annotated[
    str | None, typer.Option("--intents", metavar="A,B", help="Enable only these intents, and refuse the others.")
]
Lexicons = Annotated[list[Path] | None, typer.Option("--lexicon", help="Pronunciations that come before all others.")]
Wake = Annotated[
    list[str] | None,
    typer.Option("--wake", metavar="TEXT", help="A phrase that must precede each command; repeatable."),
]
Events = Annotated[bool, typer.Option("--events", help="Also print each wake phrase, and each wait that runs out.")]
WakeSensitivity = Annotated[
    float | None, typer.Option("--wake-sensitivity", help="For the wake phrase. Default: as --sensitivity")
]
WakeWait = Annotated[
    int, typer.Option("--wake-wait", metavar="MS", help="With --stream, how soon the command must follow the phrase.")
]
FollowUp = Annotated[
    int, typer.Option("--follow-up", metavar="MS", help="With --stream, how long the next command needs no phrase.")
]
ProfileFile = Annotated[Path | None, typer.Option("--profile", help="A driver's profile, from 'dashvox adapt'.")]
SecondPass = Annotated[
    bool, typer.Option("--second-pass", help="Decode again, with the utterance's own warp and bias.")
]
EngineName = Annotated[Engine, typer.Option("--engine", help="The C decoder, its integer reference, or float.")]
Junit = Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Also write JUnit XML.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Rate = Annotated[int | None, typer.Option("--rate", metavar="HZ", help="Read headerless files as 16-bit.")]
Channels = Annotated[
    str | None,
    typer.Option("--channels", metavar="LAYOUT", help="A letter each, as in mp: m microphone, p playback, - unused."),
]
AlwaysOn = Annotated[bool, typer.Option("--stream", help="Listen always: find every command in a long recording.")]
Sensitivity = Annotated[float, typer.Option("--sensitivity", help="From 0 to 1; higher accepts more.")]
Nbest = Annotated[int, typer.Option("--nbest", help="Results per utterance, from 1 to 16.")]
Meanings = Annotated[bool, typer.Option("--meanings", help="With --nbest, the results differ in intent or slots.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Mark a plausible result that is not accepted, to ask about.")]
TrailingSilence = Annotated[
    int, typer.Option("--trailing-silence", metavar="MS", help="With --stream, the silence that ends a command.")
]


def assignments(option: str, form: str, texts: Sequence[str] | None) -> list[tuple[str, str]]:
    """Options of the form NAME=VALUE."""
    pairs = [text.partition("=") for text in texts or ()]
    for name, sign, value in pairs:
        if not (name and value):
            raise DashvoxError(f"{option} {name}{sign}{value}: is not of the form {form}; give both parts")
    return [(name, value) for name, _, value in pairs]


def each_once(option: str, pairs: Iterable[tuple[str, str]], remedy: str = "leave one out") -> dict[str, str]:
    """For assignments of which a second would take the first one's place."""
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise DashvoxError(f"{option} {name}: is given twice; {remedy}")
    return values


def list_files(lists: Sequence[str] | None, option: str = "--list") -> dict[str, str]:
    pairs = assignments(option, "SLOT=FILE", lists)
    return each_once(option, ((name.strip("<>"), file) for name, file in pairs), "join the two files")


def fill_files(fills: Sequence[str] | None, option: str = "--fill") -> dict[str, Path]:
    return {slot: Path(file) for slot, file in list_files(fills, option).items()}


def names_in(option: str, text: str | None) -> list[str] | None:
    """From a list that is separated by commas."""
    if text is None:
        return None
    if not (names := [name for part in text.split(",") if (name := part.strip().strip("<>"))]):
        raise DashvoxError(f"{option}: names nothing; give one or more, separated by commas")
    return list(dict.fromkeys(names))


def slot_names(slots: Sequence[str] | None) -> list[str]:
    return [slot.strip("<>") for slot in slots or ()]


def packed_profile(profile: Path | None, tables: Tables) -> bytes:
    """For a build's tables; empty if there is none."""
    return load_profile(profile, [tables.model_id, *tables.former_model_ids]).pack() if profile else b""


def listening(
    stream: bool,
    sensitivity: float,
    nbest: int,
    trailing_silence: int,
    wake_sensitivity: float | None,
    wake_wait: int,
    follow_up: int,
    confirm: bool,
    meanings: bool,
    intents: str | None = None,
) -> Listening:
    if meanings and nbest == 1:
        note("dashvox: --meanings does nothing without --nbest")
    return Listening(
        always_on=stream,
        sensitivity=sensitivity,
        nbest=nbest,
        trailing_silence_ms=trailing_silence,
        wake_sensitivity=wake_sensitivity,
        wake_wait_ms=wake_wait,
        follow_up_ms=follow_up,
        confirm=confirm,
        meanings=meanings,
        intents=names_in("--intents", intents),
    )


@contextmanager
def compiling(title: str) -> Iterator[None]:
    """A long list makes millions of objects that stay, so looking for garbage among them only costs seconds."""
    gc.disable()
    try:
        with step(title):
            yield
    finally:
        gc.enable()


def open_recognizer(
    grammar: Path | list[Path],
    model: str | None,
    lists: list[str] | None,
    lexicons: list[Path] | None,
    wake: list[str] | None,
    profile: Path | None,
    second_pass: bool,
    partial_names: list[str] | None = None,
    reserve: list[str] | None = None,
    list_languages: str | None = None,
) -> Recognizer:
    with compiling("Compiling the grammar"):
        recognizer = Recognizer(
            *(grammar if isinstance(grammar, list) else [grammar]),
            model=model,
            lists=list_files(lists),
            lexicons=lexicons or (),
            wake_phrase=wake,
            profile=profile,
            second_pass=second_pass,
            reserve=reserve,
            partial_names=slot_names(partial_names),
            list_languages=names_in("--list-languages", list_languages),
        )
    for warning in recognizer.warnings:
        note(f"dashvox: {warning}")
    note_guessed([f"{word} ({phones})" for word, phones in recognizer.guessed.items()])
    return recognizer
