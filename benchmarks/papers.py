"""One table for each paper of docs/adaptation-results.md. These are the plain methods, with no check and no back-off.

A cell has the per cent of recordings that are understood and wrong.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from drivers import Condition, drivers
from tasks import DATA, compiled, decoded, grammar_of, heading, outcome, recordings, row
from training_speech import aligned, aligner_for, corpus

from dashvox import Listening, Result, Stream
from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.accents import DEFAULT_SHARE, LEAST_SCORE, LEAST_SHARE
from dashvox.adaptation.accents.bands import search_weights, weigh_bands
from dashvox.adaptation.accents.clustering import Segments, cluster_densities, cluster_segments
from dashvox.adaptation.accents.distances import Distance
from dashvox.adaptation.accents.variants import lexicon_text, score_phones, varied_words
from dashvox.adaptation.drivers.correlation import adapt_correlation
from dashvox.adaptation.drivers.references import Choice, References
from dashvox.adaptation.normalisation import fit_utterance, warp_trained
from dashvox.adaptation.reestimation import accented_model
from dashvox.adaptation.takes import Aligned, Aligner, Take, load_takes
from dashvox.adaptation.voice import Voice
from dashvox.compiler.pipeline import personalise
from dashvox.corpus import read_corpus
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammar
from dashvox.language.lexicon import look_up

Column = dict[str, str]  # by the rows' titles
MODELS = "en-lda", "en"
_MIDDLE_HZ = 1000, 2500  # where Raab and others expect accents to differ most


def table(columns: dict[str, Column]) -> None:
    heading("Method", *columns)
    for title in next(iter(columns.values())):
        row(title, *(column[title] for column in columns.values()))


def cell(model: Model, task: str, lexicons: Sequence[Path] = ()) -> str:
    return outcome(task, decoded(compiled(model, task, lexicons).tables, task))


def correlation(model: Model, condition: Condition) -> Column:
    plain, stream = Voice(model.mean_prior), Stream(open_tables(compiled(model, "accents").tables), Listening())
    methods: dict[str, Callable[[Model, Voice, Sequence[Aligned]], Voice]] = {
        "none": lambda _, voice, __: voice,
        "to each word's centroid": References(
            model, aligned(model, load_takes(corpus("en-an4"))), Choice.CENTROID
        ).adapt,
        "to the state means": adapt_correlation,
    }
    pairs: dict[str, list[tuple[Any, Result]]] = {title: [] for title in methods}
    for driver in drivers(condition):
        enrolment = aligned(model, driver.enrolment)
        for title, method in methods.items():
            pairs[title] += driver.results(stream, method(model, plain, enrolment).profile(model).pack())
    return {title: outcome("accents", own) for title, own in pairs.items()}


def warping(model: Model, task: str = "children") -> Column:
    """Each recording is decoded again, with the warp and the bias that its own first pass gives."""
    tables = compiled(model, task)
    image, takes = open_tables(tables.tables), load_takes(corpus("en-an4"))
    aligner = Aligner(model, [word.text for word in load_grammar(grammar_of(task)).vocabulary()], "en")

    def on_the_host(warps: Sequence[float], bias: bool) -> str:
        pairs = []
        for samples, truth in recordings(task):
            first, stream = next(Stream(image, Listening()).decode(samples)), Stream(image, Listening())
            take = Take("", "", (), frontend.log_mel(frontend.mel_energies(samples)))
            stream.load_profile(
                fit_utterance(aligner, take, [tuple(first.text.split())], warps, bias).profile(model).pack()
            )
            pairs.append((truth, next(stream.decode(samples))))
        return outcome(task, pairs)

    return {
        "none": cell(model, task),
        "warp-trained": cell(warp_trained(aligner_for(model, takes), takes), task),
        "warp": on_the_host(frontend.CHILD_WARPS, bias=False),
        "bias": on_the_host([1.0], bias=True),
        "warp and bias": on_the_host(frontend.CHILD_WARPS, bias=True),
        "`--second-pass`": outcome(task, decoded(personalise(tables, None, second_pass=True).tables, task)),
    }


def bands(model: Model, speech: Sequence[Aligned]) -> dict[str, Model]:
    middle = np.digitize(frontend.band_edges_hz()[1:-1], _MIDDLE_HZ) == 1
    return {
        "none": model,
        "1.5 from 1 to 2.5 kHz": weigh_bands(model, np.where(middle, 1.5, 1.0)),
        "searched": weigh_bands(model, search_weights(model, speech)),
    }


def accents(model: Model, speech: Sequence[Aligned]) -> dict[str, Model]:
    accented = accented_model(model, speech)
    both = Segments(model, "en"), Segments(accented, "en")
    return {
        "none": model,
        "accented model": accented,
        "clustered densities": cluster_densities(*both, Distance.DIVERGENCE, DEFAULT_SHARE).model,
        "clustered segments": cluster_segments(*both, Distance.LOG_LIKELIHOOD, DEFAULT_SHARE).model,
    }


def with_variants(model: Model, speech: Sequence[Aligned], task: str) -> str:
    plain = look_up(load_grammar(grammar_of(task)).vocabulary(), {}).pronunciations
    varied = varied_words(plain, score_phones(model, "en", speech).passing(LEAST_SCORE, LEAST_SHARE))
    with TemporaryDirectory() as folder:
        (file := Path(folder) / "lexicon").write_text(lexicon_text(varied), "utf-8")
        return cell(model, task, [file] * bool(varied))


def main() -> None:
    models = {f"`{name}`": load_model(name) for name in MODELS}
    conditions = Condition(other_channel=True), Condition(snr_db=10)
    table({f"{name}, {own}": correlation(model, own) for name, model in models.items() for own in conditions})
    table({name: warping(model) for name, model in models.items()})

    takes = load_takes(read_corpus(DATA / "tasks" / "children" / "adapt"))
    weighted, accented = dict[str, Column](), dict[str, Column]()
    for name, model in models.items():
        speech = aligned(model, takes)
        by_bands, by_accent = bands(model, speech), accents(model, speech)
        for task in ("children", "commands"):
            weighted[f"{name}, `{task}`"] = {title: cell(own, task) for title, own in by_bands.items()}
            accented[f"{name}, `{task}`"] = {title: cell(own, task) for title, own in by_accent.items()}
            accented[f"{name}, `{task}`"]["pronunciation variants"] = with_variants(model, speech, task)
    table(weighted)
    table(accented)


if __name__ == "__main__":
    main()
