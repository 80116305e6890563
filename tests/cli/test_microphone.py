"""Live listening, with a mock of the audio library whose microphone plays real speech."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import soxr
from support import CARDS_GRAMMAR, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox, joined, json_lines

from dashvox.cli import live
from dashvox.files import microphone

DEVICES = [("Speakers", 0, 48_000), ("USB Mic", 2, 44_100), ("USB Mic 2", 1, 16_000), ("Busy", 1, 48_000)]


class Library:
    """All of the sound arrives at once, and then the device falls silent as if it were unplugged."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    default = SimpleNamespace(device=(1, 0))
    samples, overflows, is_open = joined([TEN_OF_CLUBS, SEVEN_OF_CLUBS])[0], False, False

    def query_devices(self):
        return [{"name": name, "max_input_channels": n, "default_samplerate": float(hz)} for name, n, hz in DEVICES]

    def InputStream(self, device, channels, callback, samplerate, blocksize, dtype):
        if DEVICES[device][0] == "Busy":
            raise self.PortAudioError("Device unavailable", -9985)
        sound = soxr.resample(self.samples / 32768, 16_000, DEVICES[device][2])
        reused = np.zeros((blocksize, channels), dtype)
        for block in sound[: len(sound) // blocksize * blocksize].reshape(-1, blocksize):
            reused[:, -1] = block
            callback(reused, blocksize, None, SimpleNamespace(input_overflow=self.overflows))
        return self

    def __enter__(self):
        self.is_open = True

    def __exit__(self, *exception):
        self.is_open = False


@pytest.fixture(autouse=True)
def library(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", mock := Library())
    monkeypatch.setattr(microphone, "_PATIENCE_S", 0.01)
    return mock


def test_they_are_listed():
    assert dashvox("microphones").stdout.splitlines()[:2] == [
        "mic:1   USB Mic (2 channels, 44,100 Hz); the default, mic",
        "mic:2   USB Mic 2 (1 channel, 16,000 Hz)",
    ]


@pytest.mark.parametrize(("name", "device"), [("mic", "USB Mic"), ("mic:2", "USB Mic 2"), ("mic:usb mic", "USB Mic")])
def test_recognize_listens_always(library, name, device):
    run = dashvox("recognize", "-g", CARDS_GRAMMAR, "--json", name, status=1)
    assert [(own["text"], own["accepted"]) for own in json_lines(run)] == [
        ("ten of clubs", True),
        ("seven of clubs", True),
    ]
    assert run.stderr.startswith(f"Listening to {device}. ") and "check its cable" in run.stderr
    assert "\r" not in run.stderr and not library.is_open


@pytest.mark.slow
def test_the_head_unit_listens(builds):
    run = dashvox("simulate", builds(), "--json", "mic", status=1)
    assert [own["text"] for own in json_lines(run)] == ["ten of clubs", "seven of clubs"]


def test_a_terminal_shows_the_level_of_the_named_channel(library, capsys, monkeypatch):
    library.samples = np.full(16_000, 1036)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    blocks = live.heard_blocks("mic", None, "-m")
    assert [next(blocks)[-1] for _ in range(5)][-1] == 1036
    blocks.close()
    assert capsys.readouterr().err.endswith(f"[{'#' * 15:30}] -30 dB\r\x1b[K\r\x1b[K") and not library.is_open


@pytest.mark.parametrize(
    ("level", "seconds", "overflows", "message"),
    [(0, 4, False, "unmute it"), (32767, 1, False, "lower its gain"), (9, 1, True, "lost"), (9, 31, False, "lost")],
)
def test_bad_sound_is_noted_once(library, level, seconds, overflows, message):
    library.samples, library.overflows = np.full(seconds * 16_000, level), overflows
    assert dashvox("recognize", "-g", CARDS_GRAMMAR, "mic:2", status=1).stderr.count(message) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mic:0"], "no microphone '0'"),
        (["mic:usb"], "choose one of: mic:1 (USB Mic), mic:2 (USB Mic 2)"),
        (["mic:busy"], "Busy: cannot be opened (Device unavailable)"),
        (["mic", TEN_OF_CLUBS], "give it alone"),
        (["mic", "--engine", "float"], "leave out --engine"),
    ],
)
def test_mistakes_are_named(arguments, message):
    assert message in dashvox("recognize", "-g", CARDS_GRAMMAR, *arguments, status=1).stderr


def test_without_the_library_a_file_of_that_name_is_still_read(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    monkeypatch.chdir(tmp_path)
    assert "pip install sounddevice" in dashvox("microphones", status=1).stderr
    assert "optional sounddevice" in dashvox("doctor").stdout
    (tmp_path / "mic").write_bytes(TEN_OF_CLUBS.read_bytes())
    assert "ten of clubs" in dashvox("recognize", "-g", CARDS_GRAMMAR, "mic").stdout
