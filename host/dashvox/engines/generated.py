"""A build's C sources, compiled for the host with the portable kernels and loaded by cffi."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import cffi
import numpy as np

from dashvox.engines.replay import Shown
from dashvox.errors import DashvoxError
from dashvox.reference.base.stages import RawRow, Stage
from dashvox.results import Event, Listening, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.folder import Build
from dashvox_codegen.toolchain import make, require

_CHUNK_SAMPLES = 333  # other than the other engines', and no multiple of a frame


class GeneratedDecoder:
    def __init__(self, build: Build) -> None:
        require("make", "cc")
        self.ffi = cffi.FFI()
        self.is_version_1, self.audio = build.is_version_1, build.audio
        with tempfile.TemporaryDirectory(prefix="dashvox-") as name:
            copy = Path(name)
            try:
                shutil.copytree(build.folder / "decoder", copy / "decoder")
                for file in ("Makefile", "dashvox_tables.c", "dashvox_tables.h"):
                    shutil.copyfile(build.folder / file, copy / file)
                make(copy, "libdashvox.so")
                header = (copy / "decoder/dashvox.h").read_text("utf-8")  # its own, as structs grow between releases
                declarations = re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#[^\n]*", "", header)
                self.ffi.cdef(f"{declarations} extern const dvx_tables *const dashvox_grammars[{len(build.grammars)}];")
            except (OSError, CodegenError, cffi.CDefError) as error:
                raise DashvoxError(f"{build.folder}: its C sources do not build; build it again. {error}") from error
            self.c = self.ffi.dlopen(str(copy / "libdashvox.so"))

    def table_rows(self, grammar: int) -> list[RawRow]:
        rows: list[RawRow] = []
        self.c.dvx_trace_tables(self.c.dashvox_grammars[grammar], self._tracer(rows), self.ffi.NULL)
        return rows

    def trace(
        self, data: Iterable[bytes], listening: Listening, grammar: int, lists: Mapping[str, bytes] | None = None
    ) -> Iterator[Shown]:
        """From pieces of whole frames."""
        ffi, c, shown = self.ffi, self.c, list[Any]()
        tables = c.dashvox_grammars[grammar]
        config = self._config(listening)
        memory = ffi.new("char[]", c.dvx_memory_size(tables, config))
        handle, used = ffi.new("dvx_decoder **"), ffi.new("size_t *")
        if status := c.dvx_init(handle, memory, len(memory), tables, config):
            raise DashvoxError(f"the generated C does not start: {ffi.string(c.dvx_status_text(status)).decode()}")
        decoder, tracer = handle[0], self._tracer(shown)
        if listening.intents is not None:
            ids = [c.dvx_id(name.encode()) for name in listening.intents]
            c.dvx_enable_intents(decoder, [*ids, 0], len(ids))
        stored = {slot: np.frombuffer(own, "<u4").copy() for slot, own in (lists or {}).items()}
        for slot, words in stored.items():
            c.dvx_open_list(opened := ffi.new("const dvx_list **"), tables, ffi.from_buffer(words), words.nbytes)
            c.dvx_set_list(decoder, c.dvx_id(slot.encode()), opened[0])
        c.dvx_set_tracer(decoder, tracer, ffi.NULL)
        if not self.is_version_1:
            listener = ffi.callback(
                "dvx_listener *",
                lambda _, event: shown.append(Event.from_decoder(self._json(c.dvx_event_json, event))),
            )
            c.dvx_set_listener(decoder, listener, ffi.NULL)
        pieces = self._take_in(decoder, tables, self.audio, data, shown) if self.audio else data
        for piece in pieces:
            samples = np.frombuffer(piece, "<i2")
            while len(samples):
                chunk = ffi.from_buffer("int16_t[]", samples[:_CHUNK_SAMPLES].copy())
                if c.dvx_feed(decoder, chunk, len(chunk), used) == c.DVX_RESULT:
                    shown.append(self._result(decoder))
                samples = samples[used[0] :]
            yield from shown
            shown.clear()
        if c.dvx_finish(decoder) == c.DVX_RESULT:
            shown.append(self._result(decoder))
        yield from shown

    def _take_in(
        self, decoder: Any, tables: Any, audio: AudioFormat, data: Iterable[bytes], rows: list[RawRow]
    ) -> Iterator[bytes]:
        """The samples for the decoder, piece by piece."""
        ffi, c, size = self.ffi, self.c, _CHUNK_SAMPLES * audio.frame_bytes
        channels = ffi.new("char[]", audio.channels.encode())
        form = ffi.new("dvx_format *", (audio.rate, audio.encoding, channels))
        converter, canceller = ffi.new("dvx_converter **"), ffi.new("dvx_canceller **")
        memory, more = (
            ffi.new("char[]", c.dvx_converter_size(form)),
            ffi.new("char[]", c.dvx_canceller_size(audio.played)),
        )
        frames, cleaned = ffi.new("int16_t[]", 8 * _CHUNK_SAMPLES), ffi.new("int16_t[]", 4 * _CHUNK_SAMPLES)
        c.dvx_converter_init(converter, memory, len(memory), form)
        if audio.played:
            c.dvx_canceller_init(canceller, more, len(more), tables, audio.played)
            c.dvx_set_canceller(decoder, canceller[0])

        def shown(stage: Stage, samples: Any, count: int) -> bytes:
            rows.append((stage, -2, ffi.buffer(samples, 2 * count)[:]))
            return rows[-1][2]

        for piece in (whole[start : start + size] for whole in data for start in range(0, len(whole), size)):
            count = c.dvx_convert(converter[0], piece, len(piece) // audio.frame_bytes, frames)
            converted = shown(Stage.INPUT, frames, count * (1 + audio.played))
            yield (
                shown(Stage.ECHO, cleaned, c.dvx_cancel(canceller[0], frames, count, cleaned))
                if audio.played
                else converted
            )
        if audio.played:
            yield shown(Stage.ECHO, cleaned, c.dvx_cancel_finish(canceller[0], cleaned))

    def _config(self, listening: Listening) -> Any:
        config = self.ffi.new("dvx_config *", self.c.dvx_default_config())
        config.mode = self.c.DVX_ALWAYS_ON if listening.always_on else self.c.DVX_PUSH_TO_TALK
        config.sensitivity = listening.sensitivity_thousandths
        for name in ("nbest", "trailing_silence_ms", "max_utterance_ms", "first_sample"):
            setattr(config, name, getattr(listening, name))
        if not self.is_version_1:
            config.wake_sensitivity = listening.wake_sensitivity_thousandths
            config.wake_wait_ms, config.follow_up_ms = listening.wake_wait_ms, listening.follow_up_ms
        if listening.option_bits:
            config.confirm, config.meanings = listening.confirm, listening.meanings
        return config

    def _tracer(self, rows: list[RawRow]) -> Any:
        def trace(user: Any, stage: int, values: Any, count: int, width: int) -> None:
            rows.append((stage, width, self.ffi.buffer(values, count * abs(width))[:] if count else b""))

        return self.ffi.callback("dvx_tracer *", trace)

    def _result(self, decoder: Any) -> Result:
        texts: list[bytes] = []
        while result := self.c.dvx_get_result(decoder, len(texts)):
            texts.append(self._json(self.c.dvx_result_json, result))
        return Result.from_decoder(texts)

    def _json(self, function: Any, subject: Any) -> bytes:
        text = bytearray()
        write = self.ffi.callback("dvx_writer *", lambda _, piece, size: text.extend(self.ffi.unpack(piece, size)))
        function(subject, write, self.ffi.NULL)
        return bytes(text)
