"""Runs a build, to learn what its report says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dashvox.aliases import Array
from dashvox.checks.evaluation import Tally, add_noise
from dashvox.checks.verification import Verdict, Verifier
from dashvox.corpus import Utterance, load_samples
from dashvox.engines.instructions import Instructions
from dashvox.engines.native import Stream
from dashvox.files.audio import SAMPLE_RATE
from dashvox.results import Listening
from dashvox_codegen.folder import Build

SNRS_DB = 20, 10, 5, 0
AS_RECORDED = "as recorded"


@dataclass
class Facts:
    build: Build
    grammar: int
    recordings: list[str]  # that were verified and counted
    seconds: float
    verdicts: list[Verdict]
    binary_problems: list[str]
    instructions: Instructions
    tallies: dict[str, dict[str, Tally]] = field(default_factory=dict)  # by speaker and condition
    outcomes: list[tuple[float, bool]] = field(default_factory=list)  # confidence, and whether it is right


def stand_in_recording() -> dict[str, Array]:
    """For a report without recordings."""
    swell = np.sin(np.linspace(0, 3 * np.pi, 2 * SAMPLE_RATE)) ** 2
    return {
        "swelling noise, not speech": (np.random.default_rng(0).normal(0, 3000, len(swell)) * swell).astype(np.int16)
    }


def gather(
    build: Build, grammar: int, recordings: Mapping[str, Array], tests: Sequence[Utterance], noise: Array | None
) -> Facts:
    with Verifier(build) as verifier:
        verdicts = [verifier.check_tables(grammar)]
        verdicts += [verifier.check(name, samples, Listening(), grammar) for name, samples in recordings.items()]
        counts = (verifier.emulator.count(samples, Listening(), grammar)[1] for samples in recordings.values())
        seconds = sum(map(len, recordings.values())) / SAMPLE_RATE
        problems = list(verifier.check_binaries())
        facts = Facts(build, grammar, list(recordings), seconds, verdicts, problems, sum(counts, Instructions()))
    for utterance, samples in zip(tests, load_samples(tests), strict=True):
        versions = {AS_RECORDED: samples}
        if noise is not None:
            versions |= {f"{snr} dB": add_noise(samples, noise, snr, utterance.name) for snr in SNRS_DB}
        own = facts.tallies.setdefault("unnamed" if utterance.speaker == utterance.name else utterance.speaker, {})
        for condition, version in versions.items():
            (result,) = Stream(verifier.images[grammar], Listening()).decode(version)
            tally = Tally.of(utterance, result)
            own[condition] = own.get(condition, Tally()) + tally
            facts.outcomes.append((result.confidence if result.complete else -1.0, bool(tally.right and result.text)))
    return facts
