"""`dashvox recognize`."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated

import typer

from dashvox.aliases import Array
from dashvox.cli import options
from dashvox.cli.levels import checked_audio
from dashvox.cli.live import heard_blocks, is_live
from dashvox.cli.output import for_each_file, note, say, show_event, show_result
from dashvox.engines.intake import check_intents
from dashvox.engines.native import Stream
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.recognizer import Engine
from dashvox.reference.base.stages import RawRow
from dashvox.results import Listening, Result

_PARTIAL_SAMPLES = SAMPLE_RATE // 10


def recognize(
    audio: options.Audio,
    grammar: options.GrammarFile,
    model: options.ModelName = None,
    profile: options.ProfileFile = None,
    second_pass: options.SecondPass = False,
    lists: options.Lists = None,
    partial_names: options.PartialNames = None,
    lexicons: options.Lexicons = None,
    wake: options.Wake = None,
    engine: options.EngineName = Engine.NATIVE,
    as_json: options.Json = False,
    stream: options.AlwaysOn = False,
    partial: Annotated[bool, typer.Option("--partial", help="Also print the words so far, as they change.")] = False,
    explain: Annotated[bool, typer.Option("--explain", help="Also print which evidence decided each result.")] = False,
    sensitivity: options.Sensitivity = Listening.sensitivity,
    nbest: options.Nbest = Listening.nbest,
    meanings: options.Meanings = False,
    confirm: options.Confirm = False,
    intents: options.Intents = None,
    trailing_silence: options.TrailingSilence = Listening.trailing_silence_ms,
    events: options.Events = False,
    wake_sensitivity: options.WakeSensitivity = None,
    wake_wait: options.WakeWait = Listening.wake_wait_ms,
    follow_up: options.FollowUp = Listening.follow_up_ms,
    rate: options.Rate = None,
    channels: options.Channels = None,
) -> None:
    """Recognise recordings on this computer, or listen to the microphone 'mic'."""
    if is_live(audio) and engine != Engine.NATIVE:
        raise DashvoxError(f"the {engine} engine takes only whole recordings; leave out --engine")
    stream = is_live(audio) or stream
    listening = options.listening(
        stream, sensitivity, nbest, trailing_silence, wake_sensitivity, wake_wait, follow_up, confirm, meanings, intents
    )
    listening = replace(listening, channels=channels).as_read()
    if partial and engine != Engine.NATIVE:
        raise DashvoxError(f"the {engine} engine gives no partial results; leave out --engine")
    if explain and engine != Engine.NATIVE:
        raise DashvoxError(f"the {engine} engine gives no explanations; leave out --engine")
    if not wake and (events or wake_sensitivity is not None or wake_wait != Listening.wake_wait_ms or follow_up):
        note("dashvox: --events, --wake-sensitivity, --wake-wait and --follow-up do nothing without --wake")
    recognizer = options.open_recognizer(grammar, model, lists, lexicons, wake, profile, second_pass, partial_names)
    check_intents([recognizer._compiled.tables], listening)
    explainer = None
    if explain:
        from dashvox.checks.explanation import Explainer

        explainer = Explainer(recognizer._compiled, sensitivity)

    def work(file: str) -> None:
        on_event = (lambda event: show_event(file, event, as_json)) if events else None
        rows: list[RawRow] = []

        def show(result: Result) -> None:
            explanation = explainer.explain(result, rows) if explainer else None
            extra = {"explanation": explanation.as_json()} if explanation and as_json else {}
            show_result(file, result, as_json, stream, **extra)
            for line in explanation.lines() if explanation and not as_json else ():
                say(line)
            rows.clear()

        def show_partial(text: str) -> None:
            say(json.dumps({"file": file, "partial": text}) if as_json else f'{file}: "{text}" ...')

        if engine == Engine.NATIVE:
            decoder = Stream(recognizer._image, listening, rows if explain else None, on_event, only_confidence=True)
            _listen(decoder, heard_blocks(file, rate, channels), show, show_partial if partial else None)
        else:
            for result in recognizer.decode(checked_audio(file, rate, channels), listening, engine, on_event):
                show(result)

    for_each_file(audio, work)


def _listen(
    decoder: Stream, blocks: Iterable[Array], show: Callable[[Result], None], show_partial: Callable[[str], None] | None
) -> None:
    """Results are shown while the audio is still being read."""
    shown: str | None = ""
    for block in blocks:
        for start in range(0, len(block), size := _PARTIAL_SAMPLES if show_partial else len(block) + 1):
            for result in decoder.hear(block[start : start + size]):
                show(result)
                shown = None
            if shown is None:  # a result's words are not shown again as partial
                shown = ""
            elif show_partial and (text := decoder.partial().text) not in (shown, ""):
                show_partial(shown := text)
    for result in decoder._finishing():
        show(result)
