"""From Kaldi data directories to a calibrated model."""

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.corpus import read_corpus
from dashvox.errors import DashvoxError
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import ENGLISH, ENGLISH_PHONES, PAUSE
from dashvox.language.words import Word
from dashvox.training.calibration.recipe import MOST_SHARDS, calibrate, with_templates
from dashvox.training.common.shards import Shard, make_shards
from dashvox.training.common.workspace import Workspace, fetch
from dashvox.training.languages.borrowing import choose_phones, seed_language, train_language, within_garbage
from dashvox.training.languages.codebook_recipe import CodebookOptions, rebuild_codebook
from dashvox.training.languages.samples import draw_sample
from dashvox.training.lda.recipe import LdaOptions, LdaRecipe
from dashvox.training.staging.phonebank import held_out_speakers

_ALIGNMENTS = 2  # of a new language: by its donors' states, and then by its own
_LEAST_HELD_OUT = 15  # utterances; with fewer, the judges are fitted to all speakers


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


def train_lda(workspace: Workspace, sources: Sources, language: str, options: Mapping[str, Any]) -> Trained:
    """`options` are fields of `LdaOptions`."""
    corpus = Corpus(workspace, sources, language)
    recipe = LdaRecipe(workspace, corpus.shards, sources.noises)
    model = recipe.train(corpus.phones, LdaOptions(**options))
    return corpus.report(_finish(workspace, model, {language: model}, {language: corpus}), recipe.failed)


def train_net(
    workspace: Workspace, sources: Sources, language: str, options: Mapping[str, Any], aligner: Model | None
) -> Trained:
    """`options` are fields of `NetOptions`. Without an aligner, an `lda` model is trained first to be one."""
    _require_torch()
    from dashvox.training.net.recipe import NetOptions, gather_material, train_network

    if aligner is None:
        sizes = {name: options[name] for name in options.keys() & {"gaussians", "states"}}
        aligner = train_lda(workspace, sources, language, sizes).model
    if language not in aligner.languages:
        raise DashvoxError(f"the aligner does not know '{language}'; leave out --aligner")
    corpus = Corpus(workspace, sources, language, aligner.languages[language].phones)
    material_file = gather_material(workspace, corpus.shards, sources.noises, aligner, NetOptions(**options))
    model = train_network(workspace, material_file, NetOptions(**options))
    model = _finish(workspace, model, {language: _aligner_of(language, model, [aligner])}, {language: corpus})
    return corpus.report(model, fetch(material_file).bank.failed)


def add_language(workspace: Workspace, sources: Sources, language: str, base: Model) -> Trained:
    if language in base.languages:
        raise DashvoxError(f"the base model knows '{language}' already; choose another --base or --language")
    corpus = Corpus(workspace, sources, language)
    model = seed_language(base, language, corpus.phones)
    for _ in range(_ALIGNMENTS):
        sample = draw_sample(workspace, model, corpus.shards, sources.noises)
        model = train_language(model, language, sample)
    return corpus.report(within_garbage(model, base.weights), sample.failed)


def change_codebook(
    workspace: Workspace, model: Model, sources: Mapping[str, Sources], options: CodebookOptions
) -> Model:
    """`sources` hold speech of each of the model's languages."""
    for language in (options.main, *options.weights):
        model.phone_set(language)
    speech = {name: corpus.shards for name, corpus in _all_speech(workspace, model, sources).items()}
    samples = {name: draw_sample(workspace, model, shards, sources[name].noises) for name, shards in speech.items()}
    return rebuild_codebook(workspace, model, samples, options)


def refine(
    workspace: Workspace,
    model: Model,
    sources: Mapping[str, Sources],
    options: Mapping[str, Any],
    offered_aligners: Sequence[Model],
    teacher: Model | None = None,
) -> Model:
    """`sources` hold speech of each of the model's languages. `options` are fields of `Refinement`."""
    if not isinstance(model.transform, NetTransform):
        raise DashvoxError("an lda model has no network to refine; choose a net model")
    if teacher and not _can_teach(teacher, model):
        raise DashvoxError("the teacher has other states than --model; choose a net model that it was refined from")
    if (count := options.get("gaussians", 0)) > 2 * len(model.codebook):
        raise DashvoxError(f"--gaussians {count}: is over twice the model's {len(model.codebook)}; ask for fewer")
    if count and options.get("anchor"):
        raise DashvoxError("--anchor does not go with --gaussians; leave one out")
    _require_torch()
    from dashvox.training.net.refinement import Refinement, train_jointly

    corpora = _all_speech(workspace, model, sources)
    speech = {name: corpus.shards for name, corpus in corpora.items()}
    aligners = {name: _aligner_of(name, model, offered_aligners) for name in corpora}
    noises = next(iter(sources.values())).noises
    model = train_jointly(workspace, model, speech, noises, aligners, Refinement(**options), teacher)
    return _finish(workspace, model, aligners, corpora)


def recalibrate(workspace: Workspace, model: Model, sources: Sources, language: str, aligner: Model | None) -> Model:
    """Only the judges and the costs of other speech change, so profiles still serve."""
    corpus = Corpus(workspace, sources, language, model.phone_set(language).phones)
    aligners = {language: _aligner_of(language, model, [aligner] if aligner else [])}
    return calibrate(workspace, model, aligners, {language: corpus.held_out_shards()}, sources.noises)


def _finish(
    workspace: Workspace, model: Model, aligners: Mapping[str, Model], corpora: Mapping[str, "Corpus"]
) -> Model:
    model = with_templates(workspace, model, aligners, {name: corpus.shards for name, corpus in corpora.items()})
    held_out = {name: corpus.held_out_shards() for name, corpus in corpora.items()}
    return calibrate(workspace, model, aligners, held_out, next(iter(corpora.values())).noises)


def _can_teach(teacher: Model, student: Model) -> bool:
    theirs, own = (next(iter(model.languages.values())) for model in (teacher, student))
    pairs = (teacher.mean_prior, student.mean_prior), (theirs.tying, own.tying)
    return teacher.transform.timing == student.transform.timing and all(np.array_equal(*pair) for pair in pairs)


def _aligner_of(language: str, model: Model, offered: Sequence[Model]) -> Model:
    """The first that has the language's phones."""
    own = model.languages[language].phones
    return next((one for one in offered if language in one.languages and one.languages[language].phones == own), model)


def _all_speech(workspace: Workspace, model: Model, sources: Mapping[str, Sources]) -> dict[str, "Corpus"]:
    for language in sources:
        model.phone_set(language)
    if missing := [language for language in model.languages if language not in sources]:
        raise DashvoxError(f"the weights of '{missing[0]}' must be retrained too; add --data {missing[0]}=DIR")
    return {name: Corpus(workspace, sources[name], name, own.phones) for name, own in model.languages.items()}


def _require_torch() -> None:
    if not importlib.util.find_spec("torch"):
        raise DashvoxError("the net transform is trained with PyTorch; run: pip install torch")


class Corpus:
    """The utterances in shards. Unless `phones` are given, they are those that the transcripts use."""

    def __init__(self, workspace: Workspace, sources: Sources, language: str, phones: tuple[str, ...] = ()) -> None:
        # Two corpora may use one speaker name for two people.
        utterances = [
            replace(utterance, speaker=f"{folder.resolve().name}/{utterance.speaker}")
            for folder in sources.corpora
            for utterance in sorted(read_corpus(folder), key=lambda utterance: utterance.recording)
        ]
        words = [Word(text, language) for utterance in utterances for text in utterance.words]
        self.lexicon = look_up(words, read_lexicons(sources.lexicons))
        if language == ENGLISH and not phones:
            phones = PAUSE, *sorted(ENGLISH_PHONES)
        self.phones = phones or choose_phones(self.lexicon.pronunciations.get(word, [()])[0] for word in words)
        self.utterances, self.noises = utterances, sources.noises
        self._language, self._log = language, workspace.log
        self._split = partial(
            make_shards, language=language, lexicon=self.lexicon, phones=self.phones, folder=workspace.folder
        )
        self.shards = self._split(utterances)

    def held_out_shards(self) -> list[Shard]:
        spared = held_out_speakers([utterance.speaker for utterance in self.utterances])
        held_out = [utterance for utterance in self.utterances if utterance.speaker in spared]
        if too_few := len(held_out) < _LEAST_HELD_OUT:
            self._log(f"too little {self._language} is held out: its figure is of speakers who were trained on")
        shards = self.shards if too_few else self._split(held_out)
        return shards[:: -(-len(shards) // MOST_SHARDS)]

    def report(self, model: Model, failed: list[str]) -> Trained:
        return Trained(model, sum(len(shard.utterances) for shard in self.shards), failed, self.lexicon.guessed)
