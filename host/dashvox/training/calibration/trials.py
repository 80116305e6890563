"""Runs augmented utterances through the C decoder, to collect confidence features and their labels."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from rapidfuzz import fuzz

from dashvox import _bridge
from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.aliases import Array
from dashvox.compiler.quantise.mlp import irrelevant_among
from dashvox.engines.native import open_tables
from dashvox.grammar.graphs.wordgraph import WordGraph
from dashvox.language.phones import as_ipa
from dashvox.reference.base.stages import RawRow, Stage
from dashvox.results import Listening, Result
from dashvox.training.augmentation.examples import Examples, Rng, examples_in
from dashvox.training.calibration.grammars import GrammarWriter, Trial
from dashvox.training.calibration.phrases import Phrase, Rendered, draw_phrase, render
from dashvox.training.common.workspace import fetch

# What is said. Most of it is no command, as in a car.
_SCENARIOS = {
    "command": 0.40,
    "hesitant": 0.04,
    "unlisted": 0.12,
    "near miss": 0.05,
    "extended": 0.11,
    "broken off": 0.05,
    "other": 0.12,
    "talk": 0.07,
    "nothing": 0.04,
}
# A sentence that is one word from a command is rarer in use than in the trials, which need many to learn from.
_WEIGHTS = {"sentences unlisted": 0.25, "sentences near miss": 0.05}
_EXTENDED_WEIGHT = 3.0  # a further word, such as "don't", can reverse a command
_HESITATION_SOUNDS = "ə", "ʌ", "ɛ", "ɑ", "ɝ", "ɐ"
_LEFT_OVER_FRAMES = 18  # less may be a blurred border, or a slurred "the"
_WAKE_PHRASES, _WAKE_REPEATS = 16, 3
_WAKE_PHONES = range(6, 13)
_ALIKE_PERCENT = 80  # talk with so much of a wake phrase in it is no fair test


class Sentence(NamedTuple):
    """The confidence features of one result, and its labels."""

    words: Array  # (words, features)
    sentence: Array
    right_words: list[bool]
    left_over: bool  # much of what was said lies in no word
    right: bool
    kind: str  # the kind of grammar, and the scenario

    @property
    def weight(self) -> float:
        return _EXTENDED_WEIGHT if self.kind.endswith(" extended") else _WEIGHTS.get(self.kind, 1.0)


@dataclass
class Outcomes:
    sentences: list[Sentence] = field(default_factory=list)
    unheard: list[str] = field(default_factory=list)  # the kinds of trials that gave no whole sentence
    wakes: list[Array] = field(default_factory=list)  # (detections, features) of each wake phrase that was said
    false_wakes: list[Array] = field(default_factory=list)  # and of each stretch of talk
    talk_frames: int = 0  # times the phrases that were listened for

    def __iadd__(self, other: Self) -> Self:
        for name in (entry.name for entry in fields(self)):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        return self

    def commands_right(self) -> tuple[int, int]:
        """Among the trials in which a command of the grammar was said, accepted or not; and their number."""
        heard = [trial.right for trial in self.sentences if trial.kind.endswith(" command")]
        return sum(heard), len(heard) + sum(kind.endswith(" command") for kind in self.unheard)


def run_trials(seed: int, model_file: Path, material_file: Path, count: int) -> Outcomes:
    """`count` utterances against one grammar, and as many of talk against some wake phrases."""
    model, rng = fetch(model_file), np.random.default_rng([3, seed])
    examples = examples_in(material_file, model.transform.timing)
    writer, outcomes = GrammarWriter(examples, rng), Outcomes()
    write = writer.kinds()[seed % len(writer.kinds())]
    trial = write()
    # A grammar with words of other languages has their states in its garbage model too.
    languages = [writer.language, *(model.languages if seed % 4 == 3 else ())]
    model = replace(model, additional=None).for_languages(languages)
    compiled = writer.compile(model, trial.rules)
    image = open_tables(compiled.tables)
    irrelevant = {word.text for word in irrelevant_among(compiled.words, writer.spellings())}
    hesitation_phones = [
        number for number, sound in enumerate(as_ipa(examples.phone_set.phones[1:]), 1) if sound in _HESITATION_SOUNDS
    ]
    for scenario in rng.choice(list(_SCENARIOS), count, p=list(_SCENARIOS.values())):
        phrase = _phrase_for(scenario, trial, examples, rng)
        rendered = render(
            examples, phrase, rng, hesitation_phones * (scenario == "hesitant"), mute=scenario == "nothing"
        )
        result, rows = _decode(image, rendered, Listening())
        said, kind = list(map(writer.name, phrase.words))[: len(rendered.spans)], f"{write.__name__} {scenario}"
        if result.complete and result.words:
            heard = [word.word for word in result.words]
            right = _accepts(compiled.words, said) and _without(irrelevant, heard) == _without(irrelevant, said)
            labels = _right_words(result, said, rendered), _is_left_over(result, rendered), right
            outcomes.sentences.append(Sentence(np.array(rows[:-1]), rows[-1], *labels, kind))
        else:
            outcomes.unheard.append(kind)
    if seed % 3 == 0:
        phrases = _wake_phrases(examples, rng)
        _try_wake_phrases(
            outcomes,
            open_tables(writer.compile(model, [writer.name(phrases[0].words[0])], phrases).tables),
            phrases,
            examples,
            count,
            rng,
        )
    return outcomes


def _phrase_for(scenario: str, trial: Trial, examples: Examples, rng: Rng) -> Phrase:
    lacking = {"unlisted": trial.unlisted, "near miss": trial.near_misses or trial.unlisted}
    phrases = lacking.get(scenario) or trial.listed
    phrase = phrases[rng.integers(len(phrases))]
    if scenario == "other" or (scenario in lacking and not lacking[scenario]):
        return draw_phrase(examples, len(phrase.places) if rng.random() < 0.5 else int(rng.choice([1, 1, 2, 3])), rng)
    if scenario == "talk":
        return draw_phrase(examples, int(rng.integers(4, 14)), rng)
    if scenario == "broken off" and len(phrase.places) > 1:
        return phrase.part(0, int(rng.integers(1, len(phrase.places))))
    if scenario != "extended":
        return phrase
    extended = _extended(phrase, rng, rng.random() < 0.5)
    return _interrupted(phrase, extended, rng) if len(phrase.places) > 1 and rng.random() < 0.4 else extended


def _interrupted(phrase: Phrase, extended: Phrase, rng: Rng) -> Phrase:
    """With the words that `extended` adds in its middle."""
    added, cut = tuple(sorted({*extended.places} - {*phrase.places})), rng.integers(1, len(phrase.places))
    return Phrase(phrase.spoken, phrase.places[:cut] + added + phrase.places[cut:])


def _extended(phrase: Phrase, rng: Rng, before_first: bool) -> Phrase:
    """With a few of the words that were said before it or after it, if there are enough of them."""
    places, size = Phrase.whole(phrase.spoken).places, int(rng.integers(1, 4))
    before = tuple(place for place in places if place < min(phrase.places, default=0))[-size:]
    after = tuple(place for place in places if place > max(phrase.places, default=0))[:size]
    for first, last in [(before, ()), ((), after)][:: 1 if before_first else -1]:
        if sum(Phrase(phrase.spoken, first + last).frames) >= 1.3 * _LEFT_OVER_FRAMES:
            return Phrase(phrase.spoken, first + phrase.places + last)
    return phrase


def _decode(image: _bridge.Image, rendered: Rendered, listening: Listening) -> tuple[Result, list[Array]]:
    """The result, and the features of each run of an MLP."""
    rows: list[RawRow] = []
    decoder = _bridge.Decoder(image, listening, rows, only_confidence=True)
    decoder.feed_frames(rendered.frames_q8)
    result = Result.from_decoder(decoder.finish())
    return result, [np.frombuffer(data, "<i4") for stage, _, data in rows if stage == Stage.VERDICT]


def _accepts(graph: WordGraph, words: Sequence[str]) -> bool:
    states = {0}
    for text in words:
        states = {arc.target for state in states for arc in graph.arcs[state] if arc.word.text == text}
    return bool(states & graph.endings.keys())


def _without(irrelevant: set[str], words: Sequence[str]) -> list[str]:
    return [word for word in words if word not in irrelevant]


def _overlaps(result: Result, rendered: Rendered) -> Array:
    """(heard words, said words), in frames."""
    heard = np.array([(word.start_sample, word.end_sample) for word in result.words]) // HOP_SAMPLES
    said = np.array(rendered.spans).reshape(-1, 2)
    return np.maximum(np.minimum(heard[:, 1:], said[:, 1]) - np.maximum(heard[:, :1], said[:, 0]), 0)


def _right_words(result: Result, said: Sequence[str], rendered: Rendered) -> list[bool]:
    pairs = zip(result.words, _overlaps(result, rendered), strict=True)
    return [
        any(word.word == text and shared for text, shared in zip(said, overlaps, strict=True))
        for word, overlaps in pairs
    ]


def _is_left_over(result: Result, rendered: Rendered) -> bool:
    left = np.array([end - first for first, end in rendered.spans]) - _overlaps(result, rendered).sum(axis=0)
    return bool(left[left > _LEFT_OVER_FRAMES // 2].sum() >= _LEFT_OVER_FRAMES)


def _wake_phrases(examples: Examples, rng: Rng) -> list[Phrase]:
    """Of three to five syllables, and no two with one first word."""
    drawn = [draw_phrase(examples, int(rng.integers(1, 3)), rng, least_frames=50) for _ in range(6 * _WAKE_PHRASES)]
    apt = [phrase for phrase in drawn if sum(map(len, phrase.words)) in _WAKE_PHONES and phrase.frames[0] >= 18]
    return list({phrase.words[0]: phrase for phrase in apt or drawn if phrase.words}.values())[:_WAKE_PHRASES]


def _try_wake_phrases(
    outcomes: Outcomes, image: _bridge.Image, phrases: Sequence[Phrase], examples: Examples, count: int, rng: Rng
) -> None:
    """The wake sensitivity is 0, so that the decoder never wakes and every detection is traced."""
    listening = Listening(wake_sensitivity=0)
    for phrase in [*phrases] * _WAKE_REPEATS:
        said = _extended(phrase, rng, before_first=True) if rng.random() < 0.6 else phrase
        outcomes.wakes.append(np.array(_decode(image, render(examples, said, rng), listening)[1]))
    sounds = [bytes(sum(phrase.words, ())) for phrase in phrases]
    for talk in (Phrase.whole(examples.draw(rng)).part(0, 30) for _ in range(count)):
        if all(fuzz.partial_ratio(sound, bytes(sum(talk.words, ()))) < _ALIKE_PERCENT for sound in sounds):
            rendered = render(examples, talk, rng)
            outcomes.talk_frames += len(rendered.frames_q8) * len(phrases)
            outcomes.false_wakes += [np.array(rows)] if (rows := _decode(image, rendered, listening)[1]) else []
