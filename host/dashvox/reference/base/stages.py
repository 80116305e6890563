"""The stages at which every integer engine traces its values, in order. The numbers are those of `dvx_stage`."""

from collections.abc import Callable
from enum import IntEnum

from dashvox.aliases import Array


class Stage(IntEnum):
    TABLES = 0
    INPUT = 15
    ECHO = 16
    WINDOW = 1
    SPECTRUM = 2
    MEL = 3
    MEAN = 4
    SPEAKER = 5
    TRANSFORM = 6
    CODEBOOK = 7
    BEST = 8
    MIXTURES = 9
    FOREGROUND = 12
    WAKE = 13
    SEARCH = 10
    WARPING = 11
    COMPETITORS = 17
    VERDICT = 14


# Takes a stage and some of its rows: one per frame up to SPEAKER, then per step; WARPING has one per second pass,
# COMPETITORS one for each word of a best result, and VERDICT one for each run of an MLP on that or on a wake phrase.
# INPUT and ECHO are streams, which engines cut as they like.
Tracer = Callable[[Stage, Array], None]

# A row as C gives it: the stage, the bytes per value (negative if signed), and the values.
RawRow = tuple[int, int, bytes]
