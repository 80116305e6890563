"""The fixtures of the second release, commit 3b2e824, and the speech and settings of their recorded results."""

import numpy as np
from release.stored import GRAMMAR, speech
from support import FIXTURES, SEVEN_OF_CLUBS, TEN_OF_CLUBS, dashvox

from dashvox import Listening, read_audio

STORED = FIXTURES / "3b2e824"
BUILT_IN = "en", "en-small", "en-lda", "europe"
WAKE = "ten of clubs"
ALWAYS_ON = Listening(
    always_on=True, nbest=2, trailing_silence_ms=570, wake_sensitivity=0.6, wake_wait_ms=3000, follow_up_ms=500
)
ALWAYS_ON_FLAGS = "--stream --nbest 2 --trailing-silence 570 --wake-sensitivity 0.6 --wake-wait 3000 --follow-up 500"
RATE = 8000  # of the build's hardware; a low one, as QEMU's UART is slow
NAMES = "Siobhán O'Neil", "Dr Zoë Weber-Lund", "BBC 4", "Route 101", "Zorblax"


def build(folder, stored=STORED):
    """Builds three grammars with a wake phrase, a reserved slot, G2P, a converter and an echo canceller."""
    grammars = "-g", GRAMMAR, "-g", STORED / "phone.jsgf", "-g", STORED / "book.jsgf"
    lists = "--list", f"person={STORED / 'people.vcf'}", "--list", f"place={stored / 'places.txt'}"
    contacts = "--reserve", "contact", "--max-contacts", 20, "--spelling"
    audio = "--channels", "mp", "--rate", RATE, "--samples", "s24"
    chosen = "--model", stored / "net.dvm", "--board", STORED / "board/board.toml", "--wake", WAKE, "--nbest", 2
    dashvox("build", *grammars, *lists, *contacts, *audio, *chosen, "-o", folder)
    return folder


def conversation():
    """The wake phrase, a command, and a pause in which the follow-up runs out."""
    samples = speech("always-on")
    return np.concatenate([samples, samples[:20_000]])


def named(recording):
    """The wake phrase and then a command, for push-to-talk."""
    return np.concatenate([read_audio(TEN_OF_CLUBS), read_audio(recording)])


def at_hardware_rate(samples):
    """Rows of the microphone and a silent playback at RATE. Pairs are averaged, so no library's resampler counts."""
    microphone = samples[: len(samples) // 2 * 2].reshape(-1, 2).sum(axis=1) // 2
    return np.column_stack([microphone, 0 * microphone]).astype(np.int16)


def as_frames(samples):
    """The same as the hardware gives it, with three bytes for each sample."""
    return (at_hardware_rate(samples).astype("<i4") << 8).view(np.uint8).reshape(-1, 4)[:, :3].tobytes()


def trials():
    """For each name: the grammar's number in the build, the speech, and how to listen."""
    return {
        "wake": (0, conversation(), ALWAYS_ON),
        "ambiguous": (2, named(TEN_OF_CLUBS), Listening()),
        "person": (2, named(SEVEN_OF_CLUBS), Listening()),
    }
