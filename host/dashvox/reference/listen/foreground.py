"""Keeps a fainter voice from joining a command or prolonging it. A unit of level is 0.54 dB."""

from collections import deque

from dashvox.reference.search.search import Filler
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import (
    BACKGROUND_LEVEL,
    CARRY_OVER_LEVEL,
    CARRY_OVER_SHIFT,
    ESTABLISHED_FRAMES,
    FOREGROUND_LEVEL,
    GAP_FRAMES,
    REPLAY_FRAMES,
    TAKEOVER_LEVEL,
    VOICE_DECAY_Q8,
    VOICE_FRAMES,
)


class Foreground:
    """Tracks the level of the loudest voice in an utterance, and from it sets the filler costs of each step."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.carried_level = self.carried_sample = 0
        self.restart()

    def restart(self) -> None:
        self.voice_q8, self.spoken_frames, self.gap_frames = 0, 0, GAP_FRAMES
        self.voices = deque([0] * (REPLAY_FRAMES // self.tables.stride))  # the voice's level in the last steps
        self.taken_over = False  # the voice is much louder than it was before those steps
        self.run: deque[int] = deque(maxlen=VOICE_FRAMES // self.tables.stride)  # levels of the speech going on

    def carry_over(self, level: int, sample: int) -> None:
        """Voices far below this one stay in the background for a few seconds more."""
        self.carried_level, self.carried_sample = level - CARRY_OVER_LEVEL, sample

    def step_filler(self, step: Step, sample: int) -> Filler:
        tables, speech = self.tables, step.speech(self.tables)
        speaks = 2 * speech > tables.speech_span_q3
        self._follow(step.level, speaks)
        below = self._voice(step, sample) - step.envelope
        ends_gap = speaks and (below <= FOREGROUND_LEVEL or self.gap_frames < GAP_FRAMES)
        self.gap_frames = 0 if ends_gap else self.gap_frames + tables.stride

        def faded(value: int) -> int:
            return (
                value
                * min(max(BACKGROUND_LEVEL - below, 0), BACKGROUND_LEVEL - FOREGROUND_LEVEL)
                // (BACKGROUND_LEVEL - FOREGROUND_LEVEL)
            )

        def filler(margin_q3: int) -> int:
            near = min(step.loop_q3 + margin_q3, tables.filler_q3)
            far = min(near, tables.faint_filler_q3)
            return min(step.pause_q3, far + faded(near - far) if self.gap_frames >= GAP_FRAMES else near)

        return Filler(filler(tables.lead_margin_q3), filler(tables.filler_margin_q3), faded(speech), step.loop_q3)

    def _voice(self, step: Step, sample: int) -> int:
        """The level of this utterance's voice, or the carried level if the whole utterance is far below that."""
        carried_level = self.carried_level - max(sample - self.carried_sample, 0) // (1 << CARRY_OVER_SHIFT)
        voice = self.voice_q8 // 256
        return carried_level if max(voice, step.envelope) <= carried_level - BACKGROUND_LEVEL else voice

    def _follow(self, level: int, speaks: bool) -> None:
        self.run.append(level)
        if not speaks:
            self.run.clear()
        held = min(self.run) if len(self.run) == self.run.maxlen else 0
        self.voice_q8 = max(self.voice_q8 - VOICE_DECAY_Q8 * self.tables.stride, 256 * held)
        self.taken_over = 0 < self.voices.popleft() <= held - TAKEOVER_LEVEL
        self.spoken_frames += speaks * self.tables.stride
        self.voices.append(self.voice_q8 // 256 if self.spoken_frames >= ESTABLISHED_FRAMES else 0)
