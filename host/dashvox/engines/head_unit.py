"""The head-unit application, in QEMU or on a board, driven over its UART."""

import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Self

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.engines.emulator import crash
from dashvox.engines.exchange import Exchange, Silence
from dashvox.engines.identity import identity_difference, info_difference
from dashvox.engines.intake import as_given
from dashvox.engines.lines import Port, QemuLine, SerialLine, UnitLost
from dashvox.engines.serial_link import Kind, Message
from dashvox.errors import DashvoxError
from dashvox.results import Event, Listener, Listening, Result
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import Build
from dashvox_codegen.names import id_of

MESSAGE_SAMPLES = 320
PORT_PATIENCE_S = 5.0
_PATIENCE_S = 30.0
_CHECKSUM_S_PER_BYTE = 2e-6  # that a slow board may take over its flash
_MOST_AUDIO_BYTES = 2396
_LEVELS = "frames", "clipped", "peak", "root_mean_square", "playback_peak", "echo_delay_ms"
_EVENTS = "wake", "timeout"
_CRASHED = 4
_FAULTS = {1: "damaged messages", 2: "lost messages", 3: "bytes lost to an overrun"}
Subject = str | Callable[[int], None]  # what to call a message if it is refused, or what then takes its negated status


class ResultLost(DashvoxError):
    """The unit sent a result or an event that did not arrive."""


class HeadUnit:
    """Results, events and reports of faults are passed on as they arrive.

    On a port, each command is answered before the next is sent, so that one which is lost can be repeated in its place.
    """

    def __init__(
        self,
        build: Build,
        on_result: Callable[[Result], None],
        on_fault: Callable[[str], None],
        on_event: Listener | None = None,
        port: Port | None = None,
    ) -> None:
        self.build, self.port, self.elf = build, port, build.folder / "head-unit.elf"
        self.on_result, self.on_fault, self.on_event = on_result, on_fault, on_event
        self.on_trace: Callable[[Message], None] = lambda message: None
        if build.is_linux:
            raise DashvoxError(f"{build.folder}: is for Linux, which has no head unit; use 'run', or 'make listen'")
        if not build.manifest.get("head_unit"):
            raise DashvoxError(f"{build.folder}: has no head unit; give its board a uart.c, and build it again")
        self.can_trace = build.manifest["version"] >= 3  # such firmware also knows a repeated command for one
        self._firmware = read_firmware(self.elf)
        self._line = SerialLine(port.device, port.baud or build.hardware.baud) if port else QemuLine(build)
        self.name, self.patience_s = self._line.name, PORT_PATIENCE_S if port else _PATIENCE_S
        self._exchange = Exchange(self._line, self._act_on, on_fault, bool(port) and self.can_trace, self.patience_s)
        self._number = self._sample = self._reports = 0

    def __enter__(self) -> Self:
        try:
            if self.port:
                self.hello()
                self._check_board()
                self.ask(Kind.CLEAR_CONTACTS)
            else:
                with self._waiting():
                    self._exchange.await_start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._line.close()

    @property
    def most_contacts(self) -> int:
        return int(struct.unpack_from("<5H", self._exchange.answers[Kind.INFO])[4])

    @property
    def book(self) -> bytes:
        """The last BOOK."""
        return self._exchange.answers.get(Kind.BOOK, b"")

    def hello(self) -> None:
        """Gets in step, whatever was sent before."""
        self._exchange.forget_unanswered()
        self.ask(Kind.HELLO, subject="the greeting")

    def difference(self, grammar: int) -> str | None:
        """How the firmware that runs differs from the build's, if it does. That grammar is then the selected one."""
        self.ask(Kind.GRAMMAR, bytes([grammar]), lambda status: None)
        patience_s = self.patience_s
        self.patience_s += _CHECKSUM_S_PER_BYTE * len(self._firmware.flash)
        self.ask(Kind.GET_IDENTITY, subject=lambda status: None)
        self.patience_s, identity = patience_s, self._exchange.answers.get(Kind.IDENTITY)
        if self.can_trace != bool(identity):
            return f"it is from {'a later' if identity else 'an earlier'} Dashvox"
        return identity_difference(self.build, grammar, identity) if identity else None

    def listen(self, listening: Listening) -> None:
        settings = struct.pack(
            "<2B2HB3H",
            listening.always_on,
            listening.nbest,
            listening.sensitivity_thousandths,
            listening.trailing_silence_ms,
            self.on_event is not None,
            listening.wake_sensitivity_thousandths,
            listening.wake_wait_ms,
            listening.follow_up_ms,
        )
        if self.can_trace:
            settings += struct.pack("<BIQ", listening.option_bits, listening.max_utterance_ms, listening.first_sample)
        self.ask(Kind.LISTEN, settings, f"--nbest {listening.nbest}")
        if listening.intents is not None:
            self.enable_intents(listening.intents)
        self._sample = self._reports = self._exchange.lost_answers = 0
        if self.build.audio:
            self.ask(Kind.FRAMES)

    def enable_intents(self, intents: Sequence[str]) -> None:
        self.ask(Kind.INTENTS, struct.pack(f"<B{len(intents)}I", len(intents), *map(id_of, intents)), "--intents")

    def await_answer(self, wait_ms: int) -> None:
        """Firmware before format 3 takes this for the button."""
        self.ask(Kind.WAKE, struct.pack("<H", wait_ms), "--button")

    def select_slot(self, slot: str, clears: bool = False) -> None:
        """Firmware before format 3 has only one."""
        if self.can_trace:
            self.ask(Kind.SLOT, struct.pack("<I?", id_of(slot), clears), f"<{slot}>")

    def saved_list(self, slot: str) -> bytes:
        self.select_slot(slot)
        self.ask(Kind.GET_LIST, subject="--save-list")
        return self._exchange.answers[Kind.LIST]

    def feed(self, samples: Array, live: bool = False) -> None:
        """At the build's rate: the microphone, or rows of it and the playback."""
        self.feed_frames(as_given(self.build.audio, samples, self.build.hardware.rate), live)

    def feed_frames(self, data: bytes, live: bool = False) -> None:
        """The bytes that the hardware would give. `live` audio cannot wait for answers, so what is lost stays lost."""
        frame_bytes, overlapping = self.build.hardware.frame_bytes, live or not self.port
        size = _MOST_AUDIO_BYTES // frame_bytes * frame_bytes
        size = min(size, MESSAGE_SAMPLES * frame_bytes) if live else size
        with self._waiting():
            for start in range(0, len(data), size):
                self._exchange.send(
                    self._frames(data[start : start + size]), partial(_refuse, "the audio"), overlapping
                )
        self.settle()

    def audio(self, samples: Array) -> Message:
        return self._frames(as_given(self.build.audio, samples, self.build.hardware.rate))

    def finish(self) -> None:
        self.ask(Kind.FINISH)
        if self._exchange.lost_answers and self.can_trace:
            self.totals()

    def totals(self) -> bytes:
        """Each stage's latest checksum. Raises ResultLost unless all results and events since `listen` have arrived."""
        self.ask(Kind.GET_TOTALS)
        totals = self._exchange.answers[Kind.TOTALS]
        if sum(struct.unpack_from("<2I", totals)) > self._reports:
            raise ResultLost(f"{self.name}: a result was lost on the line; check the cable, and try again")
        return totals[8:]

    def levels(self) -> dict[str, int]:
        """The input levels since they were last asked for."""
        self.ask(Kind.GET_LEVELS, subject="--levels")
        return dict(zip(_LEVELS, struct.unpack_from("<2I4i", self._exchange.answers[Kind.LEVELS]), strict=True))

    def cycles(self) -> dict[str, int]:
        """What the audio has taken since this was last asked, by the processor's counter."""
        self.ask(Kind.GET_CYCLES, subject="--cycles")
        total, most = struct.unpack_from("<QI", self._exchange.answers[Kind.CYCLES])
        return {"cycles": total, "worst_message_cycles": most}

    def saved_profile(self) -> bytes:
        self.ask(Kind.GET_PROFILE)
        return self._exchange.answers[Kind.PROFILE]

    def ask(self, kind: Kind, contents: bytes = b"", subject: Subject = "a command") -> None:
        self.send(self.message(kind, contents), subject)
        self.settle()

    def message(self, kind: Kind, contents: bytes = b"") -> Message:
        self._number += 1
        return Message(kind, (self._number - 1) % 256, contents)

    def send(self, message: Message, subject: Subject) -> None:
        """Waits until the unit's ring has room."""
        with self._waiting():
            self._exchange.send(message, subject if callable(subject) else partial(_refuse, subject), not self.port)

    def write(self, data: bytes) -> None:
        self._line.write(data)

    def settle(self) -> None:
        with self._waiting():
            self._exchange.settle()

    def _frames(self, data: bytes) -> Message:
        first, self._sample = self._sample, (self._sample + len(data) // self.build.hardware.frame_bytes) % 2**32
        return self.message(Kind.FRAMES if self.build.audio else Kind.AUDIO, struct.pack("<I", first) + data)

    def _check_board(self) -> None:
        if difference := info_difference(self.build, self._exchange.answers[Kind.INFO]) or self.difference(0):
            raise UnitLost(f"{self.name}: runs other firmware than {self.elf}, as {difference}; flash that image")

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        self._exchange.patience_s = self.patience_s
        try:
            yield
        except Silence as silence:
            raise UnitLost(f"{self.name}: {self._describe(silence)}") from None

    def _describe(self, silence: Silence) -> str:
        wait = f"{self.patience_s:.0f} s"
        if not self.port:
            return f"hangs, and was stopped after {wait}; build it again"
        if Kind.INFO in self._exchange.answers:
            return f"the board has not answered for {wait}; check its cable and power, and reset it"
        baud = self.port.baud or self.build.hardware.baud
        trouble = f"what came in {wait} was no head unit's answer" if silence.noisy else f"nothing answered in {wait}"
        return f"{trouble}; check that this is the board's port, and that it runs {self.elf} at {baud:,} baud"

    def _act_on(self, message: Message) -> None:
        """Kinds of messages and of events that this release does not know are skipped."""
        self._reports += message.kind in (Kind.RESULT, Kind.EVENT)
        try:
            result = Result.from_decoder(message.contents.splitlines()) if message.kind == Kind.RESULT else None
            event = Event.from_decoder(message.contents) if message.kind == Kind.EVENT else None
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise UnitLost(f"{self.name}: sent a result that cannot be read ({error}); build it again") from error
        if result:
            self.on_result(result)
        elif event and self.on_event and event.event in _EVENTS:
            self.on_event(event)
        elif message.kind in (Kind.CHECKSUMS, Kind.VALUES):
            self.on_trace(message)
        elif message.kind == Kind.FAULT:
            fault, count = struct.unpack_from("<2I", message.contents)
            if fault == _CRASHED:
                address = int.from_bytes(message.contents[8:12], "little")
                raise UnitLost(str(crash(self.elf, self._firmware, address)))
            self.on_fault(f"{_FAULTS.get(fault, f'fault {fault}')}: {count}")


def _refuse(subject: str, status: int) -> None:
    raise DashvoxError(
        f"{subject}: the head unit refuses this, as {_bridge.status_text(-status)}; change it or the build"
    )
