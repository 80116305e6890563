"""What the mistakes say should change in a grammar."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dashvox.checks.evaluation import Findings
from dashvox.checks.outcomes import Kind, Marker, Outcome, meaning_text
from dashvox.checks.reserved import ReservedSlots


class Change(NamedTuple):
    problem: str
    remedy: str
    recordings: int
    example: str  # the place of one of them

    def __str__(self) -> str:
        more = f" and {self.recordings - 1} more" * (self.recordings > 1)
        return f"{self.problem} ({self.example}{more}): {self.remedy}"


def changes(findings: Findings, marker: Marker, reserved: ReservedSlots | None = None) -> list[Change]:
    """What is at fault most often comes first. One refusal alone says nothing of a sentence that the grammar has."""
    groups: dict[tuple[str, str], list[Outcome]] = defaultdict(list)
    gaps: set[tuple[str, str]] = set()
    for outcome in findings.mistakes():
        gaps.update(lacking := list(_gaps(outcome, marker, reserved)))
        for cause in lacking or _mishearings(outcome):
            groups[cause].append(outcome)
    found = [
        Change(*cause, len(own), own[0].utterance.place)
        for cause, own in groups.items()
        if len(own) > 1 or own[0].kind == Kind.WRONG or cause in gaps
    ]
    return sorted(found, key=lambda change: -change.recordings)


def cause_of(outcome: Outcome, marker: Marker, reserved: ReservedSlots | None = None) -> str:
    """Of one mistake."""
    return "; ".join(problem for problem, _ in list(_gaps(outcome, marker, reserved)) or _mishearings(outcome))


def _gaps(outcome: Outcome, marker: Marker, reserved: ReservedSlots | None) -> Iterator[tuple[str, str]]:
    """Where no recognizer could have been right."""
    (intent, slots), match = outcome.expected, outcome.match
    whole = reserved.marker if reserved else marker  # an empty slot hides the sentences that it stands in
    if intent and intent not in whole.intents:
        yield f"The grammar has no intent '{intent}'", "add that public rule, or correct the corpus"
    elif unknown := [name for name, _ in slots or () if name not in whole.slots]:
        yield f"The grammar has no slot '{unknown[0]}'", "add that tag, or correct the corpus"
    elif candidates := match.candidates if match else outcome.result.candidates * outcome.is_command:
        said = match.text if match else outcome.result.text
        yield f"'{said}' fits several: {', '.join(candidates)}", "have the car ask which, or give them other names"
    elif reserved and (lacking := reserved.lacking_name(outcome)):
        yield reserved.cause(*lacking)
    elif match and not match.accepted and not outcome.is_right:
        remedy = "add it; or, if this is no command, give it the intent '-'"
        if reserved and not any(reserved.files.values()):
            match = whole.match(match.text)
        if match.stopped_at is None:
            yield f"No sentence ends after '{match.understood}'", remedy
        else:
            place = f"after '{match.understood}'" if match.understood else "at a sentence's start"
            yield f"The grammar lacks '{match.stopped_at}' {place}", remedy
    elif match and match.accepted and (intent != match.intent or marker.differing_slots(outcome.expected, match.slots)):
        given, due = meaning_text(match.intent, match.slots.items()), meaning_text(intent, slots or ())
        yield f"To the grammar '{match.text}' is {given}, and to the corpus {due}", "correct one of them"
    elif not outcome.is_right:
        for name, value in (slot for slot in slots or () if not marker.can_fill(*slot)):
            if reserved and name in reserved.slot_of_tag:
                yield reserved.cause(reserved.slot_of_tag[name], value)
            elif not whole.can_fill(name, value):
                yield f"The grammar lacks '{value}' in the slot {name}", "add it, or correct the corpus"


def _mishearings(outcome: Outcome) -> Iterator[tuple[str, str]]:
    result, intent = outcome.result, outcome.expected.intent
    reword = "word them less alike, or check their pronunciations"
    if not outcome.is_command:
        yield f"'{result.text}' is accepted where no command is said", "give it more words, or require a wake phrase"
    elif result.reason == "words_left_over":
        yield "More is heard than a command", "add the words that people say around it, or check for other voices"
    elif result.reason == "cut_off":
        yield "The speech ends before a command does", "check that the recording is whole, or add the shorter wording"
    elif outcome.is_right:
        slot = result.doubtful_slot
        doubted = f"In the slot {slot}, '{result.slots[slot]}'" if slot else f"'{result.text}'"
        yield f"{doubted} is heard, but doubted", "check its pronunciation, and what else there sounds like it"
    elif not result.complete or not result.text:
        yield "No command is heard", "check the recording's level, channel and language"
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
