"""What the state machine needs of the front end and the scorer. The float engine offers the same."""

from collections.abc import Iterable
from typing import Protocol

from dashvox.aliases import Array
from dashvox.reference.acoustic.scorer import Scored, Scorer
from dashvox.reference.base.signals import Signal
from dashvox.reference.base.stages import Tracer
from dashvox.reference.frontend.frontend import Frames, FrontEnd
from dashvox_codegen.schema import Tables


class Acoustics(Protocol):
    def frame_blocks(self, samples: Signal) -> Iterable[Frames]: ...

    def features(self, frames: Array) -> Array: ...

    def state_costs(self, features: Array) -> Iterable[Scored]: ...


class IntegerAcoustics(FrontEnd, Scorer):
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        FrontEnd.__init__(self, tables, tracer)
        Scorer.__init__(self, tables, tracer)
