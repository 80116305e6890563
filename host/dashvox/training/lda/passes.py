"""What one process does to one shard while an `lda` model is trained."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import PhoneSet, Tuning
from dashvox.acoustics.transform import CEPSTRA, FEATURES, STACKED_FRAMES, LdaTransform, stack_frames
from dashvox.aliases import Array
from dashvox.training.augmentation import effects
from dashvox.training.common.alignment import LONGEST_FRAMES, Alignment, align, align_evenly, transcript_graphs
from dashvox.training.common.mixtures import MixtureCounts
from dashvox.training.common.moments import Moments
from dashvox.training.common.shards import Shard
from dashvox.training.common.tree import ContextMoments
from dashvox.training.common.workspace import fetch, store
from dashvox.training.lda.projection import DCT, Scatter

CLEAN, NOISY = 0, 1


class Acoustics(NamedTuple):
    """Enough to align with. Without weights, Gaussian i is state i."""

    transform: LdaTransform
    phone_set: PhoneSet
    codebook: Codebook
    weights: Array | None = None


@dataclass(frozen=True)
class Passes:
    """The passes of one run. They talk through files in each shard's folder, named after the run."""

    run: str
    alignment: str = "even"  # the one that passes write and read
    every: int = 1  # use only every so-manyth utterance
    copies: tuple[int, ...] = (CLEAN,)

    def make_cepstra(self, shard: Shard, prior: Array, noise_file: Path) -> None:
        noises, rng = fetch(noise_file), shard.random("noise")
        cepstra: tuple[list[Array], list[Array]] = ([], [])
        for clean, other in zip(shard.log_mel(0), shard.log_mel(1), strict=True):
            energies = effects.to_energies(other)
            noise = noises.draw(len(energies), rng)
            energies = effects.add_noise(energies, noise, rng.uniform(5, 35), rng, effects.peak_power(energies))
            noisy = frontend.log_mel(effects.change_channel(energies, rng, narrow_share=0.1))
            # A command is over before the mean has settled; a heavier prior keeps long sentences in that state.
            prior_frames = int(rng.choice([frontend.PRIOR_FRAMES, 10 * frontend.MEMORY_FRAMES]))
            normalised = frontend.subtract_mean(clean, prior, 0), frontend.subtract_mean(noisy, prior, 0, prior_frames)
            for copy, frames in zip(cepstra, normalised, strict=True):
                copy.append((frames @ DCT[:CEPSTRA].T).astype(np.float16))
        store(shard.folder / f"cepstra-{self.run}", cepstra)

    def align_evenly(self, shard: Shard, phone_set: PhoneSet) -> list[str]:
        frames = shard.log_mel(0)

        def one(number: int) -> Alignment | None:
            words = shard.words(shard.utterances[number])
            return align_evenly(frames[number], [p for w in words for p in shard.pronunciations[w][0]], phone_set)

        return self._align_each(shard, one)

    def align(self, shard: Shard, acoustics: Acoustics) -> list[str]:
        """Returns the names of the utterances that failed."""
        transform, phone_set, codebook, weights = acoustics
        graphs, cepstra = transcript_graphs(shard, phone_set), fetch(shard.folder / f"cepstra-{self.run}")[CLEAN]

        def one(number: int) -> Alignment | None:
            if not 0 < len(cepstra[number]) <= LONGEST_FRAMES:
                return None
            features = _project(_stack(cepstra[number]), transform)
            return align(graphs[number], phone_set, features, codebook, weights, Tuning.best_gaussians)

        return self._align_each(shard, one)

    def state_moments(self, shard: Shard, transform: LdaTransform, phone_set: PhoneSet, full: bool = False) -> Moments:
        features, contexts = self._aligned(shard, transform)
        return Moments.zeros(phone_set.state_count, FEATURES, full).add(features, phone_set.tying.ravel()[contexts])

    def context_moments(self, shard: Shard, transform: LdaTransform) -> ContextMoments:
        return ContextMoments.of(*self._aligned(shard, transform))

    def scatter(self, shard: Shard, phone_set: PhoneSet) -> Scatter:
        stacked, contexts = self._aligned(shard, None)
        return Scatter.of(stacked, phone_set.tying.ravel()[contexts], phone_set.state_count)

    def sample(self, shard: Shard, transform: LdaTransform, count: int) -> Array:
        """Frames to grow a codebook on, with few of the pauses."""
        features, contexts = self._aligned(shard, transform)
        rng = shard.random("sample")
        kept = np.flatnonzero((contexts != 0) | (rng.random(len(contexts)) < 0.2))
        return features[rng.permutation(kept)[:count]]

    def mixture_counts(self, shard: Shard, acoustics_file: Path, full: bool) -> MixtureCounts:
        transform, phone_set, codebook, weights = fetch(acoustics_file)
        features, contexts = self._aligned(shard, transform)
        states = phone_set.tying.ravel()[contexts]
        return MixtureCounts.of(features, states, codebook, weights, Tuning.best_gaussians, full)

    def _align_each(self, shard: Shard, one: Callable[[int], Alignment | None]) -> list[str]:
        alignments = {number: one(number) for number in range(0, len(shard.utterances), self.every)}
        store(self._alignment_file(shard), {number: found for number, found in alignments.items() if found})
        return [shard.utterances[number].name for number, found in alignments.items() if not found]

    def _aligned(self, shard: Shard, transform: LdaTransform | None) -> tuple[Array, Array]:
        """The aligned frames, as features or as stacked cepstra, and their contexts."""
        cepstra = fetch(shard.folder / f"cepstra-{self.run}")
        stacks, contexts = [np.zeros((0, STACKED_FRAMES * CEPSTRA), np.float32)], [np.zeros(0, np.int32)]
        for number, alignment in fetch(self._alignment_file(shard)).items():
            if number % self.every == 0:
                stacks += [_stack(cepstra[copy][number]) for copy in self.copies]
                contexts += [alignment.contexts] * len(self.copies)
        stacked = np.vstack(stacks)
        return _project(stacked, transform) if transform else stacked, np.concatenate(contexts)

    def _alignment_file(self, shard: Shard) -> Path:
        return shard.folder / f"alignment-{self.run}-{self.alignment}"


def _stack(cepstra: Array) -> Array:
    return stack_frames(cepstra.astype(np.float32), LdaTransform.timing)


def _project(stacked: Array, transform: LdaTransform) -> Array:
    return stacked @ transform.lda[:FEATURES].T.astype(np.float32) + transform.offset.astype(np.float32)
