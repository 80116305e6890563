"""Writes real music to train on as noise: two recordings, each of excerpts from every track.

It needs PyAV, and Debian's asterisk-moh-opsound-g722, hyperrogue-music and singularity-music.
"""

import argparse
from pathlib import Path

import av
import numpy as np
import soundfile

from dashvox import SAMPLE_RATE, read_audio
from dashvox.aliases import Array

_TRACKS = "asterisk/moh/*.g722", "hyperrogue/music/*.ogg", "games/singularity/music/*.ogg"
_EXCERPT_S = {".g722": 45, ".ogg": 12}  # the first are the most like radio


def read_track(path: Path) -> Array:
    if path.suffix != ".g722":
        return read_audio(path)
    with av.open(path, format="g722") as file:
        return np.concatenate([frame.to_ndarray()[0] for frame in file.decode(audio=0)])


def write_music(root: Path, output: Path) -> None:
    halves: tuple[list[Array], list[Array]] = [], []
    for path in (path for pattern in _TRACKS for path in sorted((root / "usr/share").glob(pattern))):
        for excerpts, half in zip(halves, np.array_split(read_track(path), 2), strict=True):
            excerpt = half[len(half) // 4 :][: _EXCERPT_S[path.suffix] * SAMPLE_RATE].astype(np.float32)
            excerpts.append(np.clip(0.05 * excerpt / excerpt.std(), -1, 1))
    output.mkdir(parents=True, exist_ok=True)
    for number, excerpts in enumerate(halves, 1):
        soundfile.write(output / f"music-{number}.wav", np.concatenate(excerpts), SAMPLE_RATE)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="where the packages are installed, such as /")
    parser.add_argument("output", type=Path)
    asked = parser.parse_args()
    write_music(asked.root, asked.output)
