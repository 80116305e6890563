"""The aligned corpus, phone by phone, in files that every training process maps into memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.model import PhoneSet
from dashvox.acoustics.transform import FEATURES
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.training.common.alignment import (
    LONGEST_FRAMES,
    NOTHING_FITS,
    align_by_costs,
    encode_contexts,
    transcript_graphs,
)
from dashvox.training.common.hybrid import AcousticModel, checksum, state_costs
from dashvox.training.common.shards import Shard
from dashvox.training.common.tree import ContextMoments
from dashvox.training.common.workspace import Workspace, cached, fingerprint


@dataclass(frozen=True)
class AlignedUtterance:
    """One aligned utterance. Times are in frames of the whole aligned corpus."""

    speaker: str
    language: str
    phones: Array
    edges: Array  # (phones + 1,)
    boundaries: Array  # the phones that begin a word or a pause, and the number of phones


@dataclass(frozen=True)
class AlignedCorpus:
    frame_files: tuple[Path, ...]  # one per copy of the speech
    utterances: list[AlignedUtterance]
    failed: list[str]
    moments: ContextMoments  # of the aligning model's features, for tying

    def frames(self) -> list[Array]:
        return [np.asarray(np.memmap(path, np.float16, "r")).reshape(-1, BANDS) for path in self.frame_files]


_Aligned = tuple[
    list[AlignedUtterance], list[str], ContextMoments, int
]  # then the names that failed, and last the frames


def align_corpus(
    workspace: Workspace, shards: Sequence[Shard], aligner: AcousticModel, shape: PhoneSet, copies: int, folder: Path
) -> AlignedCorpus:
    """`shape` gives the positions within a phone that the moments are kept for."""
    utterances, failed, start = [], [], 0
    moments = None
    for spoken, missed, shard_moments, length in workspace.map(
        "Aligning", partial(_align_once, aligner=aligner, shape=shape), shards
    ):
        utterances += [AlignedUtterance(u.speaker, u.language, u.phones, u.edges + start, u.boundaries) for u in spoken]
        failed += missed
        start += length
        if moments is None:
            moments = shard_moments
        else:
            moments += shard_moments
    if moments is None or not utterances:
        raise DashvoxError(NOTHING_FITS)
    files = tuple(folder / f"frames-{copy}" for copy in range(copies))
    for copy, path in enumerate(files):
        with atomic_file(path) as file:
            for shard in shards:
                file.write(np.vstack(shard.log_mel(copy)).tobytes())
    return AlignedCorpus(files, utterances, failed, moments)


def spread_positions(instances: Array, positions: int) -> Array:
    """Share the steps of each phone among its positions, the first position first."""
    counts = np.bincount(instances)
    return (np.arange(len(instances)) - (np.cumsum(counts) - counts)[instances]) * positions // counts[instances]


def _align_once(shard: Shard, aligner: AcousticModel, shape: PhoneSet) -> _Aligned:
    key = checksum(aligner), aligner.search_tuning().skip_cost, shape.tying.shape
    return cached(shard.folder / f"aligned-{fingerprint(key)}", partial(_align_shard, shard, aligner, shape))


def _align_shard(shard: Shard, aligner: AcousticModel, shape: PhoneSet) -> _Aligned:
    phone_set, stride = aligner.languages[shard.language], aligner.transform.timing.stride
    graphs = transcript_graphs(shard, phone_set, aligner.search_tuning().skip_cost)
    spoken, failed, start = [], [], 0
    all_features, all_contexts = [np.zeros((0, FEATURES))], [np.zeros(0, np.int32)]
    for utterance, graph, frames in zip(shard.utterances, graphs, shard.log_mel(0), strict=True):
        alignment = None
        if 0 < len(frames) <= LONGEST_FRAMES:
            features = aligner.transform.apply(aligner.normalised(frames))
            states, columns = np.unique(graph.states, return_inverse=True)
            costs = state_costs(aligner, shard.language, features, states)
            alignment = align_by_costs(graph, phone_set, costs, columns)
        if alignment is None:
            failed.append(utterance.name)
        else:
            phones, firsts = alignment.phones(phone_set)
            instances = np.searchsorted(firsts, np.arange(len(features)), side="right") - 1
            edges = start + np.append(firsts * stride, len(frames))
            boundaries = np.append(np.searchsorted(firsts, alignment.boundaries), len(firsts))
            spoken.append(
                AlignedUtterance(utterance.speaker, shard.language, phones.astype(np.uint8), edges, boundaries)
            )
            all_features.append(features)
            all_contexts.append(
                encode_contexts(phones, instances, spread_positions(instances, shape.positions), shape.tying.shape)
            )
        start += len(frames)
    return spoken, failed, ContextMoments.of(np.vstack(all_features), np.concatenate(all_contexts)), start
