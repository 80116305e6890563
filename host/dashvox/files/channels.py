"""What the channels of a recording are. A layout has a letter for each."""

import re

import numpy as np

from dashvox.aliases import Array
from dashvox.errors import DashvoxError

MOST_CHANNELS, MOST_PLAYED = 32, 2  # as in dashvox.h


def check_layout(layout: str) -> str:
    if not re.fullmatch(r"[mp-]+", layout):
        raise DashvoxError(
            f"channels '{layout}': is no layout; give a letter for each channel, as in mp: "
            "m for a microphone, p for what the car plays, - for an unused one"
        )
    if "m" not in layout:
        raise DashvoxError(f"channels '{layout}': has no microphone; mark its channel with m")
    if layout.count("p") > MOST_PLAYED:
        raise DashvoxError(f"channels '{layout}': has more than stereo playback; give the two before they are upmixed")
    if len(layout) > MOST_CHANNELS:
        raise DashvoxError(f"channels '{layout}': are more than {MOST_CHANNELS}; give fewer")
    return layout


def places(layout: str, letter: str) -> list[int]:
    return [place for place, own in enumerate(layout) if own == letter]


def reduced(layout: str) -> str:
    """One microphone, and then the playback."""
    return "m" + "p" * layout.count("p")


def sorted_out(frames: Array, layout: str) -> Array:
    """Float frames in the reduced layout. Microphones are averaged."""
    return np.column_stack([frames[:, places(layout, "m")].mean(axis=1), frames[:, places(layout, "p")]])
