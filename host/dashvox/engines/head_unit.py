"""The head-unit application in QEMU, driven over its UART."""

import os
import select
import struct
import subprocess
import tempfile
from collections import deque
from collections.abc import Callable
from typing import Self

from dashvox import _bridge
from dashvox.aliases import Array
from dashvox.engines.emulator import crash, qemu_command
from dashvox.engines.intake import as_given
from dashvox.engines.serial_link import Kind, Message, Receiver
from dashvox.errors import DashvoxError
from dashvox.results import Event, Listener, Listening, Result
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.folder import Build

MESSAGE_SAMPLES = 320
_MOST_AUDIO_BYTES = 2396
_LEVELS = "frames", "clipped", "peak", "root_mean_square", "playback_peak", "echo_delay_ms"
_PATIENCE_S = 30.0
_CRASHED = 4
_FAULTS = {1: "damaged messages", 2: "lost messages", 3: "bytes lost to an overrun"}
Subject = str | Callable[[int], None]  # what to call a message if it is refused, or what then takes its negated status


class HeadUnit:
    """Results, events and reports of faults are passed on as they arrive."""

    def __init__(
        self,
        build: Build,
        on_result: Callable[[Result], None],
        on_fault: Callable[[str], None],
        on_event: Listener | None = None,
    ) -> None:
        self.on_event, self._levels = on_event, b""
        self._audio, self._hardware = build.audio, build.hardware
        self.elf, self.on_result, self.on_fault = build.folder / "head-unit.elf", on_result, on_fault
        if not build.manifest.get("head_unit"):
            raise DashvoxError(f"{build.folder}: has no head unit; give its board a uart.c, and build it again")
        self._firmware = read_firmware(self.elf)
        command = qemu_command(build, self.elf, "-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart")
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115  (closed on exit)
        self._qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors)
        self._receiver, self._number, self._sample = Receiver(), 0, 0
        self._unanswered: deque[tuple[int, int, Subject]] = deque()  # number, bytes and subject
        self._ring_bytes, self._profile = 0, b""
        self.most_contacts, self.book = 0, b""  # from the last INFO and BOOK
        self.patience_s = _PATIENCE_S

    def __enter__(self) -> Self:
        try:
            while not self._ring_bytes:
                self._receive()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._qemu.kill()
        self._qemu.communicate()
        self._errors.close()

    def hello(self) -> None:
        """Gets in step again after messages were sent with no regard for the ring: asks until there is an answer."""
        assert self._qemu.stdout
        self._unanswered.clear()
        self.send(self.message(Kind.HELLO), "the greeting")
        while self._unanswered:
            if len(self._unanswered) > _PATIENCE_S or select.select([self._qemu.stdout], [], [], 1)[0]:
                self._receive()
            else:
                self.send(self.message(Kind.HELLO), "the greeting")

    def listen(self, listening: Listening) -> None:
        settings = (
            listening.always_on,
            listening.nbest,
            listening.sensitivity_thousandths,
            listening.trailing_silence_ms,
            self.on_event is not None,
            listening.wake_sensitivity_thousandths,
            listening.wake_wait_ms,
            listening.follow_up_ms,
        )
        self._sample = 0
        options = bytes([listening.option_bits] if listening.option_bits else [])
        self.ask(Kind.LISTEN, struct.pack("<2B2HB3H", *settings) + options, f"--nbest {listening.nbest}")
        if self._audio:
            self.ask(Kind.FRAMES)

    def feed(self, samples: Array) -> None:
        """At the build's rate: the microphone, or rows of it and the playback."""
        size = min(MESSAGE_SAMPLES, _MOST_AUDIO_BYTES // self._hardware.frame_bytes)
        for start in range(0, len(samples), size):
            self.send(self.audio(samples[start : start + size]), "the audio")
        self.settle()

    def audio(self, samples: Array) -> Message:
        first, self._sample = self._sample, (self._sample + len(samples)) % 2**32
        data = as_given(self._audio, samples, self._hardware.rate)
        return self.message(Kind.FRAMES if self._audio else Kind.AUDIO, struct.pack("<I", first) + data)

    def levels(self) -> dict[str, int]:
        """The input levels since they were last asked for."""
        self.ask(Kind.GET_LEVELS, subject="--levels")
        return dict(zip(_LEVELS, struct.unpack_from("<2I4i", self._levels), strict=True))

    def saved_profile(self) -> bytes:
        self.ask(Kind.GET_PROFILE)
        return self._profile

    def ask(self, kind: Kind, contents: bytes = b"", subject: Subject = "a command") -> None:
        self.send(self.message(kind, contents), subject)
        self.settle()

    def message(self, kind: Kind, contents: bytes = b"") -> Message:
        self._number += 1
        return Message(kind, (self._number - 1) % 256, contents)

    def send(self, message: Message, subject: Subject) -> None:
        """Waits until the unit's ring has room."""
        frame = message.frame()
        while self._unanswered and len(frame) + sum(size for _, size, _ in self._unanswered) > self._ring_bytes:
            self._receive()
        while len(self._unanswered) > 100:  # so that message numbers do not wrap around
            self._receive()
        self._unanswered.append((message.number, len(frame), subject))
        self.write(frame)

    def write(self, data: bytes) -> None:
        assert self._qemu.stdin
        try:
            self._qemu.stdin.write(data)
            self._qemu.stdin.flush()
        except BrokenPipeError:
            raise self._stopped() from None

    def settle(self) -> None:
        while self._unanswered:
            self._receive()

    def _receive(self) -> None:
        assert self._qemu.stdout
        if not select.select([self._qemu.stdout], [], [], self.patience_s)[0]:
            raise DashvoxError(f"{self.elf}: hangs, and was stopped after {self.patience_s:.0f} s; build it again")
        if not (data := os.read(self._qemu.stdout.fileno(), 1 << 16)):
            raise self._stopped()
        for message in self._receiver.take(data):
            self._act_on(message)

    def _act_on(self, message: Message | None) -> None:
        match message:
            case None:
                self.on_fault("damaged answers: 1")
            case Message(Kind.INFO, _, contents):
                self._ring_bytes = struct.unpack_from("<2H", contents)[1]
                self.most_contacts = struct.unpack_from("<5H", contents)[4]
            case Message(Kind.BOOK, _, contents):
                self.book = contents
            case Message(Kind.RESULT, _, contents):
                self.on_result(Result.from_decoder(contents.splitlines()))
            case Message(Kind.EVENT, _, contents) if self.on_event:
                self.on_event(Event.from_decoder(contents))
            case Message(Kind.PROFILE, _, contents):
                self._profile = contents
            case Message(Kind.LEVELS, _, contents):
                self._levels = contents
            case Message(Kind.FAULT, _, contents):
                fault, count = struct.unpack_from("<2I", contents)
                if fault == _CRASHED:
                    raise crash(self.elf, self._firmware, int.from_bytes(contents[8:12], "little"))
                self.on_fault(f"{_FAULTS.get(fault, f'fault {fault}')}: {count}")
            case Message(Kind.DONE, _, contents) if any(waiting[0] == contents[0] for waiting in self._unanswered):
                while (answered := self._unanswered.popleft())[0] != contents[0]:
                    pass
                if contents[1] and callable(answered[2]):
                    answered[2](contents[1])
                elif contents[1]:
                    reason = _bridge.status_text(-contents[1])
                    raise DashvoxError(
                        f"{answered[2]}: the head unit refuses this, as {reason}; change it or the build"
                    )

    def _stopped(self) -> DashvoxError:
        self._errors.seek(0)
        return DashvoxError(f"{self.elf}: failed in QEMU ({self._errors.read().decode().strip()}); build it again")
