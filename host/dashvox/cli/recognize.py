"""`dashvox recognize`."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated

import typer

from dashvox.aliases import Array
from dashvox.cli import options
from dashvox.cli.levels import checked_audio, checked_blocks
from dashvox.cli.output import for_each_file, note, say, show_event, show_result
from dashvox.engines.native import Stream
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.recognizer import Engine
from dashvox.results import Listening

_PARTIAL_SAMPLES = SAMPLE_RATE // 10


def recognize(
    audio: options.Audio,
    grammar: options.GrammarFile,
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    engine: options.EngineName = Engine.NATIVE,
    as_json: options.Json = False,
    stream: options.AlwaysOn = False,
    partial: Annotated[bool, typer.Option("--partial", help="Also print the words so far, as they change.")] = False,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    nbest: options.Nbest = Listening.nbest,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    events: options.Events = False,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    rate: options.Rate = None,
    channels: options.Channels = None,
) -> None:
    """Recognise recordings on this computer."""
    listening = options.listening(stream, sensitivity, nbest, trailing_silence, wake_sensitivity, wake_wait, follow_up)
    listening = replace(listening, channels=channels).as_read()
    if partial and engine != Engine.NATIVE:
        raise DashvoxError(f"the {engine} engine gives no partial results; leave out --engine")
    if not wake and (events or wake_sensitivity is not None or wake_wait != Listening.wake_wait_ms or follow_up):
        note("dashvox: --events, --wake-sensitivity, --wake-wait and --follow-up do nothing without --wake")
    recognizer = options.open_recognizer(grammar, model, lists, lexicons, wake, profile, second_pass)

    def work(file: str) -> None:
        on_event = (lambda event: show_event(file, event, as_json)) if events else None
        if engine == Engine.NATIVE:
            _listen(
                recognizer.stream(listening, on_event),
                file,
                checked_blocks(file, rate, channels),
                as_json,
                stream,
                partial,
            )
        else:
            for result in recognizer.decode(checked_audio(file, rate, channels), listening, engine, on_event):
                show_result(file, result, as_json, stream)

    for_each_file(audio, work)


def _listen(decoder: Stream, file: str, blocks: Iterable[Array], as_json: bool, timed: bool, partial: bool) -> None:
    """Results are printed while the audio is still being read."""
    shown: str | None = ""
    for block in blocks:
        for start in range(0, len(block), size := _PARTIAL_SAMPLES if partial else len(block) + 1):
            for result in decoder.hear(block[start : start + size]):
                show_result(file, result, as_json, timed)
                shown = None
            if shown is None:  # a result's words are not shown again as partial
                shown = ""
            elif partial and (text := decoder.partial().text) not in (shown, ""):
                say(json.dumps({"file": file, "partial": text}) if as_json else f'{file}: "{text}" ...')
                shown = text
    for result in decoder.finish():
        show_result(file, result, as_json, timed)
