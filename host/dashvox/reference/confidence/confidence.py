"""The one place that chooses between confidence models."""

from collections.abc import Sequence

from dashvox.reference.base.stages import Tracer
from dashvox.reference.compat import format1, format2
from dashvox.reference.confidence import product
from dashvox.reference.confidence.competitors import Competitors
from dashvox.reference.confidence.estimate import Confidence, logistic
from dashvox.reference.confidence.evidence import Evidence
from dashvox.reference.confidence.features import wake_features
from dashvox.reference.confidence.mlp import logit_q8
from dashvox.reference.search.hypothesis import Hypothesis, trace_back
from dashvox.reference.search.search import Path, Search
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables


def estimate_command(
    tables: Tables,
    log: Sequence[Step],
    path: Path,
    competitors: Competitors | None = None,
    tracer: Tracer | None = None,
) -> tuple[Hypothesis, Confidence]:
    """The path's words, and their confidence as a command. `log` ends with the search's last step."""
    hypothesis = trace_back(tables, path)
    if not hypothesis.words:
        return hypothesis, Confidence(0)
    if format1.is_format1(tables):
        return format1.command(tables, hypothesis)
    if format2.is_format2(tables):
        return hypothesis, format2.command(tables, log, hypothesis, tracer)
    return hypothesis, product.command(tables, log, competitors, hypothesis, tracer)


def estimate_wake_phrase(
    tables: Tables, log: Sequence[Step], path: Path, tracer: Tracer | None
) -> tuple[Hypothesis, Confidence]:
    """The same as a wake phrase, for a path that has words."""
    hypothesis = trace_back(tables, path)
    if format1.is_format1(tables):
        return hypothesis, format1.wake_phrase(tables, hypothesis)
    evidence = Evidence(tables, log, hypothesis)
    phrase_q8 = logit_q8(tables, tables.wake_mlp_q8, wake_features(evidence), tracer)
    return hypothesis, Confidence(logistic(tables, 256 * phrase_q8), level=evidence.level)


def is_promising(search: Search, log: Sequence[Step]) -> bool:
    """Whether the search's best path so far sounds like a command."""
    return estimate_command(search.tables, log, search.path_so_far(search.leader()))[1].promising
