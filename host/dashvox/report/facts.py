"""Runs a build, to learn what its report says."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dashvox.aliases import Array
from dashvox.checks.verification import Verdict, Verifier
from dashvox.engines.emulator import CannotCount
from dashvox.engines.instructions import Instructions
from dashvox.files.audio import SAMPLE_RATE
from dashvox.results import Listening
from dashvox_codegen.folder import Build


@dataclass
class Facts:
    build: Build
    grammar: int
    recordings: list[str]  # that were verified and counted
    seconds: float
    verdicts: list[Verdict]
    binary_problems: list[str]
    instructions: Instructions
    uncounted: str  # why there are none, if so


def stand_in_recording() -> dict[str, Array]:
    """For a report without recordings."""
    swell = np.sin(np.linspace(0, 3 * np.pi, 2 * SAMPLE_RATE)) ** 2
    return {
        "swelling noise, not speech": (np.random.default_rng(0).normal(0, 3000, len(swell)) * swell).astype(np.int16)
    }


def gather(build: Build, grammar: int, recordings: Mapping[str, Array]) -> Facts:
    with Verifier(build) as verifier:
        verdicts = [verifier.check_tables(grammar)]
        verdicts += [verifier.check(name, samples, Listening(), grammar) for name, samples in recordings.items()]
        counts = (verifier.emulator.count(samples, Listening(), grammar)[1] for samples in recordings.values())
        try:
            instructions, uncounted = sum(counts, Instructions()), ""
        except CannotCount as refusal:
            instructions, uncounted = Instructions(), str(refusal)
        seconds = sum(map(len, recordings.values())) / SAMPLE_RATE
        problems = list(verifier.check_binaries())
    return Facts(build, grammar, list(recordings), seconds, verdicts, problems, instructions, uncounted)
