"""Enrolment speech to a driver's profile."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dashvox.aliases import PathLike


@dataclass(frozen=True)
class Adaptation:
    profile: bytes  # the contents of a profile file
    methods: tuple[str, ...]  # empty if it backed off
    surprises: dict[tuple[str, ...], float]  # nats per step on recordings left out of the fit, by the methods tried
    left_out: list[str]  # recordings that do not fit their transcripts
    reason: str  # why it backed off
    unheard: list[str]  # the phones that the enrolment lacks
    check: str = ""  # what is understood before and after, as the command prints it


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
    pool: bool = False,
    keep: Sequence[PathLike] = (),
    force: bool | None = None,
) -> Adaptation:
    """Without `methods`, cross-validation picks them. The arguments are those of `dashvox adapt`.

    `methods` that are named are applied even after a loss, as programs of earlier releases expect, unless `force`
    is False.
    """
    # These are imported late, to keep start-up fast.
    from dashvox.adaptation.drivers.profiles import enrol, open_enrolment
    from dashvox.adaptation.speech import Request

    request = Request(
        model=os.fspath(model) if model else None,
        language=language,
        lexicons=list(map(Path, lexicons)),
        keep=list(map(Path, keep)),
        force=bool(methods) if force is None else force,
    )
    found = enrol(
        open_enrolment(request, Path(data), speaker, pool), methods, Path(reference) if reference else None, choice
    )
    reason = "" if found.chain else found.checked.loss
    return Adaptation(
        found.profile,
        found.chain,
        found.surprises,
        found.left_out,
        reason,
        found.unheard,
        "\n".join(found.checked.lines()),
    )
