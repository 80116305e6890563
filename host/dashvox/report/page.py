"""The facts as HTML."""

import jinja2

from dashvox.checks.verification import ENGINES
from dashvox.reference.base.stages import Stage
from dashvox.report.accuracy import Accuracy
from dashvox.report.facts import Facts
from dashvox.report.memory import image_memory

_STAGES = [*(stage.name.lower() for stage in Stage), "result"]


def render_page(facts: Facts, accuracy: Accuracy | None) -> str:
    loader = jinja2.PackageLoader("dashvox.report", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["grouped"] = "{:,.0f}".format
    complaints = [line for verdict in facts.verdicts for line in verdict.complaints()]
    stages = {"all stages": facts.instructions.total} if facts.build.has_lto else facts.instructions.by_stage()
    return environment.get_template("page.html.j2").render(
        facts=facts,
        manifest=facts.build.manifest,
        library=facts.build.libraries[1].name if facts.build.is_linux else None,
        memory=image_memory(facts.build),
        stages={name: count / max(facts.seconds, 0.01) for name, count in stages.items()},
        engines=ENGINES,
        matrix=_matrix(facts),
        complaints=complaints + facts.binary_problems,
        accuracy=accuracy,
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
