"""A model and a grammar, ready to recognise or to become firmware."""

import os
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from dashvox import _bridge
from dashvox.arrays import Array
from dashvox.audio import check_samples, read_audio
from dashvox.compiler import compile_grammar, personalise
from dashvox.engines.floating import FloatAcoustics
from dashvox.engines.native import Stream, open_tables
from dashvox.errors import DashvoxError
from dashvox.grammar.loader import load_grammar
from dashvox.modelfile import covering_model, load_model
from dashvox.profile import load_profile
from dashvox.reference.acoustics import IntegerAcoustics
from dashvox.reference.decoder import Decoder
from dashvox.results import Listening, Result
from dashvox_codegen.boards import find_board
from dashvox_codegen.folder import write_build

PathLike = str | os.PathLike[str]


class Engine(StrEnum):
    NATIVE = "native"  # the C decoder
    REFERENCE = "reference"  # the integer reference, equal to it
    FLOAT = "float"  # the model as it was trained


class Recognizer:
    """Compiles once. Each recording and each stream then gets a fresh decoder, so threads may share a recognizer."""

    def __init__(
        self,
        grammar: PathLike,
        *,
        model: PathLike | None = None,
        lists: Mapping[str, PathLike] | None = None,
        lexicons: Sequence[PathLike] = (),
        wake_phrase: str | None = None,
        profile: PathLike | None = None,
        second_pass: bool = False,
    ) -> None:
        loaded = load_grammar(Path(grammar), {slot: Path(file) for slot, file in (lists or {}).items()}, wake_phrase)
        name = covering_model(loaded.languages()) if model is None else os.fspath(model)
        acoustic = load_model(name)
        driver = None if profile is None else load_profile(Path(profile), acoustic.identity())
        self._compiled = personalise(compile_grammar(acoustic, loaded, list(map(Path, lexicons))), driver, second_pass)

    @property
    def guessed(self) -> dict[str, str]:
        """The words that no dictionary had, with the phones that espeak-ng gave them."""
        return dict(self._compiled.guessed)

    def recognize(self, audio: PathLike | Array, listening: Listening | None = None, engine: str = "native") -> Result:
        """One utterance, from a file or from 16 kHz mono int16 samples."""
        if listening and listening.always_on:
            raise DashvoxError("always-on listening gives any number of results; call decode() or stream()")
        (result,) = self.decode(audio, listening, engine)
        return result

    def decode(
        self, audio: PathLike | Array, listening: Listening | None = None, engine: str = "native"
    ) -> Iterator[Result]:
        """Every utterance of a recording."""
        samples = read_audio(Path(audio)) if isinstance(audio, str | os.PathLike) else check_samples(audio)
        tables, listening = self._compiled.tables, listening or Listening()
        if engine == Engine.NATIVE:
            return self.stream(listening).decode(samples)
        if engine not in list(Engine):
            raise DashvoxError(f"{engine}: no such engine; choose one of: {', '.join(Engine)}")
        acoustics = FloatAcoustics(self._compiled) if engine == Engine.FLOAT else IntegerAcoustics(tables)
        return Decoder(tables, acoustics, listening).decode(samples)

    def stream(self, listening: Listening | None = None) -> Stream:
        """A C decoder to feed as the audio arrives. By default it is always on."""
        return Stream(self._image, listening or Listening(always_on=True))

    def build(self, folder: PathLike, board: PathLike = "cortex-a9", *, nbest: int = 1) -> dict[str, object]:
        """Writes the firmware and its sources, and returns the manifest."""
        # No board has wider pointers than the host, so none needs more memory.
        memory_bytes = _bridge.Decoder(self._image, Listening(nbest=nbest)).memory_size
        target, notes = find_board(os.fspath(board)), {"guessed": self.guessed}
        return write_build(Path(folder), self._compiled.tables, target, memory_bytes, nbest, notes).manifest

    @cached_property
    def _image(self) -> _bridge.Image:
        return open_tables(self._compiled.tables)
