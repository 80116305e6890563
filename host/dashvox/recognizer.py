"""A model and a grammar, ready to recognise or to become firmware."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from dashvox import _bridge
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import SMALLER, covering_model, load_model, model_file
from dashvox.acoustics.profile import load_profile
from dashvox.aliases import Array, PathLike
from dashvox.building.book import BookWishes, reserved_slots
from dashvox.building.firmware import TooLarge, TooManyLanguages, build_firmware
from dashvox.building.metadata import checked_label
from dashvox.compiler.phonebook import book_of
from dashvox.compiler.pipeline import Compiled, compile_grammars, guessed_words, personalise
from dashvox.compiler.spellers import spellers_for
from dashvox.engines.floating import FloatAcoustics
from dashvox.engines.intake import audio_format, check_intents
from dashvox.engines.lists import as_the_device_takes, list_of
from dashvox.engines.native import Stream, open_tables
from dashvox.errors import DashvoxError
from dashvox.files.audio import check_samples, read_audio
from dashvox.files.fingerprint import files_sha256
from dashvox.grammar.loader import load_grammars
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.grammar.phonebooks.names import Name
from dashvox.language.lexicon import read_lexicons
from dashvox.notes import note
from dashvox.reference.audio.intake import take_in
from dashvox.reference.listen.acoustics import IntegerAcoustics
from dashvox.reference.listen.decoder import Decoder
from dashvox.reference.lists.phones import languages_of, slots_of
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

    Further grammars share the model's tables in a build. On the host the first is used, until a stream switches.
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
        reserve: str | Sequence[str] | None = None,
        partial_names: Sequence[str] = (),
        list_languages: Sequence[str] | None = None,
    ) -> None:
        paths = [Path(path) for path in (grammar, *further_grammars)]
        names = [os.fsencode(path.stem).decode(errors="replace") for path in paths]
        if len(set(names)) < len(names) or len(names) > MOST_GRAMMARS:
            raise DashvoxError(f"grammars go by their files' names; give up to {MOST_GRAMMARS}, no two named alike")
        phrases = [wake_phrase] if isinstance(wake_phrase, str) else list(wake_phrase or ())
        files = {slot: Path(file) for slot, file in (lists or {}).items()}
        known = read_lexicons(list(map(Path, lexicons))) if files else ()
        self._sizes, self._lexicons = reserved_slots(reserve), list(map(Path, lexicons))
        self._partial = [partial_names] if isinstance(partial_names, str) else list(partial_names)
        asked = (
            None
            if list_languages is None
            else tuple([list_languages] if isinstance(list_languages, str) else list_languages)
        )
        if asked is not None and not self._sizes:
            raise DashvoxError("--list-languages: is for a reserved slot; add --reserve SLOT")
        loaded = load_grammars(paths, files, phrases, list(self._sizes), known, self._partial)
        self.warnings = tuple(dict.fromkeys(warning for own in loaded for warning in own.warnings))
        languages = {language for own in loaded for language in own.languages()} | set(asked or ())
        whole = load_model(covering_model(languages) if model is None else os.fspath(model))
        driver = None if profile is None else load_profile(Path(profile), whole.identities())

        def compile_with(acoustic: Model, spoken: tuple[str, ...] | None = asked) -> dict[str, Compiled]:
            compiled = compile_grammars(
                acoustic, [replace(own, list_languages=spoken) for own in loaded], self._lexicons
            )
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
            "partial_names": self._partial,
        }
        self._has_spare_languages = asked is None and any(
            languages_of(own.tables)[1:] for own in self._grammars.values()
        )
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
        check_intents([tables], listening)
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
        listening = listening or Listening(always_on=True)
        check_intents([self._compiled.tables], listening)
        return Stream(self._image, listening, on_event=on_event, grammars=self._images)

    def make_list(self, slot: str, names: PathLike | Iterable[str], *, by_spelling: bool = False) -> bytes:
        """A list for a reserved slot, from a file as for `lists` or from texts. `dvx_open_list` reads it too.

        With `by_spelling` the names are pronounced as on the device.
        """
        tables = next((own.tables for own in self._grammars.values() if slot in slots_of(own.tables)), None)
        if not tables:
            raise DashvoxError(f"<{slot}>: is no reserved slot; give it in `reserve`")
        if isinstance(names, str | os.PathLike):
            listed = read_names(Path(names), slot)
        else:
            listed = [Name(text, None, "", text, 1.0, f"<{slot}>, name {n}") for n, text in enumerate(names, 1)]
        spellers = spellers_for(tables) if by_spelling else []
        book = book_of(slot, listed, tables, self._lexicons, by_spelling, slot in self._partial)
        book = as_the_device_takes(book, tables, spellers)
        for line in book.notes:
            note(line)
        return list_of(book, tables, spellers)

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
        label: str = "",
    ) -> dict[str, Any]:
        """Writes the firmware and its sources, and returns the manifest. Tables shrink to fit the limits, in bytes.

        `channels`, `rate` and `samples` are the hardware's, if it does not give 16-bit mono at 16 kHz.
        `prefix` takes the place of `dashvox` in the library's names, so that one program can link several builds.
        `label` is your version of the grammars, for the bundle.
        """
        audio, name = audio_format(channels, rate, samples), checked_prefix(prefix)
        target, budget = find_board(os.fspath(board)), Budget(max_flash, max_ram)
        settings = target, nbest, budget, BookWishes(max_contacts, spelling, self._sizes), audio
        about = self._about | {"label": checked_label(label)}
        grammars, recompile = self._grammars, partial(self._compile_with)
        if self._has_spare_languages:
            with suppress(TooManyLanguages):
                return build_firmware(Path(folder), grammars, recompile, *settings, about, name, True).manifest
            note("the lists take only their own language, to save flash; --list-languages asks for others")
            recompile = partial(self._compile_with, spoken=())
            grammars = recompile(self._compiled.model)
        try:
            return build_firmware(Path(folder), grammars, recompile, *settings, about, name).manifest
        except TooLarge:
            if not self._last_resort:
                raise
        grammars = recompile(smaller := load_model(self._last_resort))
        about |= _about_model(self._last_resort, smaller)
        return build_firmware(Path(folder), grammars, recompile, *settings, about, name).manifest

    @cached_property
    def _images(self) -> dict[str, _bridge.Image]:
        return {name: open_tables(compiled.tables) for name, compiled in self._grammars.items()}

    @property
    def _image(self) -> _bridge.Image:
        return next(iter(self._images.values()))


def _about_model(name: str, model: Model) -> dict[str, Any]:
    """For a build's manifest."""
    steps = model.provenance.stored()["steps"]
    return {"model": Path(name).name, "model_sha256": files_sha256([model_file(name)]), "model_steps": steps}
