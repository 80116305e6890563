"""Predicted against observed accuracy, on the scorer's tasks. It draws docs/calibration.png."""

import numpy as np
from matplotlib import pyplot
from tasks import ROOT, grammar_of, heading, recordings, row, scorer

from dashvox import Recognizer

GROUPS = {
    "orders": ["orders-kitchen", "orders-cafe", "orders-talk", "orders-music", "unlisted-orders", "outside-orders"],
    "single words": ["commands-car", "keywords", "outside-commands", "outside-cabin"],
    "long lists": ["places-en", "words-en", "unlisted-places"],
}
EDGES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001])


def outcomes(task: str) -> list[tuple[float, bool]]:
    """Each file's confidence, and whether its best hypothesis is exactly what was said."""
    recognizer, metric = Recognizer(grammar_of(task)), scorer.TASKS[task].metric
    results = ((truth, recognizer.recognize(samples)) for samples, truth in recordings(task))
    return [(r.confidence, metric != "refused" and scorer.exactly(metric, truth, r.as_json())) for truth, r in results]


def main() -> None:
    figure, axes = pyplot.subplots(figsize=(4.6, 4.2), layout="constrained")
    axes.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
    heading("Per cent right, of so many", *(f"from {edge:g}" for edge in EDGES[:-1]))
    for name, tasks in GROUPS.items():
        predicted, right = np.array([pair for task in tasks for pair in outcomes(task)]).T
        bins = [np.digitize(predicted, EDGES) == number for number in range(1, len(EDGES))]
        axes.plot([predicted[own].mean() for own in bins], [right[own].mean() for own in bins], "o-", label=name)
        row(name, *(f"{100 * right[own].mean():.0f} of {own.sum()}" for own in bins))
    axes.set(xlabel="confidence", ylabel="share that is right")
    axes.legend()
    figure.savefig(ROOT / "docs" / "calibration.png", dpi=100)


if __name__ == "__main__":
    main()
