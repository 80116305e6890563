"""From Kaldi data directories to a calibrated model."""

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dashvox.corpus import Utterance, read_corpus
from dashvox.errors import DashvoxError
from dashvox.grammar.wordgraph import Word
from dashvox.lexicon import look_up
from dashvox.model import Model
from dashvox.phones import ENGLISH_PHONES, PAUSE
from dashvox.training.calibration import calibrate
from dashvox.training.lda_recipe import LdaOptions, LdaRecipe
from dashvox.training.shards import Shard, make_shards
from dashvox.training.workspace import Workspace


@dataclass(frozen=True)
class Sources:
    corpora: Sequence[Path]
    lexicons: Sequence[Path] = ()
    noises: Sequence[Path] = ()


@dataclass(frozen=True)
class Trained:
    model: Model
    utterances: int
    failed: list[str]  # the utterances that did not align
    guessed: list[Word]


def train_lda(workspace: Workspace, sources: Sources, options: Mapping[str, Any]) -> Trained:
    """`options` are fields of `LdaOptions`."""
    phones = (PAUSE, *sorted(ENGLISH_PHONES))
    shards, guessed = prepare(workspace, sources, "en", phones)
    recipe = LdaRecipe(workspace, shards, sources.noises)
    model = recipe.train(phones, LdaOptions(**options))
    model = calibrate(workspace, model, model, shards, sources.noises)
    return Trained(model, _count(shards), recipe.failed, guessed)


def train_net(workspace: Workspace, sources: Sources, options: Mapping[str, Any], aligner: Model | None) -> Trained:
    """`options` are fields of `NetOptions`. Without an aligner, an `lda` model is trained first to be one."""
    if not importlib.util.find_spec("torch"):
        raise DashvoxError("the net transform is trained with PyTorch; run: pip install torch")
    from dashvox.training.net_recipe import NetOptions, NetRecipe

    aligner = aligner or train_lda(workspace, sources, {k: options[k] for k in options.keys() & {"gaussians"}}).model
    shards, guessed = prepare(workspace, sources, "en", aligner.languages["en"].phones)
    recipe = NetRecipe(workspace, shards, sources.noises, aligner)
    model = calibrate(workspace, recipe.train(NetOptions(**options)), aligner, shards, sources.noises)
    return Trained(model, _count(shards), recipe.failed, guessed)


def prepare(
    workspace: Workspace, sources: Sources, language: str, phones: Sequence[str]
) -> tuple[list[Shard], list[Word]]:
    """The shards, and the words whose pronunciation had to be guessed."""
    utterances = read_corpora(sources.corpora)
    lexicon = look_up((Word(text, language) for u in utterances for text in u.words), sources.lexicons)
    return make_shards(utterances, language, lexicon, phones, workspace.folder), lexicon.guessed


def read_corpora(folders: Sequence[Path]) -> list[Utterance]:
    """Two corpora may use one speaker name for two people, so each gets its folder's name in front."""
    return [
        replace(u, speaker=f"{folder.resolve().name}/{u.speaker}") for folder in folders for u in read_corpus(folder)
    ]


def _count(shards: Sequence[Shard]) -> int:
    return sum(len(shard.utterances) for shard in shards)
