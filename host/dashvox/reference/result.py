"""A path of the search as text, intent, slots and confidence."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from dashvox.grammar.wordgraph import Mark
from dashvox.reference.confidence import Stretch, confidence, sentence_measures, word_measures
from dashvox.reference.search import NO_RECORD, Path, Record
from dashvox.results import HeardWord, Result
from dashvox_codegen.schema import MARK_KINDS, Tables


class Spoken(NamedTuple):
    label: int
    first_step: int
    stretch: Stretch


class Reading(NamedTuple):
    """A path, taken apart."""

    wake_words: list[Stretch]
    words: list[Spoken]  # after the wake phrase
    stray_speech: int  # in the pauses after the wake phrase
    events: list[Mark | str]
    fits: bool


def read_path(tables: Tables, path: Path) -> Reading:
    """Of a path with too many words, the last ones are kept."""
    spans = [
        Spoken(b.label, a.step, Stretch(b.step - a.step, b.deficit - a.deficit, b.speech - a.speech))
        for a, b in pairwise([Record(NO_RECORD, 0, 0, 0, 0), *path.records])
    ]
    places = [place for place, span in enumerate(spans) if span.label]
    fits = len(places) <= tables.max_words
    if not fits:
        spans = spans[places[-tables.max_words - 1] + 1 :]
    wake_words = []
    if tables.has_wake_phrase:
        woken = (i for i, span in enumerate(spans) if any(mark.kind == "wake" for mark in _marks(tables, span.label)))
        start = next(woken, len(spans))
        wake_words, spans = [span.stretch for span in spans[:start] if span.label], spans[start:]
    words = [span for span in spans if span.label]
    events: list[Mark | str] = []
    for word in words:
        events += [*_marks(tables, word.label), string_at(tables, tables.label_words[word.label])]
    events += _marks(tables, path.ending or 0)
    return Reading(wake_words, words, sum(span.stretch.speech for span in spans if not span.label), events, fits)


def is_awake(tables: Tables, reading: Reading, sensitivity: int) -> bool:
    """Whether there are words to report: with a wake phrase, only after one that was clearly heard."""
    if not tables.has_wake_phrase or not reading.words:
        return bool(reading.words)
    return _sentence_confidence(tables, reading.wake_words, 0) >= 1000 - sensitivity


def make_result(
    tables: Tables,
    path: Path,
    sample_of: Callable[[int], int],
    decided_sample: int,
    sensitivity: int,
    cut: bool,
    steady: bool,
) -> Result:
    """`cut` says that the search stopped before the utterance's end, and `steady` that no frame of it stood out."""
    reading = read_path(tables, path)
    words = tuple(
        HeardWord(
            string_at(tables, tables.label_words[label]),
            string_at(tables, tables.label_languages[label]),
            sample_of(step),
            sample_of(step + stretch.steps),
            confidence(tables, tables.word_weights_q8, word_measures(stretch, tables.speech_span_q3)) / 1000,
        )
        for label, step, stretch in reading.words
    )
    marks = [event for event in reading.events if isinstance(event, Mark)]
    names = dict.fromkeys(mark.name for mark in marks if mark.kind == "begin" and mark.name)
    complete = path.ending is not None and reading.fits and not cut
    sure, eligible = 0, complete and bool(words) and not steady
    if eligible:
        sure = _sentence_confidence(tables, [word.stretch for word in reading.words], reading.stray_speech)
        if tables.has_wake_phrase:
            sure = min(sure, _sentence_confidence(tables, reading.wake_words, 0))
    return Result(
        text=" ".join(word.word for word in words),
        accepted=eligible and sure >= 1000 - sensitivity,
        confidence=sure / 1000,
        intent=next((mark.name for mark in marks if mark.kind == "intent" and words), None),
        slots={name: text for name in names if words and (text := slot_text(name, reading.events))},
        words=words,
        complete=complete,
        cost=path.score / 8,
        decided_sample=decided_sample,
    )


def slot_text(name: str, events: Sequence[Mark | str]) -> str:
    """A slot's words, but its value if it has one. Bare values replace their words, and join without a space."""
    text = ""
    listening = replaced = joined = False
    for event in events:
        piece, joins = None, False
        if isinstance(event, str):
            piece = event if listening and not replaced else None
        elif event.kind in ("begin", "end") and event.name == name:
            listening, replaced, joined = event.kind == "begin" and event.value is None, False, False
            piece = event.value if event.kind == "begin" else None
        elif event.kind in ("begin", "end") and not event.name:
            replaced = joins = event.kind == "begin"
            piece = event.value if listening and replaced else None
        if piece:
            text += piece if not text or (joins and joined) else f" {piece}"
            joined = joins
    return text


def _sentence_confidence(tables: Tables, words: Sequence[Stretch], stray_speech: int) -> int:
    if not words:
        return 0
    return confidence(tables, tables.sentence_weights_q8, sentence_measures(words, stray_speech, tables.speech_span_q3))


def _marks(tables: Tables, label: int) -> Iterator[Mark]:
    for mark in range(tables.first_marks[label], tables.first_marks[label + 1]):
        value = string_at(tables, tables.mark_values[mark]) if tables.mark_values[mark] else None
        yield Mark(MARK_KINDS[tables.mark_kinds[mark]], string_at(tables, tables.mark_names[mark]), value)


def string_at(tables: Tables, offset: int) -> str:
    rest = tables.strings[offset:]
    return rest[: rest.argmin()].tobytes().decode()
