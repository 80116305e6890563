"""A model and a grammar, ready to recognise or to become firmware."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

from dashvox import _bridge
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import SMALLER, covering_model, load_model, model_file
from dashvox.acoustics.profile import load_profile
from dashvox.aliases import Array, PathLike
from dashvox.building.book import BookWishes
from dashvox.building.firmware import TooLarge, build_firmware
from dashvox.compiler.pipeline import Compiled, compile_grammars, guessed_words, personalise
from dashvox.engines.floating import FloatAcoustics
from dashvox.engines.intake import audio_format
from dashvox.engines.native import Stream, open_tables
from dashvox.errors import DashvoxError
from dashvox.files.audio import check_samples, read_audio
from dashvox.files.fingerprint import files_sha256
from dashvox.grammar.loader import load_grammars
from dashvox.language.lexicon import read_lexicons
from dashvox.reference.audio.intake import take_in
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder
from dashvox.results import Listener, Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.boards import find_board
from dashvox_codegen.folder import Budget
from dashvox_codegen.prefix import checked_prefix

MOST_GRAMMARS = 64


class Engine(StrEnum):
    NATIVE = "native"  # the C decoder
    REFERENCE = "reference"  # the integer reference, equal to it
    FLOAT = "float"  # the model as it was trained


class Recognizer:
    """Compiles once. Each recording and each stream then gets a fresh decoder, so threads may share a recognizer.

    Further grammars share the model's tables in a build. On the host, the first is used.
    """

    def __init__(
        self,
        grammar: PathLike,
        *further_grammars: PathLike,
        model: PathLike | None = None,
        lists: Mapping[str, PathLike] | None = None,
        lexicons: Sequence[PathLike] = (),
        wake_phrase: str | Sequence[str] | None = None,
        profile: PathLike | None = None,
        second_pass: bool = False,
        reserve: str | None = None,
    ) -> None:
        paths = [Path(path) for path in (grammar, *further_grammars)]
        names = [os.fsencode(path.stem).decode(errors="replace") for path in paths]
        if len(set(names)) < len(names) or len(names) > MOST_GRAMMARS:
            raise DashvoxError(f"grammars go by their files' names; give up to {MOST_GRAMMARS}, no two named alike")
        phrases = [wake_phrase] if isinstance(wake_phrase, str) else list(wake_phrase or ())
        files = {slot: Path(file) for slot, file in (lists or {}).items()}
        known = read_lexicons(list(map(Path, lexicons))) if files else ()
        loaded = load_grammars(paths, files, phrases, reserve, known)
        self.warnings = tuple(dict.fromkeys(warning for own in loaded for warning in own.warnings))
        languages = {language for own in loaded for language in own.languages()}
        whole = load_model(covering_model(languages) if model is None else os.fspath(model))
        driver = None if profile is None else load_profile(Path(profile), whole.identities())

        def compile_with(acoustic: Model) -> dict[str, Compiled]:
            compiled = compile_grammars(acoustic, loaded, list(map(Path, lexicons)))
            own = (personalise(each, driver, second_pass, whole.identity()) for each in compiled)
            return dict(zip(names, own, strict=True))

        self._compile_with, self._grammars = compile_with, compile_with(whole)
        self._compiled = self._grammars[names[0]]
        inputs = [*files.values(), *map(Path, lexicons)]
        self._about = _about_model(covering_model(languages) if model is None else os.fspath(model), whole) | {
            "profile": driver
            and {"name": Path(profile or "").name, "sha256": hashlib.sha256(driver.pack()).hexdigest()},
            "grammar_sha256": {
                name: files_sha256([*own.files, *inputs]) for name, own in zip(names, loaded, strict=True)
            },
            "reserved": reserve,
        }
        self._last_resort = SMALLER.get(covering_model(languages)) if model is None else None

    @property
    def guessed(self) -> dict[str, str]:
        """The words that no dictionary had, with the phones that espeak-ng gave them."""
        return guessed_words(self._grammars.values())

    def recognize(self, audio: PathLike | Array, listening: Listening | None = None, engine: str = "native") -> Result:
        """One utterance, from a file or from 16 kHz mono int16 samples."""
        if listening and listening.always_on:
            raise DashvoxError("always-on listening gives any number of results; call decode() or stream()")
        (result,) = self.decode(audio, listening, engine)
        return result

    def decode(
        self,
        audio: PathLike | Array,
        listening: Listening | None = None,
        engine: str = "native",
        on_event: Listener | None = None,
    ) -> Iterator[Result]:
        """Every utterance of a recording. `on_event` is told of wake phrases and of waits that ran out."""
        tables, listening = self._compiled.tables, listening or Listening()
        if isinstance(audio, str | os.PathLike):
            audio, listening = read_audio(Path(audio), channels=listening.channels), listening.as_read()
        layout = listening.channels or "m"
        samples = check_samples(audio, len(layout))
        if engine == Engine.NATIVE:
            return self.stream(listening, on_event).decode(samples)
        if engine not in list(Engine):
            raise DashvoxError(f"{engine}: no such engine; choose one of: {', '.join(Engine)}")
        heard, echo = (
            take_in(tables, AudioFormat(channels=layout), samples.tobytes()) if layout != "m" else (samples, None)
        )
        acoustics = FloatAcoustics(self._compiled) if engine == Engine.FLOAT else IntegerAcoustics(tables)
        return Decoder(tables, acoustics, listening, on_event=on_event, echo=echo).decode(heard)

    def stream(self, listening: Listening | None = None, on_event: Listener | None = None) -> Stream:
        """A C decoder to feed as the audio arrives. By default it is always on."""
        return Stream(self._image, listening or Listening(always_on=True), on_event=on_event)

    def build(
        self,
        folder: PathLike,
        board: PathLike = "cortex-a9",
        *,
        nbest: int = 1,
        max_flash: int | None = None,
        max_ram: int | None = None,
        channels: str | None = None,
        rate: int | None = None,
        samples: str | None = None,
        max_contacts: int | None = None,
        spelling: bool | None = None,
        prefix: str | None = None,
    ) -> dict[str, Any]:
        """Writes the firmware and its sources, and returns the manifest. Tables shrink to fit the limits, in bytes.

        `channels`, `rate` and `samples` are the hardware's, if it does not give 16-bit mono at 16 kHz.
        `prefix` takes the place of `dashvox` in the library's names, so that one program can link several builds.
        """
        audio, name = audio_format(channels, rate, samples), checked_prefix(prefix)
        target, budget = find_board(os.fspath(board)), Budget(max_flash, max_ram)
        settings = target, nbest, budget, BookWishes(max_contacts, spelling), audio
        try:
            built = build_firmware(Path(folder), self._grammars, self._compile_with, *settings, self._about, name)
            return built.manifest
        except TooLarge:
            if not self._last_resort:
                raise
        grammars = self._compile_with(smaller := load_model(self._last_resort))
        about = self._about | _about_model(self._last_resort, smaller)
        return build_firmware(Path(folder), grammars, self._compile_with, *settings, about, name).manifest

    @cached_property
    def _image(self) -> _bridge.Image:
        return open_tables(self._compiled.tables)


def _about_model(name: str, model: Model) -> dict[str, Any]:
    """For a build's manifest."""
    steps = model.provenance.stored()["steps"]
    return {"model": Path(name).name, "model_sha256": files_sha256([model_file(name)]), "model_steps": steps}
