"""A hypothesis as text, word times, intent and slots."""

from collections.abc import Collection, Sequence

from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.grammar.graphs.candidates import resolved
from dashvox.grammar.graphs.meaning import meaning_of
from dashvox.grammar.graphs.wordgraph import Mark
from dashvox.reference.confidence.decision import Circumstances, Slot, decide
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.reference.search.labels import intent_of, marks_of, role_of, string_at
from dashvox.results import HeardWord, Result
from dashvox_codegen.schema import Tables


def timed_words(
    tables: Tables, hypothesis: Hypothesis, confidence: Confidence, first_sample: int, decided_sample: int
) -> tuple[HeardWord, ...]:
    """`first_sample` is where the search began, and `decided_sample` how far the input has come."""

    def sample_of(step: int) -> int:
        return min(first_sample + step * tables.stride * HOP_SAMPLES, decided_sample)

    return tuple(
        HeardWord(
            string_at(tables, tables.label_words[word.label]),
            string_at(tables, tables.label_languages[role_of(tables, word.label)]),
            sample_of(word.first_step),
            sample_of(word.end_step),
            value / 1000,
        )
        for word, value in zip(hypothesis.words, confidence.words, strict=True)
    )


def make_result(
    tables: Tables,
    hypothesis: Hypothesis,
    confidence: Confidence,
    words: tuple[HeardWord, ...],
    circumstances: Circumstances,
    decided_sample: int,
    enabled: Collection[str] | None,
) -> Result:
    """Whether it is ambiguous or disabled is found here, and added to the circumstances."""
    events: list[Mark | str] = []
    for aligned, word in zip(hypothesis.words, words, strict=True):
        events += [*marks_of(tables, aligned.label), word.word]
    events += marks_of(tables, hypothesis.ending or 0) if words else ()
    events, ambiguity = resolved(events)
    labels = [*(word.label for word in hypothesis.words), hypothesis.ending or 0] if words else []
    intent = next(filter(None, (intent_of(tables, label, enabled) for label in labels)), None)
    texts, disabled = meaning_of(events).slots, enabled is not None and intent is not None and intent not in enabled
    slots = {name: _slot(name, events, hypothesis, confidence) for name in texts}
    decision = decide(hypothesis, confidence, slots, circumstances._replace(ambiguity=ambiguity, disabled=disabled))
    return Result(
        text=" ".join(word.word for word in words),
        accepted=decision.reason is None,
        confidence=decision.confidence / 1000,
        intent=intent,
        slots=texts,
        words=words,
        complete=decision.complete,
        cost=hypothesis.score / 8,
        decided_sample=decided_sample,
        reason=decision.reason,
        doubtful_slot=decision.doubtful_slot,
        slot_confidences={name: slot.confidence / 1000 for name, slot in slots.items()},
        candidates=decision.candidates,
        confirm=decision.confirm if circumstances.may_confirm else None,
    )


def _slot(name: str, events: Sequence[Mark | str], hypothesis: Hypothesis, confidence: Confidence) -> Slot:
    flags, inside = [], False
    for event in events:
        if isinstance(event, str):
            flags.append(inside)
        elif event.kind in ("begin", "end") and event.name == name:
            inside = event.kind == "begin"
    triples = zip(hypothesis.words, confidence.words, flags, strict=True)
    ranked = [(not word.traits.homophone_id, value) for word, value, flag in triples if flag]
    return Slot(min(ranked)[1] if ranked else 1000, flags)
