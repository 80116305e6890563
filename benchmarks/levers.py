"""What each part of the net's training is worth: short runs on a third of the speech, each with one thing changed."""

import sys
from dataclasses import replace
from typing import Any

from rich.console import Console
from tasks import DATA, NOISES, WORK, accuracies, heading, row

from dashvox.acoustics.modelfile import load_model
from dashvox.training.common.workspace import Workspace, fetch, store
from dashvox.training.net.recipe import NetOptions, gather_material, train_network
from dashvox.training.pipeline import Corpus, Sources
from dashvox.training.staging.augment import NoiseBank
from dashvox.training.staging.examples import Material
from dashvox.training.staging.noises import SYNTHETIC

TASKS = "orders-cafe", "commands", "commands-car", "narrowband", "children"
SHORT = NetOptions(width=64, updates=300, joint_share=0.25, states=400, gaussians=416)


def variants(base: Material) -> dict[str, tuple[Material, dict[str, Any]]]:
    def staged(**changes: float) -> Material:
        return replace(base, staging=replace(base.staging, **changes))

    kinds, made = base.noises.kinds, len(SYNTHETIC)
    read = [spoken for spoken in base.bank.utterances if spoken.speaker.startswith("en-read/")]
    as_recorded = replace(staged(tempo=0), bank=replace(base.bank, frame_files=base.bank.frame_files[:1]))
    return {
        "the recipe": (base, {}),
        "no sequence training": (base, {"sequence_weight": 0.0}),
        "50 steps a second": (base, {"stride": 2}),
        "no change of speed, voice or room": (as_recorded, {}),
        "no short cuts": (staged(short_cuts=0), {}),
        "no band limits": (staged(narrow=0), {}),
        "no change of gain": (staged(level_db=0), {}),
        "no synthetic noise": (replace(base, noises=NoiseBank(kinds[made:])), {}),
        "no babble": (replace(base, noises=NoiseBank(kinds[:made] + kinds[made + 2 :])), {}),
        "en-read alone": (replace(base, bank=replace(base.bank, utterances=read)), {}),
    }


def main() -> None:
    sources = Sources([DATA / "train" / name for name in ("en-read", "en-learners", "en-an4")])
    heading("Change", *TASKS, "Mean")
    with Workspace(WORK, 2, Console(file=sys.stderr, quiet=True)) as workspace:
        shards = Corpus(workspace, sources, "en").shards[::3]
        base, realigned = (
            fetch(gather_material(workspace, shards, NOISES, load_model(m), SHORT)) for m in ("en-lda", "en")
        )
        for name, (material, changes) in (variants(base) | {"aligned by en": (realigned, {})}).items():
            store(file := WORK / "levers" / name, material)
            scores = accuracies(train_network(workspace, file, replace(SHORT, **changes)), TASKS)
            row(name, *scores, sum(scores) / len(scores))


if __name__ == "__main__":
    main()
