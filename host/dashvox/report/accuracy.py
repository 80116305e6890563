"""What a build makes of test recordings, for its report."""

from dataclasses import dataclass

from dashvox.aliases import Array
from dashvox.checks.advice import Change, cause_of, changes
from dashvox.checks.baseline import Baseline
from dashvox.checks.baseline_changes import Comparison, compare
from dashvox.checks.evaluation import UNNAMED, Evaluator, Findings, Recordings, Tally
from dashvox.checks.noise import mixer
from dashvox.checks.outcomes import Outcome
from dashvox.checks.reserved import ReservedSlots
from dashvox.checks.sensitivity import Point, Recommendation, curve, recommend

SNRS_DB = 20, 10, 5, 0


@dataclass(frozen=True)
class Accuracy:
    findings: Findings  # of the recordings as they are, like the next four
    changes: list[Change]
    mistakes: list[tuple[Outcome, str]]  # each with its cause
    recommended: Recommendation
    curve: list[Point]
    conditions: dict[str, Findings]
    reserved: ReservedSlots | None
    comparison: Comparison | None

    def rows(self) -> list[tuple[str, list[Tally]]]:
        """Each speaker, and then all, in each condition."""
        columns = [own.speakers() for own in self.conditions.values()]
        names = [] if list(columns[0]) == [UNNAMED] else columns[0]
        rows = [(name, [column[name] for column in columns]) for name in names]
        return [*rows, ("all", [own.total for own in self.conditions.values()])]


def measure(
    evaluator: Evaluator,
    reserved: ReservedSlots | None,
    tests: Recordings,
    noise: Array | None,
    max_wrong: float,
    baseline: Baseline | None,
) -> Accuracy:
    conditions = {"as recorded": (findings := evaluator.run(tests))}
    if noise is not None:
        mixers = {f"{snr} dB": mixer(noise, snr, evaluator.hardware.rate) for snr in SNRS_DB}
        conditions |= {name: evaluator.run(Recordings(tests.transcribed), mix) for name, mix in mixers.items()}
    advice = changes(findings, evaluator.marker, reserved)
    mistakes = [(own, cause_of(own, evaluator.marker, reserved)) for own in findings.mistakes()]
    recommended, comparison = recommend(findings, max_wrong), compare(baseline, findings) if baseline else None
    return Accuracy(findings, advice, mistakes, recommended, curve(findings), conditions, reserved, comparison)
