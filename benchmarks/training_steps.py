"""What each late step of training gains or loses, on the English development set under the plain search."""

import argparse
from dataclasses import replace
from pathlib import Path

import torch
from development import outcomes, read_rows, report, viterbi

from dashvox.acoustics.modelfile import load_model
from dashvox.training.common.hybrid import AcousticModel
from dashvox.training.net.checkpoint import load_checkpoint


def unrounded(path: Path) -> AcousticModel:
    model = load_checkpoint(path).model
    model.network.shapes = [shape._replace(bits=8) for shape in model.network.shapes]
    return model.hybrid()


@torch.no_grad()
def averaged(earlier: Path, last: Path) -> AcousticModel:
    first, second = (load_checkpoint(path).model for path in (earlier, last))
    for own, other in zip(first.parameters(), second.parameters(), strict=True):
        own.lerp_(other, 0.5)
    return first.hybrid()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="as development_set.py wrote it")
    parser.add_argument("earlier", type=Path, help="the checkpoint before the last")
    parser.add_argument("last", type=Path, help="the last checkpoint")
    parser.add_argument("--model", default="en", help="the model that was made of it")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use every Nth recording")
    asked = parser.parse_args()
    model = load_model(asked.model)
    variants = {
        "softmax": load_checkpoint(asked.last).model.hybrid(),
        "unrounded": unrounded(asked.last),
        "averaged": averaged(asked.earlier, asked.last),
        "all Gaussians": replace(model, tuning=replace(model.tuning, best_gaussians=len(model.codebook) - 1)),
        "best Gaussians": model,
    }
    rows = [row for row in read_rows(asked.folder) if row.language == "en" and row.text][:: asked.every]
    report(rows, {name: outcomes(asked.folder, rows, viterbi(own)) for name, own in variants.items()}, ["right"], False)


if __name__ == "__main__":
    main()
