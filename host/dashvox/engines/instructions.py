"""What the firmware executed, by stage and by frame. QEMU counts instructions, not cycles."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

FRAME_MARK, END_MARK = "dvx_mel", "dvx_finish"  # each frame passes through the first once
_STAGES = {
    "spectrum": r"dvx_(spectrum|window|fft|split)",
    "mel": r"dvx_(mel|energies)",
    "mean": r"dvx_mean|stands_out|is_near_peak",
    "speaker": r"dvx_speaker",
    "transform": r"dvx_(transform|dot|rescale|activate)|run_network|project|append|add_two_rows|unpack",
    "codebook": r"dvx_(codebook|diagonal|full|byte_squares|costs)|select_best",
    "mixtures": r"dvx_(mix|relate)|add_sparse",
    "search": r"dvx_(search|candidates|select)|expand|advance|take_arc|try_|collect_records|make_room|grow_older|haste",
    "foreground": r"dvx_(foreground|level|loop|phone_costs)|loudest|follow_voice|filler",
    "verdict": r"dvx_(judge|measure|gather|read_path|is_promising)|logit_q8|add_stray|stray_in",
    "warping": r"dvx_(warp|utterance)",
}


@dataclass(frozen=True)
class Instructions:
    by_function: Counter[str] = field(default_factory=Counter)
    frames: list[int] = field(default_factory=list)  # from one frame's spectrum to the next one's

    @classmethod
    def of(cls, blocks: Iterable[tuple[str, int]], marks: Iterable[tuple[str, int]]) -> "Instructions":
        """From each block's function and count, and each mark's function and the total up to there."""
        by_function: Counter[str] = Counter()
        for function, count in blocks:
            by_function[function] += count
        return cls(by_function, [b - a for (name, a), (_, b) in pairwise(marks) if name == FRAME_MARK])

    def __add__(self, other: "Instructions") -> "Instructions":
        return Instructions(self.by_function + other.by_function, self.frames + other.frames)

    @property
    def total(self) -> int:
        return self.by_function.total()

    def by_stage(self) -> dict[str, int]:
        """Copies, start-up and the application come under "other"."""
        stages = dict.fromkeys([*_STAGES, "other"], 0)
        for function, count in self.by_function.items():
            stages[next((stage for stage, form in _STAGES.items() if re.match(form, function)), "other")] += count
        return {stage: count for stage, count in stages.items() if count}

    def frame_figures(self) -> dict[str, int]:
        return {"mean": sum(self.frames) // max(len(self.frames), 1), "worst": max(self.frames, default=0)}
