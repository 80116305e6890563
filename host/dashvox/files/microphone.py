"""Sound as it arrives from a microphone, through PortAudio."""

import queue
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, NamedTuple

from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.containers import Note, Sound

_BLOCKS_PER_S = 25
_PATIENCE_S = 5
_LONGEST_BACKLOG_S = 30
_LIST = "'dashvox microphones' lists them"


class Microphone(NamedTuple):
    number: int
    name: str
    channels: int
    rate: int
    is_default: bool


def microphones() -> list[Microphone]:
    library = _library()
    return [
        Microphone(n, own["name"], count, round(own["default_samplerate"]), n == library.default.device[0])
        for n, own in enumerate(library.query_devices())
        if (count := own["max_input_channels"])
    ]


def find_microphone(wanted: str) -> Microphone:
    """By its number, its name or a part of that. With none of these, the system's default."""
    if not (known := microphones()):
        raise DashvoxError("there is no microphone; connect one, or give a recording")
    if not wanted:
        found = [own for own in known if own.is_default] or known
    elif wanted.isdecimal():
        found = [own for own in known if own.number == int(wanted)]
    else:
        found = [own for own in known if wanted.casefold() in own.name.casefold()]
        found = [own for own in found if len(own.name) == len(wanted)] or found
    if not found:
        raise DashvoxError(f"there is no microphone '{wanted}'; {_LIST}")
    if len(found) > 1:
        choices = ", ".join(f"mic:{own.number} ({own.name})" for own in found)
        raise DashvoxError(f"several microphones fit; choose one of: {choices}")
    return found[0]


@contextmanager
def listening_to(microphone: Microphone, channels: int, note: Note) -> Iterator[Sound]:
    """Its first channels, at its own rate. The blocks never end."""
    library, name = _library(), microphone.name
    if channels > microphone.channels:
        raise DashvoxError(f"{name}: has only {microphone.channels} of the {channels} channels; choose another")
    waiting, losses = queue.Queue[Array](_LONGEST_BACKLOG_S * _BLOCKS_PER_S), list[str]()

    def arrive(block: Array, count: int, time: object, status: Any) -> None:
        """In PortAudio's thread, which must not wait."""
        if status.input_overflow or waiting.full():
            losses[:] = [f"{name}: sound was lost, as this computer does not keep up; close other programs"]
        if not waiting.full():
            waiting.put_nowait(block.copy())

    def blocks() -> Iterator[Array]:
        told = False
        while True:
            try:
                block = waiting.get(timeout=_PATIENCE_S)
            except queue.Empty:
                raise DashvoxError(f"{name}: has given no sound for {_PATIENCE_S} s; check its cable") from None
            if losses and not told:
                note(losses[0])
                told = True
            yield block

    settings = {"samplerate": microphone.rate, "blocksize": microphone.rate // _BLOCKS_PER_S, "dtype": "float32"}
    try:
        with library.InputStream(device=microphone.number, channels=channels, callback=arrive, **settings):
            yield Sound(microphone.rate, channels, blocks())
    except library.PortAudioError as error:
        remedy = f"close what else uses it, or choose another; {_LIST}"
        raise DashvoxError(f"{name}: cannot be opened ({error.args[0]}); {remedy}") from error


def _library() -> ModuleType:
    try:
        import sounddevice
    except ImportError as error:
        raise DashvoxError("a microphone needs the extra 'microphone'; run: pip install sounddevice") from error
    except OSError as error:
        raise DashvoxError("a microphone needs PortAudio; run: sudo apt-get install libportaudio2") from error
    return sounddevice
