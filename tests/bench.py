"""A stand-in for a board on a test bench: QEMU's head unit behind a pseudo-terminal or a local terminal server."""

import os
import select
import socket
import subprocess
import threading
import tty
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import serial.rfc2217

from dashvox.engines.emulator import qemu_command
from dashvox.engines.serial_link import Receiver
from dashvox_codegen.folder import open_build


def unchanged(message):
    return message.frame()


class Unplugged(Exception):
    """A line raises this to take the port away."""


@contextmanager
def terminal():
    """Its far end, and the name of its device."""
    far, near = os.openpty()
    tty.setraw(near)
    with os.fdopen(far, "r+b", 0) as end, os.fdopen(near, "r+b", 0):
        yield end, os.ttyname(near)


@contextmanager
def board(folder, line=unchanged, scheme=None):
    """Gives the port's name. `line` makes the bytes that arrive out of each message, in either direction."""
    command = qemu_command(open_build(folder), folder / "head-unit.elf", "-serial", "stdio")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with ExitStack() as stack:
        qemu = stack.enter_context(subprocess.Popen(command, bufsize=0, **pipes))
        starting = Receiver()
        while not starting.take(data := qemu.stdout.read(100)):  # a board has long been on when a client comes
            assert data
        if scheme:
            server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            name, relay = f"{scheme}://127.0.0.1:{server.getsockname()[1]}", lambda: _serve(server, qemu, line, scheme)
        else:
            far, name = stack.enter_context(terminal())
            relay = lambda: _relay(far, qemu, line)  # noqa: E731
        (thread := threading.Thread(target=relay, daemon=True)).start()
        stack.callback(thread.join)
        stack.callback(qemu.kill)
        yield name


def _serve(server, qemu, line, scheme):
    if server not in select.select([server, qemu.stdout], [], [])[0]:
        return
    with server.accept()[0] as connection, connection.makefile("rwb", 0) as far:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        telnet = scheme == "rfc2217" and serial.rfc2217.PortManager(serial.serial_for_url("loop://"), far)
        _relay(far, qemu, line, telnet)


def _relay(far, qemu, line, telnet=None):
    telnet = telnet or SimpleNamespace(filter=lambda data: [data], escape=lambda data: [data])
    inward, outward = Receiver(), Receiver()
    try:
        while data := (source := select.select([far, qemu.stdout], [], [])[0][0]).read(1 << 16):
            if source is far:
                qemu.stdin.write(b"".join(map(line, inward.take(b"".join(telnet.filter(data))))))
            else:
                far.write(b"".join(telnet.escape(b"".join(map(line, outward.take(data))))))
    except (Unplugged, OSError):
        far.close()
