"""What other sensitivities would make of the same results, and which to choose."""

from collections.abc import Iterable
from statistics import NormalDist
from typing import Any, NamedTuple

from dashvox.checks.evaluation import Findings, percent
from dashvox.checks.outcomes import Outcome
from dashvox.results import Listening

DEFAULT_MAX_WRONG = 1.0  # per cent
_CERTAINTY = 0.95


class Point(NamedTuple):
    """In per cent, but the first and the last."""

    sensitivity: float
    understood: float
    wrong: float
    strays: float  # accepted
    per_hour: float  # known only up to the sensitivity that was used


class Recommendation(NamedTuple):
    max_wrong: float
    point: Point | None  # None if no sensitivity understands anything within the limits
    wrong_at_most: float  # what the true share of wrong commands may be, given how few were tried

    def as_json(self) -> dict[str, Any]:
        if not self.point:
            return {"max_wrong": self.max_wrong, "sensitivity": None}
        figures = {f"{name}_percent": round(getattr(self.point, name), 2) for name in ("understood", "wrong")}
        return {"max_wrong": self.max_wrong, "sensitivity": self.point.sensitivity, **figures} | {
            "wrong_percent_at_most": round(self.wrong_at_most, 2)
        }

    def __str__(self) -> str:
        aim = f"For at most {self.max_wrong:g}% wrong"
        if not self.point:
            return f"{aim}, these recordings support no sensitivity."
        sensitivity, understood, wrong, *_ = self.point
        doubt = f" These recordings prove only that fewer than {self.wrong_at_most:.1f}% are wrong."
        advice = f"{aim}, use --sensitivity {sensitivity:g}: {understood:.1f}% understood, {wrong:.1f}% wrong."
        return advice + doubt * (self.wrong_at_most > self.max_wrong)


def curve(findings: Findings) -> list[Point]:
    """Up to 0.99. A confidence of zero also marks what no sensitivity accepts."""
    right, wrong = ([own for own in findings.commands if own.is_right == kind] for kind in (True, False))

    def point(step: int) -> Point:
        def count(outcomes: Iterable[Outcome]) -> int:
            return sum(round(1000 * own.result.confidence) >= 1000 - 10 * step for own in outcomes)

        shares = (percent(count(own), len(findings.commands)) for own in (right, wrong))
        strays = percent(count(findings.strays), len(findings.strays))
        return Point(step / 100, next(shares), next(shares), strays, findings.per_hour(count(findings.false_accepts)))

    return list(map(point, range(100)))


def recommend(findings: Findings, max_wrong: float | None, max_per_hour: float | None = None) -> Recommendation:
    """The one that understands most. Of equals, the least wrong, and then the nearest to the default."""
    most = DEFAULT_MAX_WRONG if max_wrong is None else max_wrong
    points = [own for own in curve(findings) if own.understood and max(own.wrong, own.strays) <= most]
    if not findings.strays:  # nothing shows what a higher one would let in
        points = [own for own in points if own.sensitivity <= max(findings.sensitivity, Listening.sensitivity)]
    if max_per_hour is not None:
        points = [own for own in points if own.sensitivity <= findings.sensitivity and own.per_hour <= max_per_hour]

    def rank(own: Point) -> tuple[float, float, float]:
        return -own.understood, own.wrong + own.strays, abs(own.sensitivity - Listening.sensitivity)

    best = min(points, key=rank, default=None)
    return Recommendation(most, best, 100 * _upper_bound(best.wrong / 100, len(findings.commands)) if best else 100.0)


def _upper_bound(share: float, count: int) -> float:
    """Wilson's, on one side."""
    slack = NormalDist().inv_cdf(_CERTAINTY) ** 2 / count
    return float((share + slack / 2 + (slack * share * (1 - share) + slack**2 / 4) ** 0.5) / (1 + slack))
