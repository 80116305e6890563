"""What a build makes of test recordings, for its report."""

from dataclasses import dataclass

from dashvox.aliases import Array
from dashvox.checks.advice import Change, cause_of, changes
from dashvox.checks.evaluation import UNNAMED, Evaluator, Findings, Recordings, Tally
from dashvox.checks.noise import mixer
from dashvox.checks.outcomes import Outcome
from dashvox.checks.reserved import ReservedSlot
from dashvox.checks.sensitivity import Point, Recommendation, curve, recommend
from dashvox.results import Listening
from dashvox_codegen.schema import Tables

SNRS_DB = 20, 10, 5, 0


@dataclass(frozen=True)
class Accuracy:
    findings: Findings  # of the recordings as they are, like the next four
    changes: list[Change]
    mistakes: list[tuple[Outcome, str]]  # each with its cause
    recommended: Recommendation
    curve: list[Point]
    conditions: dict[str, Findings]
    reserved: ReservedSlot | None

    def rows(self) -> list[tuple[str, list[Tally]]]:
        """Each speaker, and then all, in each condition."""
        columns = [own.speakers() for own in self.conditions.values()]
        names = [] if list(columns[0]) == [UNNAMED] else columns[0]
        rows = [(name, [column[name] for column in columns]) for name in names]
        return [*rows, ("all", [own.total for own in self.conditions.values()])]


def measure(
    tables: Tables,
    reserved: ReservedSlot | None,
    listening: Listening,
    tests: Recordings,
    noise: Array | None,
    max_wrong: float,
) -> Accuracy:
    evaluator = Evaluator(tables, listening)
    conditions = {"as recorded": (findings := evaluator.run(tests))}
    if noise is not None:
        conditions |= {f"{snr} dB": evaluator.run(Recordings(tests.transcribed), mixer(noise, snr)) for snr in SNRS_DB}
    advice = changes(findings, evaluator.marker, reserved)
    mistakes = [(own, cause_of(own, evaluator.marker, reserved)) for own in findings.mistakes()]
    return Accuracy(findings, advice, mistakes, recommend(findings, max_wrong), curve(findings), conditions, reserved)
