"""Staged commands against random grammars, some of which hold them, for calibrating the confidence."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import spell
from dashvox.compiler.pipeline import Compiled, quantise
from dashvox.compiler.stategraph import expand
from dashvox.engines.floating import FloatAcoustics
from dashvox.grammar.wordgraph import Ending, WordArc, WordGraph
from dashvox.language.words import Word
from dashvox.reference.confidence import sentence_measures, word_measures
from dashvox.reference.result import read_path
from dashvox.reference.search import Search
from dashvox.training.common.workspace import fetch
from dashvox.training.staging.examples import Examples, Rng, pause_script, quiet_pauses
from dashvox.training.staging.phonebank import Spoken

TRIALS_PER_GRAMMAR = 40
_PHRASE_WORDS = 1, 1, 1, 2, 3, 5, 8
_GRAMMAR_PHRASES = 4, 10, 30, 200
_MOST_MIXED = 10
# What is said: a phrase of the grammar, one after a stray sound, another phrase, a whole sentence, or nothing.
_OCCASIONS = {"command": 0.62, "hesitant": 0.06, "other": 0.2, "talk": 0.08, "nothing": 0.04}
_TALK_WORDS = 12
_LEAST_FRAMES = 28  # shorter phrases are mumbled function words, not commands

Outcome = tuple[list[int], bool]  # measures, and whether they belong to a right result


class _Phrase(NamedTuple):
    spoken: Spoken
    first: int  # boundaries
    last: int
    words: tuple[tuple[int, ...], ...]


@dataclass
class Outcomes:
    sentences: list[Outcome]
    words: list[Outcome]

    def __iadd__(self, other: "Outcomes") -> "Outcomes":
        return Outcomes(self.sentences + other.sentences, self.words + other.words)


def run_trials(seed: int, model_file: Path, material_file: Path) -> Outcomes:
    model, rng = fetch(model_file), np.random.default_rng([3, seed])
    examples = fetch(material_file).examples(model.transform.timing, held_out=True)
    size = _PHRASE_WORDS[seed % len(_PHRASE_WORDS)]
    phrases = [_draw(examples, size, rng) for _ in range(_GRAMMAR_PHRASES[seed % len(_GRAMMAR_PHRASES)])]
    compiled, label_phones = _compile(model, phrases, mixing=len(phrases) <= _MOST_MIXED)
    tables, acoustics, outcomes = compiled.tables, FloatAcoustics(compiled), Outcomes([], [])
    for occasion in rng.choice(list(_OCCASIONS), TRIALS_PER_GRAMMAR, p=list(_OCCASIONS.values())):
        phrase = phrases[rng.integers(len(phrases))]
        if occasion == "other":
            phrase = _draw(examples, size if rng.random() < 0.6 else rng.choice(_PHRASE_WORDS), rng)
        elif occasion == "talk":
            phrase = _draw(examples, _TALK_WORDS, rng)
        search = Search(tables, 1)
        for costs in acoustics.state_costs(model.transform.apply(_stage(examples, phrase, occasion, rng))):
            search.step(costs)
        (path,) = search.best_paths()
        reading = read_path(tables, path)
        if path.ending is not None and reading.words:
            said = phrase.words if occasion != "nothing" else ()
            heard = tuple(label_phones[word.label] for word in reading.words)
            stretches, span = [word.stretch for word in reading.words], tables.speech_span_q3
            outcomes.sentences.append((sentence_measures(stretches, reading.stray_speech, span), heard == said))
            outcomes.words += [(word_measures(s, span), w in said) for s, w in zip(stretches, heard, strict=True)]
    return outcomes


def _draw(examples: Examples, size: int, rng: Rng) -> _Phrase:
    """Of `size` words and pauses, if the speech has such a phrase."""
    for attempt in range(1000):
        spoken = examples.utterances[int(rng.integers(len(examples.utterances)))]
        first = int(rng.integers(max(len(spoken.boundaries) - size, 1)))
        bounds = spoken.boundaries[first : first + size + 1]
        parts = np.split(spoken.phones[: bounds[-1]], bounds[:-1])[1:]
        words = tuple(tuple(part.tolist()) for part in parts if part[0])
        long_enough = spoken.edges[bounds[-1]] - spoken.edges[bounds[0]] >= _LEAST_FRAMES and sum(map(len, words)) > 1
        if words and ((long_enough and len(quiet_pauses(spoken))) or attempt > 200):
            break
    return _Phrase(spoken, first, first + len(parts), words)


def _compile(model: Model, phrases: list[_Phrase], mixing: bool) -> tuple[Compiled, list[tuple[int, ...]]]:
    """Also gives the phones of each label's word. With `mixing`, each word may be that of any phrase, as in a slot."""
    arcs: list[list[WordArc]] = [[], []]
    spelled = {}
    for phrase in phrases:
        state = 0
        for place, phones in enumerate(phrase.words, 1):
            spelled[word := Word(str(phones), phrase.spoken.language)] = [phones]
            target = 1 if place == len(phrase.words) else place + 1 if mixing else len(arcs)
            arcs[state].append(WordArc((), word, 0.0, target))
            arcs += [[]] if target == len(arcs) else []
            state = target
    words = WordGraph(arcs, {1: Ending((), 0.0)}, {})
    graph = expand(spell(words, spelled), model.languages[phrases[0].spoken.language], model.tuning)
    return quantise(model, graph, words), [spelled[label.word][0] if label.word else () for label in graph.labels]


def _stage(examples: Examples, phrase: _Phrase, occasion: str, rng: Rng) -> Array:
    spoken = phrase.spoken
    quiet = quiet_pauses(spoken)

    def pause() -> list[Array]:
        return [pause_script(spoken, rng.choice(quiet), rng.uniform(15, 50))] if len(quiet) else []

    pieces = [*pause(), examples.phrase_script(spoken, phrase.first, phrase.last, len(phrase.words) < 4, rng), *pause()]
    if occasion == "hesitant":
        sound = np.diff(spoken.edges) * (spoken.phones > 0)
        drawn_out = [[1], [spoken.edges[sound.argmax()]], [sound.max()], [rng.uniform(15, 35)]]
        pieces = [*pause(), np.array(drawn_out), *pieces]
    script = np.hstack(pieces)
    frames, owners = examples.perform(spoken, script, int(script[3].sum()), rng)
    if occasion == "nothing":  # the noise was set against the speech, which is now cut out
        return frames[script[0, owners] == 0]
    return frames
