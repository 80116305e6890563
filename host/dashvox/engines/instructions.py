"""What the firmware executed, by stage and by frame. QEMU counts instructions, not cycles."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dashvox_codegen.audio import AudioFormat

_FRAME_MARK, _FFT_MARK = "dvx_mel", "dvx_split_"  # each frame passes through the first once, and each FFT the second
MARKS = rf"{_FRAME_MARK}|dvx_finish|{_FFT_MARK}\w+"
FRAME_S = 0.01
_LINK_INSTRUCTIONS = 110  # for a byte that the head unit receives, its interrupt included
_MESSAGE_S = 0.02  # of audio that comes, and is taken, all at once
_SENDING_S = 0.03  # for which a first result, being longer than its buffer, holds the unit up
_FRAMING = 1.04  # bytes on the line for each of audio
_STAGES = {
    "input": r"dvx_(convert|fir)|sort_out|take_line|resample|raw_tap",
    "echo": r"dvx_(cancel|echo|suppres|emphasise|bits|scale|narrow|weigh|bin_lev|predict|correct|cohere)|run_block",
    "spectrum": r"dvx_(spectrum|window|fft|split)",
    "mel": r"dvx_(mel|energies)",
    "mean": r"dvx_mean|stands_out|is_near_peak",
    "speaker": r"dvx_speaker",
    "transform": r"dvx_(transform|dot|rescale|activate)|run_network|project|append|add_two_rows|unpack",
    "codebook": r"dvx_(codebook|diagonal|full|byte_squares|costs)|select_best",
    "mixtures": r"dvx_(mix|relate)|add_sparse|score_phones",
    "search": r"dvx_(search|candidates|select)|expand|advance|take_arc|try_|collect_rec|make_room|update_stats|short_w",
    "foreground": r"dvx_(foreground|step_log|loop)|frame_level|loudest|follow_voice|filler",
    "competitors": r"dvx_(competitors|rescore)|search_step|enter_children|score_again|find_any_context|state_cost_q3",
    "verdict": r"dvx_(estimate|mlp|format|gather|trace_back|is_promising|leftover|frames_|\w+_features)|add_leftover",
    "warping": r"dvx_warp",
}


@dataclass(frozen=True)
class Instructions:
    by_function: Counter[str] = field(default_factory=Counter)
    frames: list[int] = field(default_factory=list)  # from one frame's spectrum to the next one's
    ffts: int = 0  # more than the frames have, with an echo canceller

    @classmethod
    def of(cls, blocks: Iterable[tuple[str, int]], marks: Iterable[tuple[str, int]]) -> "Instructions":
        """From each block's function and count, and each mark's function and the total up to there."""
        by_function: Counter[str] = Counter()
        for function, count in blocks:
            by_function[function] += count
        marks = list(marks)
        times = [mark for mark in marks if not mark[0].startswith(_FFT_MARK)]
        frames = [b - a for (name, a), (_, b) in pairwise(times) if name == _FRAME_MARK]
        return cls(by_function, frames, len(marks) - len(times))

    def __add__(self, other: "Instructions") -> "Instructions":
        return Instructions(self.by_function + other.by_function, self.frames + other.frames, self.ffts + other.ffts)

    @property
    def total(self) -> int:
        return self.by_function.total()

    def by_stage(self) -> dict[str, int]:
        """Copies, start-up and the application come under "other"."""
        stages = dict.fromkeys([*_STAGES, "other"], 0)
        for function, count in self.by_function.items():
            stages[next((stage for stage, form in _STAGES.items() if re.match(form, function)), "other")] += count
        if stages["echo"] and self.ffts:
            kernels = sum(count for name, count in self.by_function.items() if re.match("dvx_(fft|split)", name))
            stages["echo"] += (borrowed := kernels * (self.ffts - len(self.frames)) // self.ffts)
            stages["spectrum"] -= borrowed
        return {stage: count for stage, count in stages.items() if count}

    def frame_figures(self) -> dict[str, int]:
        return {"mean": sum(self.frames) // max(len(self.frames), 1), "worst": max(self.frames, default=0)}

    def least_rate(self, audio: AudioFormat) -> int:
        """Instructions a second with which the head unit keeps up, and its ring never overflows."""
        line = _FRAMING * audio.bytes_per_second
        slack_s, work = max(audio.ring_bytes / line - _MESSAGE_S - _SENDING_S, 0), np.array(self.frames or [0])

        def keeps_up(rate: int) -> bool:
            behind = np.cumsum(np.append(0, work - rate * FRAME_S))
            return bool(behind[-1] <= 0 and (behind - np.minimum.accumulate(behind)).max() <= rate * slack_s)

        return bisect_left(range(int(work.max() / FRAME_S) + 1), True, key=keeps_up) + round(_LINK_INSTRUCTIONS * line)
