"""What has changed since a baseline, and whether chance explains it."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashvox.checks.baseline import Baseline, Entry, entries_of
from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Kind
from dashvox.errors import DashvoxError

_SIGNIFICANCE = 0.05
_TITLES = {"understood": "Understood", "wrong": "Wrong actions", "per_hour": "False accepts per hour"}
_WORST_FIRST = Kind.WRONG, Kind.REFUSED, Kind.UNDERSTOOD


class Pair(NamedTuple):
    """One utterance, then and now."""

    before: Entry
    after: Entry

    @property
    def has_changed(self) -> bool:
        """Its outcome, or else the wrong action that it leads to."""
        is_other_action = self.after.outcome == Kind.WRONG and self.before.heard != self.after.heard
        return self.before.outcome != self.after.outcome or is_other_action

    @property
    def gain(self) -> int:
        return _WORST_FIRST.index(self.after.outcome) - _WORST_FIRST.index(self.before.outcome)

    def as_json(self) -> dict[str, Any]:
        sides = {name: {"outcome": own.outcome, "heard": own.heard} for name, own in self._asdict().items()}
        return {"file": self.after.file, "is_command": self.after.is_command, **sides}

    def __str__(self) -> str:
        before, after = (f"{own.outcome}{f', heard {own.heard}' * bool(own.heard)}" for own in self)
        return f"{self.after.file}: was {before}; is {after}"


class Difference(NamedTuple):
    before: float
    after: float
    p: float  # two-sided: how often chance alone gives a difference this large
    better: int | None = None  # utterances; None for a rate
    worse: int | None = None

    @property
    def beyond_chance(self) -> bool:
        return self.p < _SIGNIFICANCE

    def __str__(self) -> str:
        split = "" if self.better is None else f", with {self.better:,} better and {self.worse:,} worse"
        verdict = f"{'beyond' if self.beyond_chance else 'within'} chance (p = {self.p:.2g})"
        return f"from {self.before:,} to {self.after:,}{split}; that is {verdict}"


@dataclass(frozen=True)
class Comparison:
    baseline: Baseline
    compared: int  # utterances that both have
    only_before: int
    only_after: int
    changed: list[Pair]  # the greatest losses first
    differences: dict[str, Difference]  # of "understood", "wrong" and "per_hour", as far as both measured them

    def as_json(self) -> dict[str, Any]:
        counts = {name: getattr(self, name) for name in ("compared", "only_before", "only_after")}
        differences = {
            name: own._asdict() | {"beyond_chance": own.beyond_chance} for name, own in self.differences.items()
        }
        return counts | differences | {"changed": [pair.as_json() for pair in self.changed]}

    def summary(self) -> list[str]:
        lines = [f"Against {self.baseline.path}: {len(self.changed):,} of {self.compared:,} utterances changed"]
        if self.only_before or self.only_after:
            lines.append(f"Not compared: {self.only_before:,} that only it has, and {self.only_after:,} that it lacks")
        return lines + [f"{_TITLES[name]}: {own}" for name, own in self.differences.items()]

    def lines(self) -> list[str]:
        return [*self.summary(), *(f"  {pair}" for pair in self.changed)]


def compare(baseline: Baseline, findings: Findings) -> Comparison:
    present = entries_of(findings)
    earlier = baseline.entries_for(present)
    pairs, differences = _paired(earlier, present), {}
    if commands := [pair for pair in pairs if pair.after.is_command]:
        differences["understood"] = _mcnemar(commands, Kind.UNDERSTOOD)
    if pairs:
        differences["wrong"] = _mcnemar(pairs, Kind.WRONG)
    if baseline.idle_hours and findings.idle_hours:
        differences["per_hour"] = _of_rates(baseline, len(findings.false_accepts), findings.idle_hours)
    if not differences:
        raise DashvoxError(f"{baseline.path}: has none of these recordings; give the same --data, --reject or --idle")
    changed = sorted((pair for pair in pairs if pair.has_changed), key=lambda pair: pair.gain)
    return Comparison(baseline, len(pairs), len(earlier) - len(pairs), len(present) - len(pairs), changed, differences)


def _paired(earlier: Sequence[Entry], present: Sequence[Entry]) -> list[Pair]:
    """By both audio and path, then by the audio alone, as after a move, and last by the path alone."""
    partners: dict[int, int] = {}
    for fields in ("id", "file"), ("id",), ("file",):
        waiting, taken = defaultdict[tuple[object, ...], deque[int]](deque), set(partners.values())
        for number, entry in enumerate(earlier):
            if number not in taken:
                waiting[entry.is_command, *(getattr(entry, name) for name in fields)].append(number)
        for number, entry in enumerate(present):
            alike = waiting[entry.is_command, *(getattr(entry, name) for name in fields)]
            if alike and number not in partners:
                partners[number] = alike.popleft()
    return [Pair(earlier[partners[number]], present[number]) for number in sorted(partners)]


def _mcnemar(pairs: Sequence[Pair], kind: Kind) -> Difference:
    """McNemar's exact test: by chance alone, an utterance is as likely to enter `kind` as to leave it."""
    flags = [(pair.before.outcome == kind, pair.after.outcome == kind) for pair in pairs]
    before, after = map(sum, zip(*flags, strict=True))
    entered, left = flags.count((False, True)), flags.count((True, False))
    better, worse = (entered, left) if kind == Kind.UNDERSTOOD else (left, entered)
    return Difference(before, after, _binomial_p(better, worse, 0.5), better, worse)


def _of_rates(baseline: Baseline, accepted: int, hours: float) -> Difference:
    """The exact test of two Poisson rates: by chance alone, the false accepts divide as the hours do."""
    rates = round(baseline.idle_accepted / baseline.idle_hours, 2), round(accepted / hours, 2)
    p = _binomial_p(baseline.idle_accepted, accepted, baseline.idle_hours / (baseline.idle_hours + hours))
    return Difference(*rates, p)


def _binomial_p(successes: int, failures: int, chance: float) -> float:
    if not successes + failures:
        return 1.0
    from scipy.stats import binomtest  # late, as it takes a second

    return float(binomtest(successes, successes + failures, chance).pvalue)
