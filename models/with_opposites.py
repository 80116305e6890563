"""Gives a calibrated model its released English confidence model again, with opposites as the only competitors.

docs/confidence.md says why. Usage: python models/with_opposites.py RELEASED.dvm CALIBRATED.dvm OUTPUT.dvm
"""

import sys
from dataclasses import replace
from pathlib import Path

from dashvox.acoustics.model import Calibration
from dashvox.acoustics.modelfile import load_model, save_model

KEPT_STEPS = 128


def with_opposites(released: Calibration, new: Calibration) -> Calibration:
    competitors = replace(new.competitors, common_words=0, near_words=0, kept_steps=KEPT_STEPS)
    return replace(
        released, competitors=competitors, typical_word=new.typical_word, typical_sentence=new.typical_sentence
    )


if __name__ == "__main__":
    released, calibrated = map(load_model, sys.argv[1:3])
    mixed = released.additional  # it serves English grammars that have foreign words
    mixed = mixed and replace(mixed, calibration=with_opposites(mixed.calibration, calibrated.calibration))
    english = with_opposites(released.calibration, calibrated.calibration)
    save_model(replace(calibrated, calibration=english, additional=mixed), Path(sys.argv[3]))
