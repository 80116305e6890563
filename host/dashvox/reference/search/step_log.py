"""What is known of the recent steps whatever the grammar. A unit of level is 0.54 dB."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.acoustic.scorer import Scored
from dashvox.reference.base.signals import Signal
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.search.phone_loop import Loop
from dashvox_codegen.schema import PAUSE_COLUMN, Tables
from dashvox_codegen.thresholds import ENVELOPE_FRAMES, LOG_FRAMES, RISING_LEVEL


class Step(NamedTuple):
    """One step, whatever the grammar."""

    level: int  # of its loudest frame
    envelope: int  # of the loudest frame around it
    pause_q3: int  # its cost as silence or noise
    loop_q3: int
    phone: int

    def speech(self, tables: Tables) -> int:
        return min(max(int(self.pause_q3) - tables.speech_floor_q3, 0), tables.speech_span_q3)


def look_ahead(tables: Tables) -> int:
    """Frames from a step's first to the last that it reads."""
    return tables.delay * tables.stride + (tables.window_frames + tables.stride + 1) // 2 - 1


def step_levels(tables: Tables, frame_levels: Signal, step: int) -> tuple[int, int, bool]:
    """The step's level, its envelope, and whether the look-ahead is louder than the frames so far."""
    first, end = step * tables.stride, (step + 1) * tables.stride
    so_far = int(frame_levels[max(first - ENVELOPE_FRAMES, 0) : end].max())
    ahead = int(frame_levels[end : first + look_ahead(tables) + 1].max(initial=0))
    return int(frame_levels[first:end].max()), max(so_far, ahead), ahead > so_far + RISING_LEVEL


class StepLog:
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        self.tables, self.tracer = tables, tracer
        self.steps: list[Step] = []
        self.best: Array = np.zeros(0, int)  # the best Gaussians of the newest step
        self.rising = False  # the frames of the look-ahead are louder than the last steps

    def follow(self, scores: Iterable[Scored], frame_levels: Signal) -> Iterator[Array]:
        """Logs each step of one run of the scorer, and then yields its costs as the search takes them."""
        tables, loop = self.tables, Loop(self.tables)
        for number, (costs, phones, self.best) in enumerate(scores):
            level, envelope, self.rising = step_levels(tables, frame_levels, number)
            loop_q3, phone = loop.step(phones) if tables.loop_phones else (0, 0)
            self.steps.append(Step(level, envelope, costs[PAUSE_COLUMN].item(), loop_q3, phone))
            del self.steps[:-LOG_FRAMES]
            if self.tracer and tables.loop_phones:
                self.tracer(Stage.FOREGROUND, np.array(self.steps[-1]))
            yield np.concatenate([costs, phones])
