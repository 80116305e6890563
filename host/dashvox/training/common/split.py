"""Which speakers and which stretches of noise train a model, calibrate its confidence, and compare designs."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE
from dashvox.files.textfile import read_text

_CALIBRATION_ONE_IN = 10
_LEAST_DIVIDED_NOISE_S = 16


class Part(StrEnum):
    TRAINING = "training"
    CALIBRATION = "calibration"
    DEVELOPMENT = "development"


_NOISE_EIGHTHS = {Part.TRAINING: (0, 6), Part.CALIBRATION: (6, 7), Part.DEVELOPMENT: (7, 8)}


@dataclass(frozen=True)
class Split:
    """A speaker's part depends on their name alone, so more speech never moves anyone.

    A speaker is named `CORPUS/SPEAKER`, after the corpus's folder or file.
    """

    listed: Mapping[str, Part] = field(default_factory=dict)

    def part_of(self, speaker: str) -> Part:
        """Speakers whom a list leaves out train the model. Without a list, one in ten calibrates it."""
        if self.listed:
            return self.listed.get(speaker, Part.TRAINING)
        return Part.TRAINING if zlib.crc32(speaker.encode()) % _CALIBRATION_ONE_IN else Part.CALIBRATION


def read_split(path: Path) -> Split:
    """Lines of `CORPUS/SPEAKER PART`. A line that begins with `#` is a comment."""
    listed: dict[str, Part] = {}
    for number, line in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        speaker, name = ["", *line.rsplit(None, 1)][-2:]
        if "/" not in speaker or name.lower() not in list(Part):
            raise DashvoxError(f"{path}:{number}: is not 'CORPUS/SPEAKER PART'; the parts are {', '.join(Part)}")
        if listed.setdefault(speaker, Part(name.lower())) != name.lower():
            raise DashvoxError(f"{path}:{number}: '{speaker}' is in {listed[speaker]} already; keep one of the lines")
    if not listed:
        raise DashvoxError(f"{path}: lists no speaker; write lines such as 'my-corpus/anna calibration'")
    return Split(listed)


def noise_part(samples: Array, part: Part) -> Array:
    """The first three quarters of a noise recording are for training, and an eighth for each other part.

    A short recording serves every part whole.
    """
    if len(samples) < _LEAST_DIVIDED_NOISE_S * SAMPLE_RATE:
        return samples
    first, end = _NOISE_EIGHTHS[part]
    return samples[len(samples) * first // 8 : len(samples) * end // 8]
