"""Runs the check on a method's result, and on ever more cautious ones until there is no loss."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from dashvox.acoustics.interpolation import can_interpolate, interpolated
from dashvox.acoustics.model import Model
from dashvox.adaptation.check.changes import Change, loss_among, table_of
from dashvox.adaptation.check.trials import Candidate, Counts, Measure, Trials

Attempt = tuple[str, Candidate]  # with what it is, in words that follow "backed off to"
SHARES = {0.5: "half of the change", 0.25: "a quarter of the change"}


class CheckedSpeech(NamedTuple):
    name: str
    trials: Trials
    is_target: bool


@dataclass(frozen=True)
class Checked:
    candidate: Candidate
    changes: Sequence[Change] = ()  # of `candidate`; or of the plain result, if the start is kept
    loss: str = ""  # of the plain result; or why there is none
    backed_off_to: str = ""
    is_unchanged: bool = False
    is_refitted: bool = False  # on all of the data, after the check

    def lines(self) -> Iterator[str]:
        yield from table_of(self.changes)
        if self.is_unchanged:
            yield f"Backed off to no change, because {self.loss}." + " --force keeps that result." * bool(self.changes)
        elif self.backed_off_to:
            yield f"Backed off to {self.backed_off_to}, shown above, because at first {self.loss}."
        elif self.loss:
            yield f"This result is kept as you asked, although {self.loss}."
        if self.is_refitted:
            yield "So much of the data was held out that the method was then run again on all of it."


class Check:
    def __init__(self, start: Model, speech: Sequence[CheckedSpeech], second_pass: bool = False) -> None:
        """With `second_pass`, the start and every candidate are decoded with it."""
        self.start, self._speech = Candidate(start, second_pass=second_pass), speech

    def changes(self, candidate: Candidate) -> list[Change]:
        candidate = replace(candidate, second_pass=True) if self.start.second_pass else candidate
        return [
            Change.of(own.name, own.is_target, measure, before[measure], after)
            for own, before in zip(self._speech, self._before, strict=True)
            for measure, after in own.trials.run(candidate).items()
        ]

    def settle(self, attempts: Iterable[Attempt], force: bool = False) -> Checked:
        """The first of `attempts` is the plain result. The others are made only if they are needed."""
        plain = None
        for description, candidate in attempts:
            changes = self.changes(candidate)
            if not plain:
                plain = Checked(candidate, changes, loss_among(changes))
                if force or not plain.loss:
                    return plain
            elif not loss_among(changes):
                return Checked(candidate, changes, plain.loss, description)
        assert plain
        return replace(plain, candidate=self.start, is_unchanged=True)

    @cached_property
    def _before(self) -> list[dict[Measure, Counts]]:
        return [own.trials.run(self.start) for own in self._speech]


def towards_start(start: Model, result: Model) -> Iterator[Attempt]:
    """The result; then with the start's confidence model; then part of the way, if there is a way between the two."""
    yield "", Candidate(result)
    if (result.calibration, result.by_language) != (start.calibration, start.by_language):
        result = replace(
            result, calibration=start.calibration, by_language=start.by_language, additional=start.additional
        )
        yield "the former confidence model", Candidate(result)
    if can_interpolate(start, result):
        yield from ((text, Candidate(interpolated(start, result, share))) for share, text in SHARES.items())
