"""Trains a checkpoint's English on for a short while under each of several mixes of data augmentation.

The learning rate falls to nothing in each run. `development.py` compares the checkpoints that this writes.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from dashvox.cli.training_options import sources_of
from dashvox.training.common.speech import Corpus
from dashvox.training.common.workspace import Workspace
from dashvox.training.net.checkpoint import save_checkpoint
from dashvox.training.net.recipe import tasks_of
from dashvox.training.net.stages import load_aligner, resume
from dashvox.training.net.tasks import Speech
from dashvox.training.net.trainer import Run, train

MIXES: dict[str, dict[str, float]] = {
    "default": {},
    "harsh": {"road": 0, "noisy": 0.8, "least_snr_db": -2, "second_voice": 0.4}
    | {"trailing_off": 0.3, "masked": 0.3, "tempo": 0.15, "drawn_out": 0.12},
    "mild": {"road": 0, "second_voice": 0.12},
    "more-road": {"road": 0.3, "noisy": 0.55, "narrow": 0.25},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path)
    parser.add_argument("--data", action="append", required=True, metavar="en=CORPUS")
    parser.add_argument("--noise", action="append", type=Path)
    parser.add_argument("--split", type=Path)
    parser.add_argument("--aligner", default="en")
    parser.add_argument("--updates", type=int, default=1200)
    parser.add_argument("--work", type=Path, required=True)
    asked = parser.parse_args()
    sources, aligner = sources_of(asked.data, None, asked.noise, asked.split)["en"], load_aligner(asked.aligner)
    with Workspace(asked.work, 1, Console(stderr=True)) as workspace:
        speech = {"en": Speech(Corpus(workspace, sources, "en").shards, aligner)}
        for name, mix in MIXES.items():
            start, _ = resume(asked.checkpoint, ["en"], {"augmentation": mix}, None)
            assert start
            run = Run(
                tasks_of(workspace, start, speech, sources.noises), range(asked.updates), asked.updates, (9,), 1, 0.6
            )
            save_checkpoint(replace(start, model=train(workspace, name, start.model, run)), asked.work / f"{name}.ckpt")


if __name__ == "__main__":
    main()
