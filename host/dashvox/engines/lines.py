"""The byte streams that lead to a head unit: QEMU's UART, or a board's serial port."""

import os
import select
import subprocess
import tempfile
from contextlib import suppress
from typing import NamedTuple, Protocol

from dashvox.engines.emulator import qemu_command, qemu_errors
from dashvox.errors import DashvoxError
from dashvox_codegen.folder import Build

_POLL_S = 0.05
_WRITE_S = 5.0


class UnitLost(DashvoxError):
    """The head unit cannot be reached, or is not the right one."""


class Port(NamedTuple):
    device: str  # a device's name, or a URL that pyserial knows
    baud: int | None = None  # None for the build's


def port_of(device: str | None, baud: int | None) -> Port | None:
    if device is None and baud is not None:
        raise DashvoxError("--baud: is for a real board; name its serial port with --port")
    if baud is not None and baud <= 0:
        raise DashvoxError(f"--baud {baud}: is no rate; give that of the board's UART, such as 460800")
    return None if device is None else Port(device, baud)


class Line(Protocol):
    name: str

    def read(self) -> bytes:
        """What has arrived; nothing if nothing does for a moment."""

    def write(self, data: bytes) -> None: ...

    def close(self) -> None: ...


class QemuLine:
    def __init__(self, build: Build) -> None:
        elf = build.folder / "head-unit.elf"
        command = qemu_command(build, elf, "-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart")
        self.name, self._errors = str(elf), tempfile.TemporaryFile()  # noqa: SIM115  (closed by close)
        self._qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors)

    def read(self) -> bytes:
        assert self._qemu.stdout
        if not select.select([self._qemu.stdout], [], [], _POLL_S)[0]:
            return b""
        if not (data := os.read(self._qemu.stdout.fileno(), 1 << 16)):
            raise self._stopped()
        return data

    def write(self, data: bytes) -> None:
        assert self._qemu.stdin
        try:
            self._qemu.stdin.write(data)
            self._qemu.stdin.flush()
        except BrokenPipeError:
            raise self._stopped() from None

    def close(self) -> None:
        self._qemu.kill()
        self._qemu.communicate()
        self._errors.close()

    def _stopped(self) -> UnitLost:
        status = self._qemu.wait()
        self._errors.seek(0)
        return UnitLost(f"{self.name}: failed in QEMU ({qemu_errors(self._errors.read(), status)}); build it again")


class SerialLine:
    def __init__(self, device: str, baud: int) -> None:
        import serial  # here, so that commands without a port start fast

        self.name = device
        write_s = None if device.lower().startswith("rfc2217://") else _WRITE_S  # its socket has a limit of its own
        try:
            self._port = serial.serial_for_url(device, baud, timeout=_POLL_S, write_timeout=write_s, exclusive=True)
        except (OSError, ValueError, OverflowError, LookupError, TypeError) as error:
            raise UnitLost(
                f"{device}: cannot be opened ({_cause(error)}); check its name, that the board is plugged in, "
                "that you may use the port, and that no other program does"
            ) from error

    def read(self) -> bytes:
        try:
            data = bytearray(self._port.read(1))
            while data and len(data) < 1 << 12 and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
            return bytes(data)
        except OSError as error:
            raise self._gone() from error

    def write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError as error:
            raise self._gone() from error

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _gone(self) -> UnitLost:
        return UnitLost(f"{self.name}: the connection broke; check the board's cable and power")


def _cause(error: BaseException) -> str:
    """pyserial wraps the system's error in a text that repeats the port's name."""
    inner = error.__context__
    return inner.strerror if isinstance(inner, OSError) and inner.strerror else str(error)
