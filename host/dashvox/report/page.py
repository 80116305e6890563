"""The facts as HTML."""

from typing import NamedTuple

import jinja2
import numpy as np

from dashvox.building.firmware import memory_use
from dashvox.checks.evaluation import Tally
from dashvox.checks.verification import ENGINES
from dashvox.reference.stages import Stage
from dashvox.report.facts import Facts

_STAGES = [*(stage.name.lower() for stage in Stage), "result"]


class Point(NamedTuple):
    sensitivity: float
    right: float  # shares of the right results, and of the wrong ones, that are accepted
    wrong: float


def render_page(facts: Facts) -> str:
    loader = jinja2.PackageLoader("dashvox.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["grouped"] = "{:,.0f}".format
    complaints = [line for verdict in facts.verdicts for line in verdict.complaints()]
    conditions = list(next(iter(facts.tallies.values()), {}))
    totals = {name: sum((own[name] for own in facts.tallies.values()), Tally()) for name in conditions}
    return environment.get_template("page.html.j2").render(
        facts=facts,
        manifest=facts.build.manifest,
        memory=memory_use(facts.build.manifest),
        stages={name: count / max(facts.seconds, 0.01) for name, count in facts.instructions.by_stage().items()},
        engines=ENGINES,
        matrix=_matrix(facts),
        complaints=complaints + facts.binary_problems,
        conditions=conditions,
        speakers=[*sorted(facts.tallies.items()), ("all", totals)],
        curve=_curve(facts.outcomes),
    )


def _matrix(facts: Facts) -> list[tuple[str, int, list[str]]]:
    """Each stage with its count of values and each engine's verdict. What follows a difference proves nothing."""

    def cell(stage: str, engine: str) -> str:
        firsts = [_STAGES.index(own.differences[engine].stage) for own in facts.verdicts if engine in own.differences]
        place = _STAGES.index(stage)
        return "differs" if place in firsts else "not reached" if min(firsts, default=place) < place else "equal"

    counts = {stage: sum(verdict.compared[stage] for verdict in facts.verdicts) for stage in _STAGES}
    counts["result"] = len(facts.recordings)
    return [(stage, count, [cell(stage, engine) for engine in ENGINES]) for stage, count in counts.items() if count]


def _curve(outcomes: list[tuple[float, bool]]) -> list[Point]:
    groups = [np.array([confidence for confidence, own in outcomes if own == right]) for right in (True, False)]
    return [
        Point(step / 20, *(float((group >= (20 - step) / 20).sum() / max(len(group), 1)) for group in groups))
        for step in range(21)
    ]
