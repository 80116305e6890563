"""`dashvox build`, `run` and `verify`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from dashvox.audio import read_audio
from dashvox.cli import options
from dashvox.cli.output import for_each_file, note, say, show_result
from dashvox.engines.emulator import Emulator
from dashvox.results import Listening
from dashvox.verification import Verdict, Verifier
from dashvox_codegen.boards import find_board
from dashvox_codegen.folder import open_build


def build(
    grammar: options.GrammarFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    board: Annotated[str, typer.Option("--board", help="cortex-a9, -a53, -m7 or -m55, or a board.toml.")] = "cortex-a9",
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    nbest: Annotated[int, typer.Option("--nbest", help="Reserve memory for this many results per utterance.")] = 1,
) -> None:
    """Turn a grammar into firmware and its C sources."""
    find_board(board)  # before the grammar takes its time
    manifest = options.open_recognizer(grammar, model, lists, lexicons, wake, profile, second_pass).build(
        output, board, nbest=nbest
    )
    say(f"{output / 'firmware.elf'}: {manifest['flash_bytes']:,} bytes of flash, {manifest['ram_bytes']:,} of RAM")


def run(
    folder: options.BuildFolder,
    audio: options.Audio,
    as_json: options.Json = False,
    stream: options.AlwaysOn = False,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    nbest: options.Nbest = Listening.nbest,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    rate: options.Rate = None,
) -> None:
    """Run recordings through the firmware in QEMU, and count its instructions (not cycles) for each file."""
    listening = Listening(always_on=stream, sensitivity=sensitivity, nbest=nbest, trailing_silence_ms=trailing_silence)
    with Emulator(open_build(folder)) as emulator:

        def work(file: str) -> None:
            replayed, counts = emulator.count(read_audio(file, rate), listening)
            for result in replayed.results:
                show_result(file, result, as_json, stream, instructions=counts.total())

        for_each_file(audio, work)


def verify(
    folder: options.BuildFolder,
    audio: options.Audio,
    stream: options.AlwaysOn = False,
    nbest: options.Nbest = Listening.nbest,
    rate: options.Rate = None,
) -> None:
    """Prove that the reference, the Cython bridge, the generated C and the firmware agree on every value."""
    listening = Listening(always_on=stream, nbest=nbest)
    compared: Counter[str] = Counter()
    failures = []

    def judge(verdict: Verdict) -> None:
        compared.update(verdict.compared)
        for line in verdict.complaints():
            failures.append(line)
            say(line)

    with Verifier(open_build(folder)) as verifier:
        judge(verifier.check_tables())
        if not failures:
            for_each_file(audio, lambda file: judge(verifier.check(file, read_audio(file, rate), listening)))
        if failures:
            note("dashvox: the engines differ")
            raise typer.Exit(1)
        verifier.check_binary()
    say("Bit-exact: the reference, the Cython bridge, the generated C and the firmware agree.")
    say(f"Values compared, in {len(audio)} recording{'s' * (len(audio) != 1)}:")
    for stage, count in compared.items():
        say(f"  {stage:10}{count:>14,}")
