"""What an adapted model or a profile costs on a board: it is built, and run in QEMU."""

from typing import NamedTuple

import numpy as np

from dashvox.acoustics.profile import Profile
from dashvox.adaptation.check.commands import grammar_of
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.models import Experiment
from dashvox.building.book import BookWishes
from dashvox.building.firmware import build_firmware
from dashvox.compiler.pipeline import personalise
from dashvox.corpus import load_samples
from dashvox.engines.emulator import Emulator
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.notes import note
from dashvox.results import Listening
from dashvox_codegen.boards import find_board
from dashvox_codegen.folder import Budget

_SENTENCES, _HEARD_S = 30, 5


class Cost(NamedTuple):
    flash_bytes: int
    instructions_per_s: float


class CostMeter:
    def __init__(self, experiment: Experiment) -> None:
        inputs, held = experiment.inputs, experiment.held[:_SENTENCES]
        self._grammar = grammar_of(list(dict.fromkeys(own.take.words for own in held)), inputs.data.language)
        names = {own.name for own in held}
        recordings = load_samples(own for own in inputs.utterances if own.name in names)
        self._samples, self._inputs = np.concatenate(list(recordings))[: _HEARD_S * SAMPLE_RATE], inputs

    def measure(self, candidate: Candidate) -> Cost | None:
        """None, with a note, if the tools for that are missing."""
        (compiled,) = candidate.compile([self._grammar], self._inputs.request.lexicons)
        grammars = {
            "check": personalise(compiled, Profile.unpack(candidate.profile) if candidate.profile else None, False)
        }
        try:
            settings = find_board("cortex-a9"), 1, Budget(), BookWishes(None, None)
            build = build_firmware(self._inputs.scratch / "firmware", grammars, lambda _: grammars, *settings)
            with Emulator(build) as emulator:
                counted = emulator.count(self._samples, Listening())[1]
        except DashvoxError as error:
            note(f"the costs are not measured, as {error}")
            return None
        return Cost(build.manifest["flash_bytes"], counted.total * SAMPLE_RATE / len(self._samples))
