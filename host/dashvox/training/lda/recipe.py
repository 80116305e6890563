"""From a flat start to a semi-continuous `lda` model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import Model, PhoneSet
from dashvox.acoustics.transform import LdaTransform
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.training.augmentation.effects import make_noise_bank
from dashvox.training.common.alignment import NOTHING_FITS
from dashvox.training.common.lbg import grow_codebook
from dashvox.training.common.mixtures import smooth_weights
from dashvox.training.common.shards import Shard, extract_features, mean_voiced_frame
from dashvox.training.common.tree import grow_trees
from dashvox.training.common.workspace import Workspace, fingerprint, store
from dashvox.training.lda import projection
from dashvox.training.lda.passes import CLEAN, NOISY, Acoustics, Passes

T = TypeVar("T")

POSITIONS = 3
_MONOPHONE_ROUNDS = 12
_TRIPHONE_ROUNDS = 2
_EM_ROUNDS = 4  # before, and again after, the codebook realigns the data
_QUICK_WORDS = 40_000  # early rounds need no more speech than this
_LEAST_STATE_FRAMES = 300
_LBG_FRAMES_PER_GAUSSIAN = 300


@dataclass(frozen=True)
class LdaOptions:
    gaussians: int = 1024
    states: int = 2000
    full_covariance: bool = False
    sharpness: float = 0.6


class LdaRecipe:
    def __init__(self, workspace: Workspace, shards: Sequence[Shard], noises: Sequence[Path]) -> None:
        self.workspace, self.shards, self.noises = workspace, shards, noises
        run = fingerprint([shard.folder.name for shard in shards], [(path, path.stat().st_size) for path in noises])
        self.passes = Passes(run)
        self.history: list[object] = [run]  # what the next step depends on
        words = sum(len(utterance.words) for shard in shards for utterance in shard.utterances)
        self.quick = max(1, words // _QUICK_WORDS)
        self.failed: list[str] = []  # in the latest alignment

    def train(self, phones: tuple[str, ...], options: LdaOptions) -> Model:
        extract_features(self.workspace, self.shards, copies=2)
        prior = self._step("cepstra", self._make_cepstra)
        acoustics = self._monophones(PhoneSet.untied(phones, POSITIONS))
        self.history.append(options.states)
        acoustics = self._triphones(acoustics, options.states // 2)
        self._align("all", acoustics, every=1)
        self.passes = replace(self.passes, copies=(CLEAN, NOISY))
        phone_set = self._step("tree", partial(self._grow_trees, acoustics, options.states))
        transform = self._step("lda", partial(self._estimate_transform, phone_set))

        self.history.append(options.gaussians)
        codebook = self._step("lbg", partial(self._grow_codebook, transform, options.gaussians))
        weights = np.full((phone_set.state_count, len(codebook)), 1 / len(codebook), np.float32)
        acoustics = Acoustics(transform, phone_set, codebook, weights)
        for _ in range(_EM_ROUNDS):
            acoustics, _ = self._step("em", partial(self._em, acoustics, LdaOptions(), self.quick))
        self._align("codebook", acoustics, every=1)
        self.history.append(options)
        for every in [self.quick] * (_EM_ROUNDS - 2) + [1, 1]:
            acoustics, counts = self._step("em", partial(self._em, acoustics, options, every))
        assert acoustics.weights is not None
        return Model(
            prior, transform, acoustics.codebook, acoustics.weights, counts, {self.shards[0].language: phone_set}
        )

    def _step(self, name: str, compute: Callable[[], T]) -> T:
        self.history.append(name)
        return self.workspace.step(name, self.history, compute)

    def _make_cepstra(self) -> Array:
        prior = mean_voiced_frame(self.workspace, self.shards)
        noise_file = self.workspace.folder / "noises"
        store(noise_file, make_noise_bank(self.noises, self.shards, clips=min(8, len(self.shards))))
        work = partial(self.passes.make_cepstra, prior=prior, noise_file=noise_file)
        list(self.workspace.map("Noisy copies", work, self.shards))
        return prior

    def _monophones(self, phone_set: PhoneSet) -> Acoustics:
        self.passes = replace(self.passes, every=self.quick)
        self._run_alignment("Flat start", partial(self.passes.align_evenly, phone_set=phone_set))
        acoustics = self._single_gaussians(projection.delta_transform(), phone_set)
        for number in range(1, _MONOPHONE_ROUNDS + 1):
            self._align(f"monophones {number}", acoustics, self.quick)
            acoustics = self._single_gaussians(acoustics.transform, phone_set)
        return acoustics

    def _triphones(self, acoustics: Acoustics, states: int) -> Acoustics:
        phone_set = self._step("tree", partial(self._grow_trees, acoustics, states))
        acoustics = self._single_gaussians(acoustics.transform, phone_set)
        for number in range(1, _TRIPHONE_ROUNDS + 1):
            self._align(f"triphones {number}", acoustics, self.quick)
            transform = self._step("lda", partial(self._estimate_transform, phone_set))
            acoustics = self._single_gaussians(transform, phone_set)
        return acoustics

    def _align(self, title: str, acoustics: Acoustics, every: int) -> None:
        self.passes = replace(self.passes, alignment=fingerprint(self.history), every=every)
        self._run_alignment(f"Aligning: {title}", partial(self.passes.align, acoustics=acoustics))

    def _run_alignment(self, title: str, work: Callable[[Shard], list[str]]) -> None:
        self.failed = self._step("align", lambda: self.workspace.sum(title, work, self.shards))
        if len(self.failed) == sum(len(shard.utterances[:: self.passes.every]) for shard in self.shards):
            raise DashvoxError(NOTHING_FITS)

    def _single_gaussians(self, transform: LdaTransform, phone_set: PhoneSet) -> Acoustics:
        work = partial(self.passes.state_moments, transform=transform, phone_set=phone_set)
        gaussians = self._step("gaussians", lambda: self.workspace.sum("Gaussians", work, self.shards).gaussians())
        return Acoustics(transform, phone_set, gaussians)

    def _grow_trees(self, acoustics: Acoustics, states: int) -> PhoneSet:
        work = partial(self.passes.context_moments, transform=acoustics.transform)
        moments = self.workspace.sum("Tying states", work, self.shards)
        return grow_trees(moments, acoustics.phone_set, states, _LEAST_STATE_FRAMES * len(self.passes.copies) / 2)

    def _estimate_transform(self, phone_set: PhoneSet) -> LdaTransform:
        scatter = self.workspace.sum("LDA", partial(self.passes.scatter, phone_set=phone_set), self.shards)
        transform = projection.estimate_lda(scatter)
        work = partial(self.passes.state_moments, transform=transform, phone_set=phone_set, full=True)
        return projection.rotate(transform, projection.estimate_mllt(self.workspace.sum("MLLT", work, self.shards)))

    def _grow_codebook(self, transform: LdaTransform, size: int) -> Codebook:
        count = size * _LBG_FRAMES_PER_GAUSSIAN // len(self.shards) + 1
        work = partial(self.passes.sample, transform=transform, count=count)
        frames = np.vstack(list(self.workspace.map("LBG", work, self.shards)))
        if len(frames) < 20 * size:
            raise DashvoxError(
                f"this speech is too little for {size} Gaussians; add data or pass --gaussians {len(frames) // 20}"
            )
        return grow_codebook(frames, size, np.random.default_rng(0))

    def _em(self, acoustics: Acoustics, options: LdaOptions, every: int) -> tuple[Acoustics, Array]:
        acoustics_file = self.workspace.folder / "acoustics"
        store(acoustics_file, acoustics)
        passes = replace(self.passes, every=every)
        work = partial(passes.mixture_counts, acoustics_file=acoustics_file, full=options.full_covariance)
        counts = self.workspace.sum("Codebook and weights", work, self.shards)
        codebook = counts.by_gaussian.gaussians(options.sharpness)
        weights = smooth_weights(counts.by_state, acoustics.phone_set)
        return acoustics._replace(codebook=codebook, weights=weights), counts.by_state.sum(axis=1)
