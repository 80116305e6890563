"""The corpus in pieces of a few minutes. Every statistic is a sum over them."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from dashvox.acoustics import frontend
from dashvox.aliases import Array
from dashvox.corpus import Utterance, load_samples
from dashvox.language.french import liaison
from dashvox.language.ipa import Pronunciation
from dashvox.language.lexicon import Lexicon
from dashvox.language.phones import phone_numbers
from dashvox.language.words import Word
from dashvox.training.common.rooms import reverberate
from dashvox.training.common.workspace import Workspace, fetch, fingerprint, is_whole, store

SHARD_WORDS = 1500  # about ten minutes
_CLIPPED_SHARE = 0.08


@dataclass(frozen=True)
class Shard:
    folder: Path
    language: str
    utterances: tuple[Utterance, ...]
    pronunciations: dict[Word, list[tuple[int, ...]]]

    def words(self, utterance: Utterance) -> list[Word]:
        return [word for text in utterance.words if (word := Word(text, self.language)) in self.pronunciations]

    def log_mel(self, copy: int) -> list[Array]:
        """Copy 0 is the speech as recorded. The others are in other rooms and voices, with the same timing."""
        return fetch(self.folder / f"log-mel-{copy}")

    def random(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(zlib.crc32(f"{self.utterances[0].name} {purpose}".encode()))


def make_shards(
    utterances: Sequence[Utterance], language: str, lexicon: Lexicon, phones: tuple[str, ...], folder: Path
) -> list[Shard]:
    """The utterances of a recording must follow each other. They stay in one shard, so that it is decoded once."""
    groups: list[list[Utterance]] = []
    size = SHARD_WORDS
    for _, recording in groupby(utterances, lambda u: u.recording):
        if size >= SHARD_WORDS:
            groups.append([])
            size = 0
        members = list(recording)
        groups[-1] += members
        size += sum(len(utterance.words) + 1 for utterance in members)
    shards = []
    for group in groups:
        words = sorted({Word(text, language) for u in group for text in u.words} & lexicon.pronunciations.keys())
        spelled = {word: [phone_numbers(ps, phones) for ps in _ways(word, lexicon)] for word in words}
        files = [(path.stat().st_size, path.stat().st_mtime_ns) for path in sorted({u.recording for u in group})]
        shards.append(Shard(folder / "shards" / fingerprint(group, files, spelled), language, tuple(group), spelled))
    return shards


def _ways(word: Word, lexicon: Lexicon) -> list[Pronunciation]:
    ways, lent = lexicon.pronunciations[word], liaison(word)
    return [*ways, (*ways[0], lent)] if lent else ways


def extract_features(workspace: Workspace, shards: Sequence[Shard], copies: int) -> None:
    list(workspace.map("Features", partial(_extract, copies=copies), shards))


def mean_voiced_frame(workspace: Workspace, shards: Sequence[Shard]) -> Array:
    """The prior of online CMN."""
    total = workspace.sum("Mean", _voiced_sum, shards)
    return (total[:-1] / max(total[-1], 1)).astype(np.float32)


def _extract(shard: Shard, copies: int) -> None:
    missing = [copy for copy in range(copies) if not is_whole(shard.folder / f"log-mel-{copy}")]
    recordings = list(load_samples(shard.utterances)) if missing else []
    for copy in missing:
        rng = shard.random(f"copy {copy}")
        frames = []
        for samples in recordings:
            if copy and rng.random() < 0.6:
                samples = reverberate(samples, rng)
            if copy > 1 and len(samples) and rng.random() < _CLIPPED_SHARE:
                limit = np.abs(samples.astype(np.float32)).max() * 10 ** (-rng.uniform(6, 28) / 20)
                samples = np.clip(samples, -limit, limit)
            # Later copies also reach children's voices.
            warp = np.exp(rng.uniform(-0.1, 0.1) if copy == 1 else rng.uniform(-0.27, 0.14)) if copy else 1.0
            frames.append(frontend.log_mel(frontend.mel_energies(samples, warp)).astype(np.float16))
        store(shard.folder / f"log-mel-{copy}", frames)


def _voiced_sum(shard: Shard) -> Array:
    speech = np.vstack([frames[frontend.voiced(frames)] for frames in shard.log_mel(0)])
    return np.append(speech.sum(axis=0, dtype=np.float64), len(speech))
