"""The independent scorer's tasks, scored in this process. DASHVOX_BENCHMARK names its folder."""

import importlib
import os
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from dashvox import Listening, Result, Stream, read_audio
from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.compiler.pipeline import Compiled, compile_grammar
from dashvox.engines.native import open_tables
from dashvox.grammar.loader import load_grammar
from dashvox_codegen.schema import Tables

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("DASHVOX_BENCHMARK", ROOT.parent / "shared")) / "data"
WORK = ROOT / "build" / "work"  # features and checkpoints, shared with models/rebuild
COMMAND = Path(sys.executable).with_name("dashvox")
NOISES = sorted((DATA / "noise" / "train").glob("*"))
if not DATA.is_dir():
    sys.exit(f"{DATA}: is absent; set DASHVOX_BENCHMARK to the folder that holds data/ and bench/")
sys.path.append(str(DATA.parent / "bench"))
scorer: Any = importlib.import_module("score")


def grammar_of(task: str) -> Path:
    return DATA / "grammars" / f"{scorer.TASKS[task].grammar}.jsgf"


def phrases_of(task: str) -> list[str]:
    graph = load_grammar(grammar_of(task)).words

    def onward(state: int) -> list[str]:
        longer = [f"{arc.word.text} {rest}".strip() for arc in graph.arcs[state] for rest in onward(arc.target)]
        return [""] * (state in graph.endings) + longer

    return onward(0)


@cache
def recordings(task: str) -> list[tuple[Array, Any]]:
    """With the truth of each."""
    with TemporaryDirectory() as folder:
        truths = scorer.render(scorer.TASKS[task], DATA, Path(folder), 1)
        return [(read_audio(path), truth) for path, truth in truths.items()]


def points(task: str, pairs: Iterable[tuple[Any, Result]]) -> tuple[int, int]:
    """Earned and on offer, from pairs of a truth and a result."""
    metric = scorer.TASKS[task].metric
    earned, offered = np.sum([scorer.points(metric, truth, result.as_json()) for truth, result in pairs], axis=0)
    return int(earned), int(offered)


def compiled(model: Model, task: str, lexicons: Sequence[Path] = ()) -> Compiled:
    return compile_grammar(model, load_grammar(grammar_of(task)), lexicons)


def decoded(tables: Tables, task: str) -> list[tuple[Any, Result]]:
    image = open_tables(tables)
    return [(truth, next(Stream(image, Listening()).decode(samples))) for samples, truth in recordings(task)]


def accuracy(tables: Tables, task: str) -> float:
    """The scorer's column "right"."""
    earned, offered = points(task, decoded(tables, task))
    return 100 * earned / offered


def accuracies(model: Model, tasks: Sequence[str]) -> list[float]:
    return [accuracy(compiled(model, task).tables, task) for task in tasks]


def outcome(task: str, pairs: Iterable[tuple[Any, Result]]) -> str:
    """The scorer's columns "understood" and "wrong"."""
    metric = scorer.TASKS[task].metric
    exact, accepted = np.array(
        [(scorer.exactly(metric, truth, own.as_json()), own.accepted) for truth, own in pairs], bool
    ).T
    return f"{100 * np.mean(exact & accepted):.1f} / {100 * np.mean(~exact & accepted):.1f}"


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
