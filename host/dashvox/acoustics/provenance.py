"""Where a model comes from: the steps that made it of others, and the credits of the data that those had heard."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Credit(NamedTuple):
    work: str
    authors: str
    licence: str  # SPDX's name for it, where there is one


class Step(NamedTuple):
    parent: str  # a built-in model's name, or a file's
    parent_sha256: str
    command: str
    data_sha256: str | None  # of the transcripts and recordings; None if the command had none


@dataclass(frozen=True)
class Provenance:
    steps: tuple[Step, ...] = ()  # the first comes first
    origin: str | None = None  # the built-in model at the start, if there was one
    credits: tuple[Credit, ...] = ()  # of the origin, as they were then

    def stored(self) -> dict[str, Any]:
        steps, credits = ([own._asdict() for own in rows] for rows in (self.steps, self.credits))
        return {"steps": steps, "origin": self.origin, "credits": credits}

    @classmethod
    def of_stored(cls, fields: Mapping[str, Any]) -> "Provenance":
        steps = tuple(Step(*(own[name] for name in Step._fields)) for own in fields["steps"])
        credits = tuple(Credit(*(str(own[name]) for name in Credit._fields)) for own in fields["credits"])
        return cls(steps, fields["origin"], credits)
