"""Runs a build, to learn what its report says."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dashvox.aliases import Array
from dashvox.checks.verification import Verdict, Verifier
from dashvox.engines.emulator import CannotCount
from dashvox.engines.instructions import Instructions
from dashvox.results import Listening
from dashvox_codegen.folder import Build


@dataclass
class Facts:
    build: Build
    grammar: int
    listening: Listening
    recordings: list[str]  # that were verified and counted
    seconds: float
    verdicts: list[Verdict]
    binary_problems: list[str]
    instructions: Instructions
    uncounted: str  # why there are none, if so


def stand_in_recording(rate: int) -> dict[str, Array]:
    """For a report without recordings."""
    swell = np.sin(np.linspace(0, 3 * np.pi, 2 * rate)) ** 2
    return {
        "swelling noise, not speech": (np.random.default_rng(0).normal(0, 3000, len(swell)) * swell).astype(np.int16)
    }


def gather(build: Build, grammar: int, recordings: Mapping[str, bytes], listening: Listening) -> Facts:
    """The recordings are as the build's hardware gives them."""
    with Verifier(build) as verifier:
        verdicts = [verifier.check_tables(grammar)]
        verdicts += [verifier.check(name, data, listening, grammar) for name, data in recordings.items()]
        counts = (verifier.emulator.count(data, listening, grammar)[1] for data in recordings.values())
        try:
            instructions, uncounted = sum(counts, Instructions()), ""
        except CannotCount as refusal:
            instructions, uncounted = Instructions(), str(refusal)
        seconds = sum(map(len, recordings.values())) / build.hardware.bytes_per_second
        problems = list(verifier.check_binaries())
    return Facts(build, grammar, listening, list(recordings), seconds, verdicts, problems, instructions, uncounted)
