"""Raab and others' grid of band weights, as plots, and a joint search that is scored on other speakers."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from tasks import ROOT, accuracy, compiled, error_cells, heading, row
from training_speech import aligned, corpus

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.accents.bands import search_weights, weigh_bands
from dashvox.adaptation.takes import load_takes
from dashvox.aliases import Array
from dashvox.compiler.quantise.codebook import codebook_tables
from dashvox.compiler.quantise.transform import transform_tables

PLOTTED = {"places-en": "native", "accents": "German accent", "learners": "Mandarin accent"}
WEIGHTS = 0.5, 1.0, 1.5, 2.0, 2.5
SCORED = "commands", "places-en", "accents", "learners", "children"
MODELS = "en-lda", "en"
_MIDDLE_HZ = 1000, 2500  # where the paper expects accents to differ most


def grid(model: Model) -> Array:
    """(tasks, bands, weights) accuracies. Only the tables that a weight changes are made again."""
    scores = np.zeros((len(PLOTTED), frontend.BANDS, len(WEIGHTS)))
    for number, task in enumerate(PLOTTED):
        tables = compiled(model, task).tables
        scores[number] = accuracy(tables, task)
        for band, place in np.ndindex(*scores.shape[1:]):
            if WEIGHTS[place] != 1:
                changed = weigh_bands(model, np.where(np.arange(frontend.BANDS) == band, WEIGHTS[place], 1.0))
                own: dict[str, Any] = transform_tables(changed.transform) | {"gaussian_scales_q15": np.zeros(0)}
                own |= codebook_tables(changed.codebook, model.packing.gaussian_bits)
                scores[number, band, place] = accuracy(replace(tables, **own), task)
    return scores


def plot(name: str, scores: Array) -> None:
    figure, edges = Figure((12, 6), layout="constrained"), frontend.band_edges_hz()
    for band, axes in enumerate(figure.subplots(4, 8, sharex=True, sharey=True).flat):
        for own, (task, kind) in zip(scores[:, band], PLOTTED.items(), strict=True):
            axes.plot(WEIGHTS, own - own[WEIGHTS.index(1)], ".-", label=f"{task} ({kind})")
        axes.axhline(0, color="0.8", zorder=0)
        axes.set_title(f"{edges[band]:.0f}–{edges[band + 2]:.0f} Hz", size=9)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, title=name)
    figure.supxlabel("Weight of the band")
    figure.supylabel("Change in accuracy, points")
    figure.savefig(ROOT / "docs" / f"bands-{name}.png", dpi=80)


def main() -> None:
    heading("Model", "Task", "Settings that gain", "That lose", "Best, points", "Worst")
    for name in MODELS:
        plot(name, scores := grid(load_model(name)))
        for task, own in zip(PLOTTED, scores, strict=True):
            changes = own - own[0, WEIGHTS.index(1)]
            row(f"`{name}`", f"`{task}`", (changes > 0).sum(), (changes < 0).sum(), changes.max(), changes.min())

    learners = load_takes(corpus("en-learners")[::25])
    middle = np.digitize(frontend.band_edges_hz()[1:-1], _MIDDLE_HZ) == 1
    heading("Weights", *SCORED)
    for name in MODELS:
        model = load_model(name)
        row(f"`{name}`", *error_cells(model, SCORED))
        row("1.5 from 1 to 2.5 kHz", *error_cells(weigh_bands(model, np.where(middle, 1.5, 1.0)), SCORED))
        for equation in (1, 2) if name == "en-lda" else (1,):
            weighted = weigh_bands(model, search_weights(model, aligned(model, learners), equation), equation)
            row("searched" + (f", equation {equation}" if name == "en-lda" else ""), *error_cells(weighted, SCORED))


if __name__ == "__main__":
    main()
