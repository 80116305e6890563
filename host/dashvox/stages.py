"""The points at which every integer engine shows its values. The numbers are those of `dvx_stage`."""

from collections.abc import Callable
from enum import IntEnum

from dashvox.arrays import Array


class Stage(IntEnum):
    TABLES = 0
    WINDOW = 1
    SPECTRUM = 2
    MEL = 3
    MEAN = 4
    TRANSFORM = 5
    CODEBOOK = 6
    BEST = 7
    MIXTURES = 8
    SEARCH = 9


# Takes a stage and one or more of its rows: a row per frame up to MEAN, then a row per step.
Tracer = Callable[[Stage, Array], None]

# A row as C gives it: the stage, the bytes per value (negative if signed), and the values.
RawRow = tuple[int, int, bytes]
