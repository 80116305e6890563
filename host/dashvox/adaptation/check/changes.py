"""Compares the trials before and after a change: whether it is beyond chance, and whether it is a loss."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dashvox.adaptation.check.trials import Counts, Measure

_TWO_SIDED, _ONE_SIDED = 1.96, 1.64  # standard scores at 5%
_LEAST_UNDERSTOOD = 5.0  # per cent
_WRONG_WEIGHT = 2  # a wrong action costs as much as two refusals
_TOLERANCES = {Measure.UNDERSTOOD: 2.0, Measure.WRONG: 1.0, Measure.STRAY: 1.0}  # points


@dataclass(frozen=True)
class Change:
    """Of one measure on one set of speech, in per cent."""

    speech: str
    is_target: bool  # the speech that should gain, as against that which must not lose
    measure: Measure
    before: float
    after: float
    score: float  # the standard score of a paired sign-flip test; positive is better

    @classmethod
    def of(cls, speech: str, is_target: bool, measure: Measure, before: Counts, after: Counts) -> "Change":
        sums = np.bincount(before.groups, after.hits.astype(int) - before.hits)
        score = sums.sum() / max(np.linalg.norm(sums), 1) * (1 if measure == Measure.UNDERSTOOD else -1)
        return cls(speech, is_target, measure, 100 * before.hits.mean(), 100 * after.hits.mean(), float(score))

    @property
    def chance(self) -> str:
        if abs(self.score) < _TWO_SIDED:
            return "within chance"
        return f"{'better' if self.score > 0 else 'worse'}, beyond chance"

    @property
    def is_loss(self) -> bool:
        return self.score <= -_ONE_SIDED and abs(self.after - self.before) > _TOLERANCES[self.measure]


def net_gain(changes: Sequence[Change], on_target: bool = True) -> float:
    """Points understood on the target speech or on the other, less those of wrong actions."""
    weights = {Measure.UNDERSTOOD: 1, Measure.WRONG: -_WRONG_WEIGHT, Measure.STRAY: 0}
    return sum(weights[own.measure] * (own.after - own.before) for own in changes if own.is_target == on_target)


def loss_among(changes: Sequence[Change]) -> str:
    """What got worse; empty if nothing did."""
    # A start that refuses nearly all of a set has few false accepts there for that reason, so they are no standard.
    refused = {own.speech for own in changes if own.measure == Measure.UNDERSTOOD and own.before < _LEAST_UNDERSTOOD}
    if losses := [
        own for own in changes if own.is_loss and (own.measure == Measure.UNDERSTOOD or own.speech not in refused)
    ]:
        worst = min(losses, key=lambda own: own.score)
        return f"{worst.measure} went from {worst.before:.1f}% to {worst.after:.1f}% on {worst.speech}"
    if net_gain(changes) < -1e-9:
        return "it did more harm than good on the held-out speech"
    is_useless = any(own.is_target for own in changes) and net_gain(changes) < 1e-9
    if is_useless and net_gain(changes, on_target=False) < -1e-9:
        return "it gained nothing on the held-out speech, and did worse on the other"
    return ""


def table_of(changes: Sequence[Change]) -> Iterator[str]:
    for speech in dict.fromkeys(own.speech for own in changes):
        yield f"On {speech}:"
        for own in (own for own in changes if own.speech == speech):
            yield f"  {own.measure:<22} {own.before:5.1f}% -> {own.after:5.1f}%  {own.chance}"
