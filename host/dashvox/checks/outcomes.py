"""Whether a result is what was said: its words, and its intent and slots."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import product
from typing import Any

from rapidfuzz.distance import Levenshtein

from dashvox.checks.slot_values import SlotValues
from dashvox.corpus import Utterance
from dashvox.corpus.labels import UNLABELLED, Labels
from dashvox.grammar.graphs.relevance import irrelevant_words
from dashvox.grammar.loader import Grammar
from dashvox.grammar.matching import Match, Matcher
from dashvox.language.forms import readings
from dashvox.language.lexicon import Entries
from dashvox.language.spoken import spoken_words
from dashvox.results import Result

_NO_COMMAND = "-", "none"  # as intents
_SLIGHT_LETTERS = 3


class Kind(StrEnum):
    UNDERSTOOD = "understood"
    WRONG = "wrong"
    REFUSED = "refused"


@dataclass(frozen=True)
class Outcome:
    utterance: Utterance
    result: Result
    is_command: bool = False  # else it must be refused
    is_right: bool = False  # the best hypothesis means what was said, accepted or not
    expected: Labels = UNLABELLED  # from the corpus, or else from the grammar
    match: Match | None = None  # what the grammar makes of the transcript, if there is one
    words: int = 0
    word_errors: int = 0
    differences: Sequence[tuple[str, str, str]] = ()  # of the slots, as `Marker.differing_slots` gives them

    @property
    def kind(self) -> Kind:
        return Kind.REFUSED if not self.result.accepted else Kind.UNDERSTOOD if self.is_right else Kind.WRONG

    @property
    def is_mistake(self) -> bool:
        return self.kind != (Kind.UNDERSTOOD if self.is_command else Kind.REFUSED)

    def as_json(self) -> dict[str, Any]:
        intent, slots = self.expected
        heard = "text", "intent", "slots", "confidence", "reason", "doubtful_slot"
        return {
            "file": self.utterance.place,
            "outcome": self.kind,
            "is_command": self.is_command,
            "said": {"text": self.utterance.text, "intent": intent, "slots": None if slots is None else dict(slots)},
            "heard": {name: getattr(self.result, name) for name in heard},
        }

    def __str__(self) -> str:
        said = f"said {self.said()}; " * (not self.is_right)
        return f"{self.utterance.place}: {self.kind}: {said}heard {self.heard()}"

    def said(self) -> str:
        """Of the meaning, this and `heard` give only what differs."""
        text = f'"{self.utterance.text}"' * bool(self.utterance.text)
        if not self.is_command:
            return f"{text}, no command".removeprefix(", ")
        if self.expected == UNLABELLED:
            return f"{text}, which {'is ambiguous' if self.match and self.match.candidates else 'the grammar lacks'}"
        intent = None if self.expected.intent == self.result.intent else self.expected.intent
        meaning = meaning_text(intent, ((name, due) for name, due, _ in self.differences if due))
        absent = [f"without {name}" for name, due, _ in self.differences if not due]
        return " ".join(filter(None, [text, meaning, *absent])) or ("the same" if self.is_right else "a command")

    def heard(self) -> str:
        result = self.result
        reason = f"; {result.reason.replace('_', ' ')} {result.doubtful_slot or ''}".rstrip() if result.reason else ""
        if self.expected == UNLABELLED:
            meaning = meaning_text(result.intent, result.slots.items())
        else:
            intent = None if self.expected.intent in (None, result.intent) else result.intent
            meaning = meaning_text(intent, ((name, given) for name, _, given in self.differences if given))
        text = f'"{result.text}" {meaning}'.strip() if result.text else "nothing"
        return f"{text} (confidence {result.confidence:.2f}{reason})"


def meaning_text(intent: str | None, slots: Iterable[tuple[str, str]]) -> str:
    listed = ", ".join(f"{name}={value}" for name, value in slots)
    return " ".join(filter(None, [intent, listed and f"{{{listed}}}"]))


def word_errors(transcripts: Sequence[str], heard: str, language: str) -> tuple[int, int]:
    """And the count of words, in the reading that comes closest. The transcripts write one sentence in several ways."""
    said = [way for text in transcripts for way in readings(text, language)]
    pairs = [*product(said, readings(heard, language) or [()])]
    if not pairs or not re.search(r"-\d", f"{transcripts[0]} {heard}"):  # as written, a sign is lost
        pairs.insert(0, (tuple(spoken_words(transcripts[0])), tuple(spoken_words(heard))))
    return min(((Levenshtein.distance(*pair), len(pair[0])) for pair in pairs), key=lambda counts: counts[0])


class Marker:
    def __init__(self, grammar: Grammar, lexicon: Entries | None = None) -> None:
        self._matcher, self._language, graph = Matcher(grammar, lexicon), grammar.language, grammar.words
        self.match, self.can_fill = self._matcher.match, SlotValues(grammar).holds
        self._idle = {word.text for word in irrelevant_words(graph, lambda word: len(word.text) <= _SLIGHT_LETTERS)}
        marks = {mark for arcs in graph.arcs for arc in arcs for mark in arc.marks}
        marks |= {mark for ending in graph.endings.values() for mark in ending.marks}
        self.intents, self.slots, self.phrases = (
            sorted({mark.name for mark in marks if mark.kind == kind and mark.name})
            for kind in ("intent", "begin", "wake")
        )

    def command_of(self, transcript: str) -> str:
        """What follows the wake phrase, if it begins with one."""
        for phrase in self.phrases:
            words = r"\W+".join(map(re.escape, spoken_words(phrase)))
            if found := re.match(rf"(?i)\W*{words}\b[\s,.:!]*", transcript):
                return transcript[found.end() :]
        return transcript

    def mark(self, utterance: Utterance, result: Result) -> Outcome:
        text, labels = self.command_of(utterance.text), utterance.labels
        if labels.intent and labels.intent not in self.intents:  # a spreadsheet may have changed its case
            alike = (name for name in self.intents if name.casefold() == str(labels.intent).casefold())
            labels = labels._replace(intent=next(alike, labels.intent))
        is_stray = labels.intent and labels.intent.lower() in _NO_COMMAND and labels.intent not in self.intents
        if is_stray or (labels == UNLABELLED and not spoken_words(text)):
            return Outcome(utterance, result)
        if not spoken_words(text):
            differences = self.differing_slots(labels, result.slots)
            return Outcome(utterance, result, True, self._fits(labels, result), labels, differences=differences)
        match = self._matcher.match(text)
        errors, words = word_errors([text, " ".join(match.words)], result.text, self._language)
        meanings = [(match.intent, match.slots), *match.alternatives] * match.accepted
        choices = [
            Labels(labels.intent or intent, tuple(slots.items()) if labels.slots is None else labels.slots)
            for intent, slots in meanings
        ]
        expected = next((own for own in choices if self._fits(own, result)), [*choices, labels][0])
        is_right, differences = self._fits(expected, result), self.differing_slots(expected, result.slots)
        if expected.slots is None and errors:  # a slot that nobody vouches for must at least have been said
            is_right = is_right and bool(expected.intent) and self._says(text, result)
        if errors and match.accepted and not match.slots and not (labels.intent and len(self.intents) > 1):
            is_right = is_right and self._deciding(match.words) == self._deciding(own.word for own in result.words)
        return Outcome(utterance, result, True, is_right, expected, match, words, errors, differences)

    def differing_slots(self, expected: Labels, slots: dict[str, str]) -> list[tuple[str, str, str]]:
        """Each name with the value that is due and the one that is given. One that is not filled is empty."""
        due = slots if expected.slots is None else dict(expected.slots)
        values = [(name, due.get(name, ""), slots.get(name, "")) for name in due | slots]
        return [(name, first, second) for name, first, second in values if not self._are_alike(first, second)]

    def _deciding(self, words: Iterable[str]) -> list[str]:
        """In a sentence without slots they are the meaning, as in `yes | no`."""
        return [word.casefold() for word in words if word not in self._idle]

    def _fits(self, expected: Labels, result: Result) -> bool:
        is_intent = bool(result.text) and expected.intent in (None, result.intent)
        return is_intent and not self.differing_slots(expected, result.slots)

    def _are_alike(self, first: str, second: str) -> bool:
        """Such as "10" and "ten". Two figures are alike only as they are written, as 1800 may be read like 18:00."""
        if (same := first.casefold() == second.casefold()) or all(re.search(r"\d", own) for own in (first, second)):
            return same
        return not set(readings(first, self._language)).isdisjoint(readings(second, self._language))

    def _says(self, text: str, result: Result) -> bool:
        ways = [f" {' '.join(way)} " for way in readings(text, self._language)]

        def holds(part: str) -> bool:
            return any(f" {' '.join(own)} " in way for own in readings(part, self._language) for way in ways)

        return all(map(holds, result.slots.values())) or all(holds(word.word) for word in result.words)
