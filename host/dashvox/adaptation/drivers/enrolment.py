"""Enrolment speech to a driver's profile."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dashvox.aliases import PathLike
from dashvox.corpus import read_speaker
from dashvox.errors import DashvoxError


@dataclass(frozen=True)
class Adaptation:
    profile: bytes  # the contents of a profile file
    methods: tuple[str, ...]  # empty if it backed off
    surprises: dict[tuple[str, ...], float]  # nats per step on recordings left out of the fit, by the methods tried
    left_out: list[str]  # recordings that do not fit their transcripts
    reason: str  # why it backed off
    unheard: list[str]  # the phones that the enrolment lacks


def adapt(
    data: PathLike,
    *,
    speaker: str | None = None,
    model: PathLike | None = None,
    language: str = "en",
    lexicons: Sequence[PathLike] = (),
    methods: Sequence[str] = (),
    reference: PathLike | None = None,
    choice: str = "centroid",
) -> Adaptation:
    """Without `methods`, cross-validation picks them. The arguments are those of `dashvox adapt`."""
    # These are imported late, to keep start-up fast.
    from dashvox.adaptation.drivers import selection
    from dashvox.adaptation.drivers.references import Choice, References
    from dashvox.adaptation.speech import aligned_speech, open_speech

    for given, known in ((choice, list(map(str, Choice))), *((method, list(selection.METHODS)) for method in methods)):
        if given not in known:
            raise DashvoxError(f"{given}: is unknown; choose one of: {', '.join(known)}")
    name, files = model and os.fspath(model), list(map(Path, lexicons))
    aligner, takes = open_speech(name or None, read_speaker(Path(data), speaker), language, files)
    available = dict(selection.METHODS)
    if reference:
        examples = aligned_speech(name or None, Path(reference), language, files)[1]
        available["correlation"] = References(aligner.model, examples, Choice(choice)).adapt
    found = selection.adapt(aligner, takes, tuple(methods) or None, available)
    profile = found.voice.profile(aligner.model).pack()
    return Adaptation(profile, found.chain, found.surprises, found.left_out, found.reason, found.unheard)
