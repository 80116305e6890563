"""From Kaldi data directories to a calibrated model."""

import importlib.util
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.errors import DashvoxError
from dashvox.language.words import Word
from dashvox.training.calibration.recipe import MOST_SHARDS, calibrate, recalibrated_from, with_templates
from dashvox.training.common.hybrid import AcousticModel
from dashvox.training.common.speech import Corpus, Sources
from dashvox.training.common.workspace import Workspace
from dashvox.training.languages.borrowing import seed_language, train_language, within_garbage
from dashvox.training.languages.codebook_recipe import CodebookOptions, check_codebook, rebuild_codebook
from dashvox.training.languages.samples import draw_sample, most_steps
from dashvox.training.lda.recipe import LdaOptions, LdaRecipe

if TYPE_CHECKING:
    from dashvox.training.net.checkpoint import Checkpoint
    from dashvox.training.net.trainable import TrainableModel

_ALIGNMENTS = 2  # of a new language: by its donors' states, and then by its own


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
    return _report(_finish(workspace, model, {language: model}, {language: corpus}), [corpus], recipe.failed)


@dataclass(frozen=True)
class Stage:
    """One run of a `net` model's training."""

    options: Mapping[str, Any]  # fields of `NetOptions`; the others are the checkpoint's, or the defaults
    aligners: Sequence[str] = ()  # models or checkpoints
    teacher: str | None = None  # a model or a checkpoint
    start: Path | None = None  # the checkpoint to go on from
    until: int | None = None  # if given, the stage ends at this update, with a checkpoint


def train_net(workspace: Workspace, sources: Mapping[str, Sources], stage: Stage) -> "Trained | Checkpoint":
    """A language that no aligner knows is aligned by an `lda` model, which is trained first."""
    _require_torch()
    from dashvox.training.net import recipe, stages
    from dashvox.training.net.tasks import Speech, align_speech

    start, options = stages.resume(stage.start, list(sources), stage.options, stage.until)
    offered = list(map(stages.load_aligner, stage.aligners))
    teacher = stages.load_teacher(stage.teacher, next(iter(sources)), start.model if start else None)
    corpora, speech = {}, {}
    for language in start.model.languages if start else sources:
        phones = start.model.languages[language].phones if start else None
        aligner = next((one for one in offered if _aligns(one, language, phones)), None)
        if not aligner and (offered or start):
            raise DashvoxError(f"no --aligner knows '{language}' with the phones of this training; add one that does")
        if not aligner:
            sizes = {name: stage.options[name] for name in stage.options.keys() & {"gaussians", "states"}}
            aligner = train_lda(workspace, sources[language], language, sizes).model
        corpora[language] = Corpus(workspace, sources[language], language, aligner.languages[language].phones)
        speech[language] = Speech(corpora[language].shards, aligner)

    start = start or recipe.first_checkpoint(workspace, speech, options, teacher)
    tasks = recipe.tasks_of(workspace, start, speech, next(iter(sources.values())).noises)
    end = recipe.train_until(workspace, start, tasks, stage.until or options.updates, teacher)
    if stage.until:
        return end
    model = recipe.export(end, tasks)
    failed = [name for own in speech.values() for name in align_speech(workspace, own).failed]
    whole = [one for one in (*offered, *(own.aligner for own in speech.values())) if isinstance(one, Model)]
    aligners = {name: _aligner_of(name, model, whole) for name in corpora}
    return _report(_finish(workspace, model, aligners, corpora), corpora.values(), failed)


def add_language(workspace: Workspace, sources: Sources, language: str, base: Model) -> Trained:
    if language in base.languages:
        raise DashvoxError(f"the base model knows '{language}' already; choose another --base or --language")
    corpus = Corpus(workspace, sources, language)
    model = seed_language(base, language, corpus.phones)
    for _ in range(_ALIGNMENTS):
        sample = draw_sample(workspace, model, corpus.shards, sources.noises)
        model = train_language(model, language, sample)
    return _report(within_garbage(model, base.weights), [corpus], sample.failed)


def change_codebook(
    workspace: Workspace, model: Model, sources: Mapping[str, Sources], options: CodebookOptions
) -> Model:
    """`sources` hold speech of each of the model's languages."""
    for language in (options.main, *options.weights):
        model.phone_set(language)
    speech = {name: corpus.shards for name, corpus in _all_speech(workspace, model, sources).items()}
    check_codebook(model, {name: most_steps(model, shards) for name, shards in speech.items()}, options)
    samples = {name: draw_sample(workspace, model, shards, sources[name].noises) for name, shards in speech.items()}
    return rebuild_codebook(workspace, model, samples, options)


def check_refinement(model: Model, options: Mapping[str, Any], teacher: str | None) -> "TrainableModel | None":
    """Refuses what cannot be done, and returns the teacher."""
    if not isinstance(model.transform, NetTransform):
        raise DashvoxError("an lda model has no network to refine; choose a net model")
    if (count := options.get("gaussians", 0)) > 2 * len(model.codebook):
        raise DashvoxError(f"--gaussians {count}: is over twice the model's {len(model.codebook)}; ask for fewer")
    if count and options.get("anchor"):
        raise DashvoxError("--anchor does not go with --gaussians; leave one out")
    _require_torch()
    from dashvox.training.net.stages import load_teacher
    from dashvox.training.net.trainable import TrainableModel

    return load_teacher(teacher, next(iter(model.languages)), TrainableModel.of(model))


def refine(
    workspace: Workspace,
    model: Model,
    sources: Mapping[str, Sources],
    options: Mapping[str, Any],
    offered_aligners: Sequence[Model],
    teacher: str | None = None,
) -> Model:
    """`sources` hold speech of each of the model's languages. `options` are fields of `Refinement`."""
    teaching = check_refinement(model, options, teacher)
    from dashvox.training.net.refinement import Refinement, train_jointly
    from dashvox.training.net.tasks import Speech

    corpora = _all_speech(workspace, model, sources)
    aligners = {name: _aligner_of(name, model, offered_aligners) for name in corpora}
    speech = {name: Speech(corpus.shards, aligners[name]) for name, corpus in corpora.items()}
    noises = next(iter(sources.values())).noises
    model = train_jointly(workspace, model, speech, noises, Refinement(**options), teaching)
    return _finish(workspace, model, aligners, corpora)


def recalibrate(
    workspace: Workspace, model: Model, sources: Sources, language: str, aligner: Model | None, cautiously: bool = False
) -> Model:
    """Only the confidence model and its penalties change, so profiles still serve.

    If `cautiously`, the model's own confidence model is the prior of the fit.
    """
    corpus = Corpus(workspace, sources, language, model.phone_set(language).phones)
    aligners = {language: _aligner_of(language, model, [aligner] if aligner else [])}
    shards = corpus.calibration_shards(MOST_SHARDS)
    if cautiously:
        return recalibrated_from(workspace, model, aligners[language], shards, sources.noises)
    return calibrate(workspace, model, aligners, {language: shards}, sources.noises)


def can_fine_tune(model: Model) -> bool:
    return isinstance(model.transform, NetTransform) and bool(importlib.util.find_spec("torch"))


def _finish(workspace: Workspace, model: Model, aligners: Mapping[str, Model], corpora: Mapping[str, Corpus]) -> Model:
    model = with_templates(workspace, model, aligners, {name: corpus.shards for name, corpus in corpora.items()})
    held_out = {name: corpus.calibration_shards(MOST_SHARDS) for name, corpus in corpora.items()}
    return calibrate(workspace, model, aligners, held_out, next(iter(corpora.values())).noises)


def _report(model: Model, corpora: Collection[Corpus], failed: list[str]) -> Trained:
    utterances = sum(len(shard.utterances) for corpus in corpora for shard in corpus.shards)
    return Trained(model, utterances, failed, [word for corpus in corpora for word in corpus.lexicon.guessed])


def _aligns(aligner: AcousticModel, language: str, phones: tuple[str, ...] | None) -> bool:
    return language in aligner.languages and phones in (None, aligner.languages[language].phones)


def _aligner_of(language: str, model: Model, offered: Sequence[Model]) -> Model:
    """The first that has the language's phones."""
    return next((one for one in offered if _aligns(one, language, model.languages[language].phones)), model)


def _all_speech(workspace: Workspace, model: Model, sources: Mapping[str, Sources]) -> dict[str, Corpus]:
    for language in sources:
        model.phone_set(language)
    if missing := [language for language in model.languages if language not in sources]:
        raise DashvoxError(f"the weights of '{missing[0]}' must be retrained too; add --data {missing[0]}=DIR")
    return {name: Corpus(workspace, sources[name], name, own.phones) for name, own in model.languages.items()}


def _require_torch() -> None:
    if not importlib.util.find_spec("torch"):
        raise DashvoxError("the net transform is trained with PyTorch; run: pip install torch")
