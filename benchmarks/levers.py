"""What each part of the net's training is worth: short runs on a third of the speech, each with one thing changed.

It needs the music that models/rebuild gathers.
"""

import sys
from dataclasses import replace
from typing import Any

from rich.console import Console
from tasks import NOISES, WORK, accuracies, heading, row
from training_speech import ENGLISH_CORPORA

from dashvox.acoustics.modelfile import load_model
from dashvox.acoustics.transform import Timing
from dashvox.aliases import Array
from dashvox.training.common.workspace import Workspace, fetch, store
from dashvox.training.net.recipe import NetOptions, gather_material, train_network
from dashvox.training.pipeline import Corpus, Sources
from dashvox.training.staging.augment import NoiseBank
from dashvox.training.staging.examples import Examples, Material, Rng
from dashvox.training.staging.noises import SYNTHETIC

TASKS = "orders-cafe", "orders-talk", "orders-music", "commands", "commands-car", "narrowband", "children"
SHORT = NetOptions(width=64, updates=300, joint_share=0.25, states=400, gaussians=416)
MUSIC = sorted((WORK / "music").glob("*"))


class MaskedExamples(Examples):
    """Half of them have up to 8 frames blanked."""

    def __init__(self, plain: Examples) -> None:
        vars(self).update(vars(plain))

    def labelled_frames(self, steps: int, rng: Rng) -> tuple[Array, Array, Array]:
        frames, states, taught = super().labelled_frames(steps, rng)
        if rng.random() < 0.5:
            first = rng.integers(len(frames))
            frames[first : first + rng.integers(1, 9)] = frames.mean(axis=0)
        return frames, states, taught


class MaskedMaterial(Material):
    def examples(self, timing: Timing, held_out: bool | None = False) -> Examples:
        return MaskedExamples(super().examples(timing, held_out))


def variants(base: Material) -> dict[str, tuple[Material, dict[str, Any]]]:
    def staged(**changes: float) -> Material:
        return replace(base, staging=replace(base.staging, **changes))

    def spoken_in(*corpora: str) -> Material:
        utterances = [spoken for spoken in base.bank.utterances if spoken.speaker.split("/")[0] in corpora]
        return replace(base, bank=replace(base.bank, utterances=utterances))

    kinds, made = base.noises.kinds, len(SYNTHETIC)
    as_recorded = replace(staged(tempo=0), bank=replace(base.bank, frame_files=base.bank.frame_files[:1]))
    return {
        "the recipe": (base, {}),
        "twice the updates": (base, {"updates": 2 * SHORT.updates}),
        "96 channels for 64": (base, {"width": 96}),
        "no masking of bands": (staged(masked=0), {}),
        "masking of frames too": (MaskedMaterial(**vars(base)), {}),
        "no second talker": (staged(second_voice=0), {}),
        "no real music": (replace(base, noises=NoiseBank(kinds[: -2 * len(MUSIC)])), {}),
        "without en-crowd and en-studio": (spoken_in("en-read", "en-learners", "en-an4"), {}),
        "no sequence training": (base, {"sequence_weight": 0.0}),
        "no band limits": (staged(narrow=0), {}),
        "50 steps a second": (base, {"stride": 2}),
        "no change of speed, voice or room": (as_recorded, {}),
        "no short cuts": (staged(short_cuts=0), {}),
        "no change of gain": (staged(level_db=0), {}),
        "no synthetic noise": (replace(base, noises=NoiseBank(kinds[made:])), {}),
        "no babble": (replace(base, noises=NoiseBank(kinds[:made] + kinds[made + 2 :])), {}),
        "en-read alone": (spoken_in("en-read"), {}),
    }


def main() -> None:
    if not MUSIC:
        sys.exit(f"{WORK / 'music'}: is absent; run: python models/music.py / {WORK / 'music'}")
    heading("Change", *TASKS, "Mean")
    with Workspace(WORK, 2, Console(file=sys.stderr, quiet=True)) as workspace:
        shards = Corpus(workspace, Sources(ENGLISH_CORPORA), "en").shards[::3]

        def material(aligner: str) -> Material:
            return fetch(gather_material(workspace, shards, NOISES + MUSIC, load_model(aligner), SHORT))

        def measure(name: str, material: Material, changes: dict[str, Any]) -> None:
            store(file := WORK / "levers" / name, material)
            scores = accuracies(train_network(workspace, file, replace(SHORT, **changes)), TASKS)
            row(name, *scores, sum(scores) / len(scores))

        for name, variant in variants(material("en-lda")).items():
            measure(name, *variant)
        measure("aligned by en", material("en"), {})


if __name__ == "__main__":
    main()
