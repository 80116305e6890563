"""Normalised frames to the cost of each HMM state in each step."""

from collections.abc import Iterator
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox.reference.acoustic.codebook import best_gaussians, gaussian_costs
from dashvox.reference.acoustic.mixtures import mixtures, phone_costs
from dashvox.reference.acoustic.transform import transform
from dashvox.reference.base.stages import Stage, Tracer
from dashvox_codegen.schema import Tables


class Scored(NamedTuple):
    """One step, on the Q3 scale."""

    states: Array  # a cost for each of the tables' columns
    phones: Array  # and for each phone of the loop
    best: Array  # the best Gaussians, from which those follow


def scored(tables: Tables, states: Array, best: Array) -> Iterator[Scored]:
    return map(Scored, states, phone_costs(tables, best) if tables.loop_phones else best[:, :0], best)


class Scorer:
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        self.tables = tables
        self.trace: Tracer = tracer or (lambda stage, rows: None)

    def features(self, frames: Array) -> Array:
        return transform(self.tables, frames)

    def state_costs(self, features: Array) -> Iterator[Scored]:
        """Only the steps that are asked for are traced."""
        costs = gaussian_costs(self.tables, features)
        best = best_gaussians(self.tables, costs)
        stages = Stage.TRANSFORM, Stage.CODEBOOK, Stage.BEST, Stage.MIXTURES
        for *rows, step in zip(
            features, costs, best, scored(self.tables, mixtures(self.tables, best), best), strict=True
        ):
            for stage, row in zip(stages, [*rows, step.states], strict=True):
                self.trace(stage, row)
            yield step
