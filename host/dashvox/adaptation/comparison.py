"""Tries every method that applies to some speech, on the same held-out part of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from dashvox.acoustics.model import Model
from dashvox.adaptation.accents import DEFAULT_SHARE, LEAST_SCORE, LEAST_SHARE
from dashvox.adaptation.accents.bands import search_weights, weigh_bands
from dashvox.adaptation.accents.clustering import Segments, cluster_densities
from dashvox.adaptation.accents.distances import Distance
from dashvox.adaptation.accents.variants import lexicon_text, score_phones, varied_words
from dashvox.adaptation.check.changes import Change
from dashvox.adaptation.check.trials import Candidate
from dashvox.adaptation.drivers.profiles import MOST_WORDS
from dashvox.adaptation.drivers.selection import METHODS, CrossValidation
from dashvox.adaptation.models import Experiment
from dashvox.adaptation.normalisation import warp_trained
from dashvox.adaptation.reestimation import accented_model
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.words import Word
from dashvox.training.pipeline import can_fine_tune


@dataclass(frozen=True)
class Row:
    method: str
    command: str  # that gives it
    candidate: Candidate
    changes: Sequence[Change]


def compare(experiment: Experiment, quick: bool) -> Iterator[Row]:
    """The plain results, none of which backs off. The first row is the model as it is."""
    for method, command, candidate in _candidates(experiment, quick):
        yield Row(method, command, candidate, experiment.check.changes(candidate))


def _candidates(experiment: Experiment, quick: bool) -> Iterator[tuple[str, str, Candidate]]:
    inputs, speech = experiment.inputs, experiment.fitted
    model, language = inputs.model, inputs.data.language
    yield "no adaptation", "", Candidate(model)
    if model.templates:
        few = speech[:: sum(len(own.take.words) + 1 for own in speech) // MOST_WORDS + 1]
        validation = CrossValidation(model, few)
        titles = "cepstral mean", "VTLN and bias", "canonical correlation", "gradient descent"
        for name, title in zip(METHODS, titles, strict=True):
            yield f"profile: {title}", f"adapt --method {name}", Candidate(model, validation.candidate((name,)).profile)
        yield "second pass", "build --second-pass", Candidate(model, second_pass=True)
        yield "warp-trained model", "normalise", Candidate(warp_trained(inputs.aligner, [own.take for own in speech]))
    yield "band weights", "bands --search", Candidate(weigh_bands(model, search_weights(model, speech)))
    accented = accented_model(model, speech)
    yield "MAP re-estimation", "accent train --method map", Candidate(accented)
    if not model.codebook.is_full:
        both = Segments(model, language), Segments(accented, language)
        yield (
            "clustering",
            "accent cluster",
            Candidate(cluster_densities(*both, Distance.DIVERGENCE, DEFAULT_SHARE).model),
        )
        if lexicon := _variants(experiment, model):
            yield "pronunciation variants", "accent lexicon", Candidate(model, lexicons=(lexicon,))
    if can_fine_tune(model) and not quick:
        from dashvox.adaptation.groups import fine_tuning

        yield "fine-tuning", "accent train", next(fine_tuning(experiment, speech))[1]


def _variants(experiment: Experiment, model: Model) -> Path | None:
    """A lexicon of the held-out words, if any of them gets a variant."""
    inputs, language = experiment.inputs, experiment.inputs.data.language
    words = {Word(text, language) for own in experiment.held for text in own.take.words}
    mappings = score_phones(model, language, experiment.fitted).passing(LEAST_SCORE, LEAST_SHARE)
    if not (
        varied := varied_words(look_up(sorted(words), read_lexicons(inputs.request.lexicons)).pronunciations, mappings)
    ):
        return None
    (file := inputs.scratch / "variants.txt").write_text(lexicon_text(varied), "utf-8")
    return file
