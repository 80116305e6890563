"""A path of the search as text, intent, slots, confidence and reason."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dashvox.grammar.candidates import resolved
from dashvox.grammar.meaning import meaning_of
from dashvox.grammar.wordgraph import Mark
from dashvox.reference.confidence import sentence_confidence
from dashvox.reference.reading import Reading, marks_of, role_of, string_at
from dashvox.reference.search import Path
from dashvox.reference.verdict import EVEN, Verdict
from dashvox.results import HeardWord, Reason, Result
from dashvox_codegen.schema import Tables

HOPELESS = 100  # a slot that is all of a sentence, and less sure than this, is no command at all


class Occasion(NamedTuple):
    sample_of: Callable[[int], int]  # a step's
    decided_sample: int
    threshold: int
    cut: bool  # the search stopped before the utterance's end
    steady: bool  # no frame of it stood out
    unfinished: int | None  # the score of the best token of all, if it is in the middle of what sounds like a command


def wake_confidence(tables: Tables, reading: Reading) -> int:
    """Tables of version 1 have the wake phrase in every sentence."""
    return sentence_confidence(tables, reading.wake_words, 0) if tables.has_wake_phrase else 1000


def make_result(tables: Tables, path: Path, reading: Reading, verdict: Verdict, occasion: Occasion) -> Result:
    words = tuple(
        HeardWord(
            string_at(tables, tables.label_words[word.label]),
            string_at(tables, tables.label_languages[role_of(tables, word.label)]),
            occasion.sample_of(word.first_step),
            occasion.sample_of(word.end_step),
            confidence / 1000,
        )
        for word, confidence in zip(reading.words, verdict.words, strict=True)
    )
    events: list[Mark | str] = []
    for spoken, word in zip(reading.words, words, strict=True):
        events += [*marks_of(tables, spoken.label), word.word]
    events += marks_of(tables, reading.ending) if words else ()
    events, ambiguity = resolved(events)
    intent, slots = meaning_of(events)
    inside = {name: _in_slot(name, events) for name in slots}
    sure_slots = {name: _slot_confidence(reading, verdict, own) for name, own in inside.items()}

    complete = path.ending is not None and reading.fits and not occasion.cut
    eligible = complete and bool(words) and not occasion.steady
    sure = min(verdict.confidence, wake_confidence(tables, reading)) if eligible else 0
    reason, doubtful, candidates = None, None, tuple[str, ...]()
    if not (accepted := eligible and sure >= occasion.threshold):
        if occasion.cut or not reading.fits or _breaks_off(tables, path, occasion):
            reason = Reason.CUT_OFF
        elif not eligible or verdict.uncarried:
            reason = Reason.NO_COMMAND
        else:
            reason, doubtful = _find_reason(reading, verdict, sure_slots, inside)
    elif ambiguity:
        accepted, sure, reason, (doubtful, candidates) = False, 0, Reason.AMBIGUOUS, ambiguity
    return Result(
        text=" ".join(word.word for word in words),
        accepted=accepted,
        confidence=sure / 1000,
        intent=intent,
        slots=slots,
        words=words,
        complete=complete,
        cost=path.score / 8,
        decided_sample=occasion.decided_sample,
        reason=reason,
        doubtful_slot=doubtful,
        slot_confidences={name: confidence / 1000 for name, confidence in sure_slots.items()},
        candidates=candidates,
    )


def _in_slot(name: str, events: Sequence[Mark | str]) -> list[bool]:
    """For each word."""
    flags, inside = [], False
    for event in events:
        if isinstance(event, str):
            flags.append(inside)
        elif event.kind in ("begin", "end") and event.name == name:
            inside = event.kind == "begin"
    return flags


def _slot_confidence(reading: Reading, verdict: Verdict, inside: Sequence[bool]) -> int:
    """That of its weakest deciding word, or of its weakest word if none decides."""
    own = [
        (not w.traits.sound, sure) for w, sure, flag in zip(reading.words, verdict.words, inside, strict=True) if flag
    ]
    return min(own)[1] if own else 1000


def _breaks_off(tables: Tables, path: Path, occasion: Occasion) -> bool:
    if occasion.unfinished is None or occasion.steady:
        return False
    return path.ending is None or path.score - occasion.unfinished > tables.beam_q3 // 4


def _find_reason(
    reading: Reading, verdict: Verdict, slots: dict[str, int], inside: dict[str, list[bool]]
) -> tuple[Reason, str | None]:
    """For a whole sentence that is rejected."""
    pairs = list(zip(reading.words, verdict.words, strict=True))
    credible = [word.steps if sure >= EVEN else -word.steps for word, sure in pairs]
    weakest = min((sure for word, sure in pairs if word.traits.sound), default=1000)
    name = min(slots, key=slots.__getitem__, default=None)
    if name is not None and (slots[name] < EVEN or (slots[name] <= weakest and slots[name] < verdict.nothing_left)):
        rest = sum(steps for steps, flag in zip(credible, inside[name], strict=True) if not flag)
        if rest > 0 or (not rest and slots[name] >= HOPELESS):
            return Reason.DOUBTFUL_SLOT, name
    elif verdict.nothing_left <= weakest and sum(credible) > 0:
        return Reason.WORDS_LEFT_OVER, None
    return Reason.NO_COMMAND, None
