"""Measures models on the development set that `development_set.py` wrote.

A model runs in the C decoder. A checkpoint runs in floating point under a plain Viterbi search, which refuses nothing.
Intervals are at 95%, by a bootstrap over speakers. Each model after the first is also compared with the first.
"""

import argparse
import csv
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox import Recognizer, _loops, read_audio
from dashvox.acoustics import frontend
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.stategraph import expand
from dashvox.grammar.loader import load_grammar
from dashvox.language.lexicon import look_up
from dashvox.language.phones import phone_numbers
from dashvox.training.common.hybrid import AcousticModel, state_costs

_RESAMPLES = 2000
_VITERBI_BEAM = 60.0


class Row(NamedTuple):
    file: str
    language: str
    task: str
    condition: str
    speaker: str
    grammar: str
    text: str  # empty if it must be refused


Hearing = Callable[[Array], tuple[str, bool]]  # from samples to the best hypothesis, and whether it is accepted


def read_rows(folder: Path) -> list[Row]:
    with (folder / "commands.tsv").open(encoding="utf-8", newline="") as table:
        return sorted((Row(**row) for row in csv.DictReader(table, dialect="excel-tab")), key=lambda row: row.grammar)


def decoder(model: str) -> Callable[[Path], Hearing]:
    def for_grammar(path: Path) -> Hearing:
        recognizer = Recognizer(path, model=model)

        def hear(samples: Array) -> tuple[str, bool]:
            result = recognizer.recognize(samples)
            return result.text, result.accepted

        return hear

    return for_grammar


def viterbi(model: AcousticModel) -> Callable[[Path], Hearing]:
    def for_grammar(path: Path) -> Hearing:
        grammar = load_grammar(path)
        phone_set, endings = model.languages[grammar.language], list(grammar.words.endings)
        ways = look_up(grammar.vocabulary(), {}).pronunciations
        spelled = {word: [phone_numbers(way, phone_set.phones) for way in own] for word, own in ways.items()}
        graph = expand(spell(grammar.words, spelled), phone_set, model.search_tuning())
        states, columns = np.unique(graph.states, return_inverse=True)
        # In these grammars, no words follow an ending if there are several. So they can be joined into one.
        arcs = graph.first_arcs, np.where(np.isin(graph.targets, endings), endings[0], graph.targets), graph.costs

        def hear(samples: Array) -> tuple[str, bool]:
            features = model.transform.apply(model.normalised(frontend.log_mel(frontend.mel_energies(samples))))
            costs = np.ascontiguousarray(state_costs(model, grammar.language, features, states), np.float32)
            if (path := _loops.best_path(costs, columns.astype(np.int32), *arcs, endings[0], _VITERBI_BEAM)) is None:
                return "", False
            words = (graph.labels[label].word for label in graph.node_labels[path[np.diff(path, prepend=-1) != 0]])
            return " ".join(word.text for word in words if word), True

        return hear

    return for_grammar


def outcomes(folder: Path, rows: Sequence[Row], for_grammar: Callable[[Path], Hearing]) -> dict[str, Array]:
    """Whether each row is right, understood and wrong."""
    heard = []
    for grammar, group in groupby(rows, lambda row: row.grammar):
        hear = for_grammar(folder / grammar)
        heard += [hear(read_audio(folder / row.file)) for row in group]
    right = np.array([bool(text) and text == row.text for (text, _), row in zip(heard, rows, strict=True)])
    accepted = np.array([accepted for _, accepted in heard])
    return {"right": right, "understood": right & accepted, "wrong": ~right & accepted}


def mean_with_interval(values: Array, speakers: Array, sign: str = "") -> str:
    """In per cent. One speaker's commands are not independent, so whole speakers are drawn."""
    groups = np.unique(speakers, return_inverse=True)[1]
    sums, counts = np.bincount(groups, values), np.bincount(groups)
    drawn = np.random.default_rng(0).integers(len(sums), size=(_RESAMPLES, len(sums)))
    low, high = 100 * np.quantile(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1), [0.025, 0.975])
    return f"{100 * values.mean():{sign}.1f} ({low:.1f} to {high:.1f})"


def _groups(rows: Sequence[Row], detailed: bool) -> Iterator[tuple[str, Array, bool]]:
    """Names, masks of the rows, and whether those hold commands of their grammars."""
    languages, tasks, conditions = (np.array([getattr(row, name) for row in rows]) for name in Row._fields[1:4])
    listed = np.array([bool(row.text) for row in rows])
    for language in np.unique(languages):
        own = languages == language
        yield f"{language} all", own & listed, True
        if detailed:
            yield from ((f"{language} {name}", own & listed & (tasks == name), True) for name in np.unique(tasks))
            yield from (
                (f"{language} {name}", own & listed & (conditions == name), True) for name in np.unique(conditions)
            )
        yield from ((f"{language} {name}", own & ~listed & (tasks == name), False) for name in np.unique(tasks))


def report(rows: Sequence[Row], results: dict[str, dict[str, Array]], measures: Sequence[str], detailed: bool) -> None:
    speakers, first = np.array([row.speaker for row in rows]), next(iter(results.values()))
    print(f"| Set | Files, speakers | Measure | {' | '.join(results)} |\n{'|---' * (3 + len(results))}|")
    for name, mask, are_commands in _groups(rows, detailed):
        for measure in (measures if are_commands else ["wrong"]) if mask.any() else ():
            cells = [mean_with_interval(first[measure][mask], speakers[mask])]
            for own in list(results.values())[1:]:
                change = own[measure][mask].astype(int) - first[measure][mask]
                cells.append(
                    f"{100 * own[measure][mask].mean():.1f}, {mean_with_interval(change, speakers[mask], '+')}"
                )
            print(f"| {name} | {mask.sum()}, {len(set(speakers[mask]))} | {measure} | {' | '.join(cells)} |")


def _engine(name: str, plain: bool) -> Callable[[Path], Hearing]:
    if not plain:
        return decoder(name)
    from dashvox.training.net.stages import load_aligner

    return viterbi(load_aligner(name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="+", metavar="MODEL", help="models or checkpoints")
    parser.add_argument("--language", action="append", help="Default: en")
    parser.add_argument("--viterbi", action="store_true", help="use the plain search for models too")
    parser.add_argument("--detailed", action="store_true", help="add a row for each task and condition")
    asked = parser.parse_args()
    is_plain = asked.viterbi or any(name.endswith(".ckpt") for name in asked.models)
    chosen = [row for row in read_rows(asked.folder) if row.language in (asked.language or ["en"])]
    chosen = [row for row in chosen if row.text or not is_plain]
    measured = {name: outcomes(asked.folder, chosen, _engine(name, is_plain)) for name in asked.models}
    report(chosen, measured, ["right"] if is_plain else ["right", "understood", "wrong"], asked.detailed)
