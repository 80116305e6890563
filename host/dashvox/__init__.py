"""Offline voice control for cars. The names listed here are the public interface; docs/python.md describes them."""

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
