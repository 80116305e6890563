"""Cuts commands from held-out speech, and writes grammars that have them and that lack them."""

import random
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.adaptation.synthetic import content_words
from dashvox.adaptation.takes import Aligned, Take
from dashvox.aliases import Array
from dashvox.grammar.loader import Grammar, load_grammar
from dashvox.language.common_words import function_words

Words = tuple[str, ...]

_LONGEST_WORDS, _PHRASE_WORDS = 8, 5
_CLEAR_FRAMES = 32  # a word must be this slow to stand for one that is said alone
_LONE_WORDS = 2  # of each recording
_PAUSE_FRAMES, _QUIET_FRAMES = 30, 10
_DECOYS = 3  # of each command


class Command(NamedTuple):
    take: Take  # that it was cut from
    words: Words
    log_mel: Array


def whole(take: Take) -> Command:
    return Command(take, take.words, take.log_mel)


def commands_in(aligned: Aligned, language: str) -> Iterator[Command]:
    """A short recording is one command, and a long one gives phrases. Its slowest words are commands too."""
    take, spans = aligned.take, [span for _, span in aligned.word_spans()]

    def cut(first: int, end: int) -> Command:
        speech = take.log_mel[spans[first].start : spans[end - 1].stop]
        return Command(take, take.words[first:end], np.vstack([pause, speech, pause]))

    pause = _background(take.log_mel)
    if len(take.words) <= _LONGEST_WORDS:
        yield whole(take)
    else:
        yield from (
            cut(first, first + _PHRASE_WORDS) for first in range(0, len(spans) - _PHRASE_WORDS, 2 * _PHRASE_WORDS)
        )
    if len(spans) > 1:
        frames = {place: span.stop - span.start for place, span in enumerate(spans)}
        clear = [n for n in frames if frames[n] >= _CLEAR_FRAMES and take.words[n] not in function_words(language)]
        yield from (cut(place, place + 1) for place in sorted(clear, key=frames.__getitem__)[-_LONE_WORDS:])


def decoys_of(sentences: Collection[Words], language: str, spoken: Collection[str]) -> list[Words]:
    """Each sentence with its longest word replaced by others, none of which is among the `spoken` words."""
    rng = random.Random(0)
    others = [text for text in content_words(language) if text not in spoken and len(text) > 2]
    decoys = []
    for words in sentences:
        place = words.index(max(words, key=len))
        # A language without a list of frequent words gets its own words backward.
        chosen = rng.sample(others, _DECOYS) if others else [words[place][::-1] + "a"]
        decoys += [(*words[:place], other, *words[place + 1 :]) for other in chosen]
    return list(dict.fromkeys(decoys))


def grammar_of(sentences: Sequence[Words], language: str) -> Grammar:
    """The intent of each sentence is `intent_of` its place."""
    rules = (f"public <{intent_of(place)}> = {_quoted(words)};\n" for place, words in enumerate(sentences))
    with tempfile.TemporaryDirectory(prefix="dashvox-") as folder:
        path = Path(folder, "check.jsgf")
        path.write_text(f"#JSGF V1.0 UTF-8 {language};\ngrammar check;\n{''.join(rules)}", "utf-8")
        return load_grammar(path)


def intent_of(place: int) -> str:
    return f"command{place}"


def _quoted(words: Iterable[str]) -> str:
    return " ".join('"{}"'.format(word.replace("\\", "").replace('"', "")) for word in words)


def _background(log_mel: Array) -> Array:
    """The recording's quietest stretch, repeated."""
    length = min(_QUIET_FRAMES, len(log_mel))
    first = int(np.convolve(log_mel.mean(axis=1), np.ones(length), "valid").argmin())
    return log_mel[first + np.arange(_PAUSE_FRAMES) % length]
