"""The confidence against the share of results that are right, on the English development set.

It prints a row for each condition and for each length of command, and draws docs/calibration.png.
"""

import argparse
from itertools import groupby
from pathlib import Path

import numpy as np
from development import read_rows
from matplotlib import pyplot

from dashvox import Recognizer

EDGES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.001])
LENGTHS = {"single words": ("words", "lists", "unlisted"), "sentences": ("sentences", "near-misses", "strings")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="as development_set.py wrote it")
    parser.add_argument("--model", default="en")
    asked = parser.parse_args()
    rows, outcomes = [row for row in read_rows(asked.folder) if row.language == "en"], []
    for grammar, group in groupby(rows, lambda row: row.grammar):
        recognizer = Recognizer(asked.folder / grammar, model=asked.model)
        results = ((row, recognizer.recognize(asked.folder / row.file)) for row in group)
        outcomes += [(result.confidence, bool(row.text) and result.text == row.text) for row, result in results]
    predicted, right = np.array(outcomes).T
    conditions, tasks = np.array([(row.condition, row.task) for row in rows]).T
    panels = [
        {str(name): conditions == name for name in np.unique(conditions)},
        {name: np.isin(tasks, own) for name, own in LENGTHS.items()},
    ]

    print(f"{100 * np.mean([not row.text for row in rows]):.0f}% of {len(rows)} recordings are out of the grammar")
    print("| Per cent right, of so many |", " | ".join(f"from {edge:g}" for edge in EDGES[:-1]), "|")
    figure, all_axes = pyplot.subplots(1, 2, figsize=(8.4, 4), layout="constrained", sharey=True)
    for axes, groups in zip(all_axes, panels, strict=True):
        axes.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
        for name, chosen in groups.items():
            bins = [chosen & (np.digitize(predicted, EDGES) == number) for number in range(1, len(EDGES))]
            axes.plot([predicted[own].mean() for own in bins], [right[own].mean() for own in bins], "o-", label=name)
            print(f"| {name} |", " | ".join(f"{100 * right[own].mean():.0f} of {own.sum()}" for own in bins), "|")
        axes.set(xlabel="confidence")
        axes.legend()
    all_axes[0].set(ylabel="share that is right")
    figure.savefig(Path(__file__).parents[1] / "docs" / "calibration.png", dpi=100)


if __name__ == "__main__":
    main()
