"""What the mistakes say should change in a grammar."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Kind, Marker, Outcome, meaning_text


class Change(NamedTuple):
    problem: str
    remedy: str
    recordings: int
    example: str  # the place of one of them

    def __str__(self) -> str:
        more = f" and {self.recordings - 1} more" * (self.recordings > 1)
        return f"{self.problem} ({self.example}{more}): {self.remedy}"


def changes(findings: Findings, marker: Marker) -> list[Change]:
    """What is at fault most often comes first. One refusal alone says nothing of a sentence that the grammar has."""
    groups: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    gaps: set[tuple[str, str]] = set()
    for outcome in findings.mistakes():
        gaps.update(lacking := list(_gaps(outcome, marker)))
        for cause in lacking or _mishearings(outcome):
            groups[cause].append(outcome)
    found = [
        Change(*cause, len(own), own[0].utterance.place)
        for cause, own in groups.items()
        if len(own) > 1 or own[0].kind == Kind.WRONG or cause in gaps
    ]
    return sorted(found, key=lambda change: -change.recordings)


def _gaps(outcome: Outcome, marker: Marker) -> Iterator[tuple[str, str]]:
    """Where no recognizer could have been right."""
    (intent, slots), match = outcome.expected, outcome.match
    if intent and intent not in marker.intents:
        yield f"The grammar has no intent '{intent}'", "add that public rule, or correct the corpus"
    elif unknown := [name for name, _ in slots or () if name not in marker.slots]:
        yield f"The grammar has no slot '{unknown[0]}'", "add that tag, or correct the corpus"
    elif match and not match.accepted and not outcome.is_right:
        remedy = "add it; or, if this is no command, give it the intent '-'"
        if match.stopped_at is None:
            yield f"No sentence ends after '{match.understood}'", remedy
        else:
            place = f"after '{match.understood}'" if match.understood else "at a sentence's start"
            yield f"The grammar lacks '{match.stopped_at}' {place}", remedy
    elif match and match.accepted and (intent != match.intent or marker.differing_slots(outcome.expected, match.slots)):
        given, due = meaning_text(match.intent, match.slots.items()), meaning_text(intent, slots or ())
        yield f"To the grammar '{match.text}' is {given}, and to the corpus {due}", "correct one of them"


def _mishearings(outcome: Outcome) -> Iterator[tuple[str, str]]:
    result, intent = outcome.result, outcome.expected.intent
    reword = "word them less alike, or check their pronunciations"
    if not outcome.is_command:
        yield f"'{result.text}' is accepted where no command is said", "give it more words, or require a wake phrase"
    elif outcome.is_right:
        slot = result.doubtful_slot
        doubted = f"In the slot {slot}, '{result.slots[slot]}'" if slot else f"'{result.text}'"
        yield f"{doubted} is heard, but doubted", "check its pronunciation, and what else there sounds like it"
    elif not result.complete or not result.text:
        return
    elif intent not in (None, result.intent):
        yield f"The intent {intent} is heard as {result.intent}", reword
    elif outcome.match and not outcome.differences:
        said = " ".join(outcome.match.words)
        yield f"'{said}' is heard as '{result.text}'", f"{reword}; if they mean the same, give the corpus intents"
    else:
        for name, due, given in outcome.differences:
            if due and given:
                yield f"In the slot {name}, '{due}' is heard as '{given}'", reword
            else:
                problem = f"'{due}' is missed" if due else f"'{given}' is heard where it is not said"
                yield f"In the slot {name}, {problem}", "give it a longer wording, or another weight"
