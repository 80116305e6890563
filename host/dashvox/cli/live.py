"""`dashvox microphones`, and `mic` in the place of a recording."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from dashvox.aliases import Array
from dashvox.cli.levels import FULL_SCALE, checked_blocks, microphone_sizes
from dashvox.cli.output import note, say
from dashvox.errors import DashvoxError
from dashvox.files import microphone
from dashvox.files.audio import SAMPLE_RATE, sound_blocks
from dashvox.files.channels import check_layout

_MUTE_S = 3
_FLOOR_DB, _METER_WIDTH = -60, 30


def microphones() -> None:
    """List the microphones. Give one to recognize or simulate in the place of a recording."""
    if not (found := microphone.microphones()):
        note("There is no microphone.")
    for own in found:
        facts = f"{own.channels} channel{'s' * (own.channels != 1)}, {own.rate:,} Hz"
        say(f"{f'mic:{own.number}':8}{own.name} ({facts}){'; the default, mic' * own.is_default}")


def is_live(audio: Sequence[str]) -> bool:
    """`mic` and `mic:NAME` are microphones, unless a file is named so."""
    live = [name for name in audio if name.partition(":")[0] == "mic" and not Path(name).is_file()]
    if live and len(audio) > 1:
        raise DashvoxError(f"{live[0]}: a microphone never ends; give it alone")
    return bool(live)


def heard_blocks(
    file: str, raw_rate: int | None, channels: str | None = None, rate: int = SAMPLE_RATE
) -> Iterator[Array]:
    """Of a recording or of a microphone."""
    if not is_live([file]):
        yield from checked_blocks(file, raw_rate, channels, rate)
        return
    chosen = microphone.find_microphone(file.partition(":")[2])
    with microphone.listening_to(chosen, len(check_layout(channels or "m")), note) as sound:
        note(f"Listening to {chosen.name}. Ctrl-C ends it.")
        yield from _metered(chosen.name, sound_blocks(chosen.name, sound, channels, note, rate), rate)


def _metered(name: str, blocks: Iterable[Array], rate: int) -> Iterator[Array]:
    """A terminal shows the level while the next block is awaited, so that it shares no line with a result."""
    silent, told = 0, set[str]()
    try:
        for block in filter(len, blocks):
            _show("")
            peak = microphone_sizes(block).max()
            silent = 0 if peak else silent + len(block)
            problems = {"is silent; unmute it": silent > _MUTE_S * rate, "clips; lower its gain": peak >= FULL_SCALE}
            for problem in {problem for problem, found in problems.items() if found} - told:
                note(f"{name}: {problem}")
                told.add(problem)
            yield block
            db = max(20 * np.log10(max(peak, 1) / 32768), _FLOOR_DB)
            _show(f"[{'#' * round(_METER_WIDTH * (1 - db / _FLOOR_DB)):{_METER_WIDTH}}] {round(db):3} dB")
    finally:
        _show("")


def _show(meter: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{meter}", end="", file=sys.stderr, flush=True)
