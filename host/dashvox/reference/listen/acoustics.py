"""What the state machine needs of the front end and the scorer. The float engine offers the same."""

from collections.abc import Iterable
from typing import Protocol

from dashvox.aliases import Array
from dashvox.reference.acoustic.scorer import Scored, Scorer
from dashvox.reference.base.stages import Tracer
from dashvox.reference.frontend.frontend import Frames, FrontEnd
from dashvox_codegen.schema import Tables


class Acoustics(Protocol):
    def normalised_frames(self, samples: Array) -> Frames: ...

    def features(self, frames: Array) -> Array: ...

    def state_costs(self, features: Array) -> Iterable[Scored]: ...


class IntegerAcoustics(FrontEnd, Scorer):
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        FrontEnd.__init__(self, tables, tracer)
        Scorer.__init__(self, tables, tracer)
