"""The echo canceller, on simulated echoes. Usage: echo.py [cabins] [alone] [cost] [soak]

It needs the music that models/music.py makes in build/work.
"""

import importlib
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cabins import CABINS, drive, write_grammar
from tasks import DATA, ROOT

from dashvox import SAMPLE_RATE, Listening, Recognizer, Result, _bridge
from dashvox.aliases import Array
from dashvox.engines.emulator import Emulator
from dashvox.files.audio import to_pcm
from dashvox_codegen.folder import open_build

SHORT_WORDS = "yes | no | stop | cancel | call mom | next song | volume up"


def accepted(recognizer: Recognizer, frames: Array) -> list[Result]:
    listening = Listening(always_on=True, channels="mpp"[: frames.shape[1]])
    return [result for result in recognizer.decode(frames, listening) if result.accepted]


def cabins(folder: Path) -> None:
    (folder / "short.jsgf").write_text(f"#JSGF V1.0;\ngrammar short;\npublic <short> = {SHORT_WORDS};\n")
    sentences, short = Recognizer(write_grammar(folder)), Recognizer(folder / "short.jsgf")
    print("| Cabin | Understood | Wrong | Radio alone: short words accepted |")
    for name, cabin in CABINS.items():
        frames, _, cues = drive(cabin, seed=1)
        results = accepted(sentences, frames)
        right = sum(
            any(own.text == text and start < own.words[-1].end_sample < end + SAMPLE_RATE for own in results)
            for start, end, text in cues
        )
        false = len(accepted(short, drive(cabin, seed=1, speaks=False)[0]))
        print(f"| {name} | {right} of {len(cues)} | {len(results) - right} | {false} |", flush=True)


def alone(folder: Path) -> None:
    """An hour of the independent scorer's radio."""
    cabin = importlib.import_module("drive").Cabin(DATA, 1, 0)
    played, echo = cabin.radio(3600 * SAMPLE_RATE)
    frames = to_pcm(32768 * np.column_stack([cabin.on_the_road(echo), played]))
    for name in ("cabin", "commands"):
        print(name, [result.text for result in accepted(Recognizer(DATA / "grammars" / f"{name}.jsgf"), frames)])


def cost(folder: Path) -> None:
    """Million instructions a second, with the copies that the stages ask for."""
    recognizer, seconds = Recognizer(ROOT / "examples" / "cards.jsgf", model="en-small"), 10
    mono, stereo = (drive(CABINS[name])[0][: seconds * SAMPLE_RATE] for name in ("usual", "stereo"))
    for board, channels, rate, samples in (
        *((board, "mp", None, mono) for board in ("cortex-a9", "cortex-a53", "cortex-m55", "cortex-m7")),
        ("cortex-a9", "mpp", None, stereo),
        *(("cortex-a9", "m", rate, mono[:, 0]) for rate in (8000, 44_100, 48_000)),
    ):
        memory = recognizer.build(folder / "out", board, channels=channels, rate=rate)["variable_bytes"]
        with Emulator(open_build(folder / "out")) as emulator:
            counted = emulator.count(samples, Listening())[1]
        stages, copies = counted.by_stage(), counted.by_function["memcpy"] + counted.by_function["memset"]
        millions = [round(count / seconds / 1e6, 1) for count in (stages["input"], stages.get("echo", 0), copies)]
        sizes = [memory.get(f"{name}_memory", 0) for name in ("converter", "canceller")]
        print(board, channels, rate, "input, echo, all copies:", millions, "bytes:", sizes, flush=True)


def soak(folder: Path) -> None:
    """One canceller hears three cabins in turn for 24 hours. It must remove as much at the end as at the start."""
    drives = [drive(CABINS[name], speaks=False)[0] for name in ("usual", "100 ppm", "volume knob")]
    canceller, heard_s, laps = _bridge.Canceller(Recognizer(write_grammar(folder))._image, 1), 0.0, []
    while heard_s < 24 * 3600:
        for frames in drives:
            before, after = (np.diff(own.astype(np.float32)) for own in (frames[:, 0], canceller.cancel(frames)))
            laps.append(10 * np.log10(np.square(before).sum() / np.square(after).sum()))
            heard_s += len(frames) / SAMPLE_RATE
    removed = np.reshape(laps, (-1, len(drives)))
    print("decibels removed in the first lap, the worst and the last:", removed[0], removed.min(axis=0), removed[-1])


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for part in (cabins, alone, cost, soak):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch))
