"""Each language's speech, aligned and ready to be made into training examples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse

from dashvox.acoustics.frontend import FOREGROUND_SPAN
from dashvox.acoustics.model import PhoneSet
from dashvox.acoustics.transform import Timing
from dashvox.aliases import Array
from dashvox.training.augmentation.aligned import AlignedCorpus, align_corpus
from dashvox.training.augmentation.effects import make_noise_bank
from dashvox.training.augmentation.examples import BATCH, STEPS, Augmentation, Material
from dashvox.training.common.hybrid import AcousticModel, checksum
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.tree import grow_trees
from dashvox.training.common.workspace import Workspace, cached, fetch, fingerprint
from dashvox.training.net.mmi import state_bigram

POSITIONS = 2
_COPIES = 6  # of the speech, in different rooms and voices
_LEAST_STATE_FRAMES = 600
_COUNTED_BATCHES = 600


@dataclass(frozen=True)
class Speech:
    """Of one language."""

    shards: Sequence[Shard]
    aligner: AcousticModel


@dataclass(frozen=True)
class Task:
    """The training on one body of speech."""

    material: Path
    share: float  # of the updates
    priors: Array = field(repr=False)  # each state's share of the examples
    bigram: scipy.sparse.csr_array = field(repr=False)
    language: int = 0  # its place among the model's


def align_speech(workspace: Workspace, speech: Speech) -> AlignedCorpus:
    shards, aligner = speech.shards, speech.aligner
    extract_features(workspace, shards, _COPIES)
    folder = workspace.folder / f"aligned-{fingerprint([shard.folder.name for shard in shards], checksum(aligner))}"
    shape = PhoneSet.untied(aligner.languages[shards[0].language].phones, POSITIONS)
    return cached(folder / "aligned", partial(align_corpus, workspace, shards, aligner, shape, _COPIES, folder))


def tie_states(speech: Mapping[str, Speech], corpora: Mapping[str, AlignedCorpus], states: int) -> dict[str, PhoneSet]:
    """The language with the most speech gets `states`. The others get fewer, by the root of their speech."""
    frames = {
        name: sum(own.edges[-1] - own.edges[0] for own in aligned.utterances) for name, aligned in corpora.items()
    }
    languages = {}
    for name, aligned in corpora.items():
        aligner, count = speech[name].aligner, round(states * (frames[name] / max(frames.values())) ** 0.5)
        shape = PhoneSet.untied(aligner.languages[name].phones, POSITIONS)
        languages[name] = grow_trees(
            aligned.moments, shape, count, _LEAST_STATE_FRAMES / aligner.transform.timing.stride
        )
    return languages


def make_tasks(
    workspace: Workspace,
    speech: Mapping[str, Speech],
    noises: Sequence[Path],
    languages: Mapping[str, PhoneSet],
    mean_prior: Array,
    timing: Timing,
    augmentation: Augmentation,
    main_share: float,
    updates: int,
) -> tuple[Task, ...]:
    """The first language gets `main_share` of the updates, and the others share the rest equally."""
    talkers = speech[next(iter(languages))].shards
    extract_features(workspace, talkers, _COPIES)  # the noises include their babble
    noise_key = [shard.folder.name for shard in talkers], [(path, path.stat().st_mtime_ns) for path in noises]
    noise_bank = workspace.step(
        "noises", noise_key, partial(make_noise_bank, noises, talkers, min(40, 2 * len(talkers)))
    )
    tasks = list[Task]()
    for name, phone_set in languages.items():
        aligned, own = align_speech(workspace, speech[name]), _for_few_speakers(augmentation) if tasks else augmentation
        key = noise_key, mean_prior.tobytes(), phone_set.tying.tobytes(), own
        file = aligned.frame_files[0].with_name(f"material-{fingerprint(key)}")
        cached(file, partial(Material, aligned, noise_bank, mean_prior, FOREGROUND_SPAN, phone_set, own))
        batches = min(updates // 4, _COUNTED_BATCHES // (2 if tasks else 1))
        priors, bigram = workspace.step("priors", (file, timing, batches), partial(_count, file, timing, batches))
        share = (1 - main_share) / (len(languages) - 1) if tasks else main_share
        tasks.append(Task(file, share, priors, bigram, language=len(tasks)))
    return tuple(tasks)


def _for_few_speakers(augmentation: Augmentation) -> Augmentation:
    """The additional languages have few speakers, so their voices and speaking rates are varied more."""
    return replace(
        augmentation, drawn_out=max(augmentation.drawn_out, 0.18), high_pitch=max(augmentation.high_pitch, 0.2)
    )


def _count(material: Path, timing: Timing, batches: int) -> tuple[Array, scipy.sparse.csr_array]:
    examples, rng = fetch(material).examples(timing), np.random.default_rng(1)
    states = np.hstack([examples.batch(BATCH, STEPS, rng).states for _ in range(batches)])
    counts = np.bincount(states.ravel(), minlength=examples.phone_set.state_count) + 1
    return counts / counts.sum(), state_bigram(states, len(counts))
