"""Offline voice control for cars. The names listed here are the public interface; docs/python.md describes them."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dashvox.adaptation.drivers.enrolment import Adaptation, adapt
    from dashvox.checks.verification import Proof, verify
    from dashvox.engines.native import Stream
    from dashvox.errors import DashvoxError
    from dashvox.files.audio import SAMPLE_RATE, read_audio
    from dashvox.recognizer import Recognizer
    from dashvox.results import Event, HeardWord, Listening, Reason, Result

__all__ = [
    "SAMPLE_RATE",
    "Adaptation",
    "DashvoxError",
    "Event",
    "HeardWord",
    "Listening",
    "Proof",
    "Reason",
    "Recognizer",
    "Result",
    "Stream",
    "adapt",
    "read_audio",
    "verify",
]
# Each is imported when it is first used, so that commands start fast.
_HOMES = {
    "errors": ["DashvoxError"],
    "files.audio": ["SAMPLE_RATE", "read_audio"],
    "results": ["Event", "HeardWord", "Listening", "Reason", "Result"],
    "engines.native": ["Stream"],
    "recognizer": ["Recognizer"],
    "checks.verification": ["Proof", "verify"],
    "adaptation.drivers.enrolment": ["Adaptation", "adapt"],
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or any misspelt name would pass the type check

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
