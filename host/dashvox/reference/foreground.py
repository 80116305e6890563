"""How loud each step is, and whether it is the foreground's speech. Levels are in Q3 too: one unit is 0.54 dB."""

from collections import deque
from typing import NamedTuple

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.loop import log_add
from dashvox.reference.search import Terms
from dashvox_codegen.schema import Tables

HEARD_FRAMES = 3072  # how far back the steps are remembered
REPLAY_FRAMES = 36  # and how far back they can be searched again
PAST_FRAMES = 15  # of the envelope, which reaches ahead as far as the transform does
VOICE_FRAMES = 9  # speech that lasts so long is a voice, and no knock
VOICE_SINK_Q8 = 3  # a frame
RISE = 6
NEAR, FAR = 11, 23  # below the voice, between which an envelope turns from foreground to background
GAP_FRAMES = 27  # a driver's last words may be as faint as that, but they follow with no such gap
OVERTAKING = 16
KNOWN_FRAMES = 75  # of speech show how loud a voice is; less may be the soft start of a word
LINGERING_MARGIN = 18
LINGERING_SAMPLES = 4096  # per unit of level lost


class Heard(NamedTuple):
    """One step, whatever the grammar."""

    level: int  # of its loudest frame
    envelope: int  # of the loudest frame around it
    pause_q3: int  # what silence and noise cost
    loop_q3: int
    phone: int

    def speech(self, tables: Tables) -> int:
        return min(max(int(self.pause_q3) - tables.speech_floor_q3, 0), tables.speech_span_q3)


def levels(tables: Tables, mel_q8: Array) -> Array:
    """Of log-mel frames, before their mean is taken off."""
    total = np.zeros(len(mel_q8), np.int64)
    for band, cost_q3 in enumerate(tables.level_costs_q3.tolist()):
        total = log_add(tables, total, cost_q3 - (mel_q8[:, band] * 355 >> 14))
    return np.minimum(-total, 255)


def look_ahead(tables: Tables) -> int:
    """Frames from a step's first to the last that it reads."""
    return tables.delay * tables.stride + (tables.window_frames + tables.stride + 1) // 2 - 1


def step_levels(tables: Tables, frame_levels: Array, step: int) -> tuple[int, int, bool]:
    """Its level, its envelope, and whether the look-ahead is louder than what came so far."""
    first, end = step * tables.stride, (step + 1) * tables.stride
    so_far = int(frame_levels[max(first - PAST_FRAMES, 0) : end].max())
    ahead = int(frame_levels[end : first + look_ahead(tables) + 1].max(initial=0))
    return int(frame_levels[first:end].max()), max(so_far, ahead), ahead > so_far + RISE


class Foreground:
    """Follows the loudest voice of an utterance, and prices each step for the pauses of a command."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.lingering = self.lingering_sample = 0
        self.forget()

    def forget(self) -> None:
        self.voice_q8, self.spoken_frames, self.gap_frames = 0, 0, GAP_FRAMES
        self.voices = deque([0] * (REPLAY_FRAMES // self.tables.stride))  # the voice's level in the last steps
        self.overtaken = False  # it is far louder than the one before those steps
        self.run: deque[int] = deque(maxlen=VOICE_FRAMES // self.tables.stride)  # levels of the speech going on

    def linger(self, level: int, sample: int) -> None:
        """Voices far below this one stay in the background for a few seconds more."""
        self.lingering, self.lingering_sample = level - LINGERING_MARGIN, sample

    def weigh(self, heard: Heard, sample: int) -> Terms:
        tables, speech = self.tables, heard.speech(self.tables)
        if not tables.has_judges:
            lead = tables.lead_filler_q3 if tables.has_wake_phrase else tables.filler_q3
            return Terms(min(heard.pause_q3, lead), min(heard.pause_q3, tables.filler_q3), speech, 0)
        speaks = 2 * speech > tables.speech_span_q3
        self._follow(heard.level, speaks)
        below = self._voice(heard, sample) - heard.envelope
        ends_gap = speaks and (below <= NEAR or self.gap_frames < GAP_FRAMES)
        self.gap_frames = 0 if ends_gap else self.gap_frames + tables.stride

        def faded(value: int) -> int:
            return value * min(max(FAR - below, 0), FAR - NEAR) // (FAR - NEAR)

        def filler(margin_q3: int) -> int:
            near = min(heard.loop_q3 + margin_q3, tables.filler_q3)
            far = min(near, tables.faint_filler_q3)
            return min(heard.pause_q3, far + faded(near - far) if self.gap_frames >= GAP_FRAMES else near)

        return Terms(filler(tables.lead_margin_q3), filler(tables.rival_margin_q3), faded(speech), heard.loop_q3)

    def _voice(self, heard: Heard, sample: int) -> int:
        """The utterance's own, unless all of it is background to the one that lingers."""
        lingering = self.lingering - max(sample - self.lingering_sample, 0) // LINGERING_SAMPLES
        own = self.voice_q8 // 256
        return lingering if max(own, heard.envelope) <= lingering - FAR else own

    def _follow(self, level: int, speaks: bool) -> None:
        self.run.append(level)
        if not speaks:
            self.run.clear()
        held = min(self.run) if len(self.run) == self.run.maxlen else 0
        self.voice_q8 = max(self.voice_q8 - VOICE_SINK_Q8 * self.tables.stride, 256 * held)
        self.overtaken = 0 < self.voices.popleft() <= held - OVERTAKING
        self.spoken_frames += speaks * self.tables.stride
        self.voices.append(self.voice_q8 // 256 if self.spoken_frames >= KNOWN_FRAMES else 0)
