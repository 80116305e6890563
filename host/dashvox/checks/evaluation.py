"""Runs tables on test recordings, and counts what becomes of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from dashvox.aliases import Array
from dashvox.checks.outcomes import Kind, Marker, Outcome
from dashvox.corpus import Utterance, load_samples
from dashvox.engines.intake import as_given
from dashvox.engines.native import Stream, open_tables
from dashvox.files.audio import SAMPLE_RATE
from dashvox.language.lexicon import Entries
from dashvox.reference.search.sentences import with_language, word_graph
from dashvox.results import Event, Listener, Listening, Reason, Result
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.schema import Tables

UNNAMED = "unnamed"  # all the speakers that a corpus does not name
_NOTHING_HEARD = Result("", False, 0.0, None, {}, (), False, 0.0, 0, reason=Reason.NO_COMMAND)
_PIECE_S = 60  # of audio that is put into the hardware's format at a time


@dataclass(frozen=True)
class Recordings:
    transcribed: Sequence[Utterance] = ()
    strays: Sequence[Utterance] = ()  # each must be rejected
    idle: Sequence[Utterance] = ()  # long ones without a command, for a decoder that is always on


@dataclass(frozen=True)
class Tally:
    """Of commands."""

    sentences: int = 0
    right: int = 0  # the best hypothesis has exactly the transcript's words
    accepted: int = 0  # right, and not rejected
    misled: int = 0  # not right, and not rejected
    words: int = 0
    word_errors: int = 0
    transcribed: int = 0  # the five above count only these
    understood: int = 0
    wrong: int = 0
    refused: int = 0

    @classmethod
    def of(cls, outcome: Outcome) -> "Tally":
        known, accepted = outcome.match is not None, outcome.result.accepted
        right = known and not outcome.word_errors
        by_words = right, right and accepted, known and accepted and not right, outcome.words, outcome.word_errors
        return cls(1, *by_words, known, *(outcome.kind == kind for kind in Kind))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def percentages(self) -> dict[str, float]:
        return {
            "word_accuracy": percent(self.words - self.word_errors, self.words),
            "sentence_accuracy": percent(self.right, self.transcribed),
            **{f"{kind}_percent": percent(getattr(self, kind), self.sentences) for kind in Kind},
        }

    def as_json(self) -> dict[str, float]:
        counts = {name: int(count) for name, count in vars(self).items()}
        return counts | {name: round(value, 2) for name, value in self.percentages().items()}


def percent(part: int, whole: int) -> float:
    return 100 * part / max(whole, 1)


class Questions(NamedTuple):
    """How many results are marked `confirm`."""

    asked: int  # of the commands
    reached: int  # commands that are right, and either accepted or asked about
    reject_asked: int  # of the recordings that must be rejected
    idle_asked: int


@dataclass
class Findings:
    sensitivity: float
    commands: list[Outcome] = field(default_factory=list)
    strays: list[Outcome] = field(default_factory=list)
    false_accepts: list[Outcome] = field(default_factory=list)  # in the idle recordings
    false_wakes: int = 0
    idle_hours: float = 0.0
    confirm: bool = False  # whether results could be marked so
    idle_questions: int = 0

    @property
    def total(self) -> Tally:
        return sum(map(Tally.of, self.commands), Tally())

    @property
    def accepted_strays(self) -> int:
        return sum(outcome.result.accepted for outcome in self.strays)

    def questions(self) -> Questions:
        asked, strays = (sum(bool(own.result.confirm) for own in each) for each in (self.commands, self.strays))
        reached = sum(own.is_right and bool(own.result.accepted or own.result.confirm) for own in self.commands)
        return Questions(asked, reached, strays, self.idle_questions)

    def per_hour(self, count: int) -> float:
        return count / self.idle_hours if count else 0.0

    def speakers(self) -> dict[str, Tally]:
        tallies: dict[str, Tally] = defaultdict(Tally)
        for outcome in self.commands:
            tallies[outcome.utterance.named_speaker or UNNAMED] += Tally.of(outcome)
        return dict(sorted(tallies.items()))

    def mistakes(self) -> list[Outcome]:
        """Wrong actions come first."""
        every = [*self.commands, *self.strays, *self.false_accepts]
        return sorted((own for own in every if own.is_mistake), key=lambda own: own.kind != Kind.WRONG)

    def about_the_rest(self) -> list[str]:
        """A sentence for each kind of recording without commands, and for the questions."""
        lines = []
        if strays := len(self.strays):
            share = percent(self.accepted_strays, strays)
            lines.append(f"Recordings that must be rejected: {self.accepted_strays} of {strays} accepted, {share:.1f}%")
        if self.idle_hours:
            count, wakes = len(self.false_accepts), f", and {self.false_wakes} false wakes" * bool(self.false_wakes)
            length = f"{60 * self.idle_hours:.1f} minutes"
            lines.append(f"False accepts: {count} in {length}, {self.per_hour(count):.1f} per hour{wakes}")
        if self.confirm:
            questions, commands = self.questions(), len(self.commands)
            asked = [f"{questions.asked} of {commands} commands"] * bool(commands)
            asked += [f"{questions.reject_asked} of {strays} that must be rejected"] * bool(strays)
            asked += [f"{self.per_hour(questions.idle_asked):.1f} per idle hour"] * bool(self.idle_hours)
            lines.append(f"Asked about: {', '.join(asked)}")
            lines += [f"Right, and accepted or asked about: {percent(questions.reached, commands):.1f}%"] * bool(
                commands
            )
        return lines


class Hardware(NamedTuple):
    """How recordings reach the decoder."""

    audio: AudioFormat | None = None  # None for the decoder's own format, with no converter
    layout_of: Callable[[Path], str | None] | None = None  # of a recording's channels

    @property
    def rate(self) -> int:
        return self.audio.rate if self.audio else SAMPLE_RATE

    def load(self, utterances: Sequence[Utterance]) -> Iterator[tuple[Utterance, Array]]:
        return zip(utterances, load_samples(utterances, self.rate, self.layout_of), strict=True)

    def frames(self, samples: Array) -> bytes:
        return as_given(self.audio, samples, self.rate)


class Evaluator:
    """`other_engine` takes the C decoder's place in push-to-talk.

    In push-to-talk, the button stands in for a wake phrase that a transcript lacks. Always on, it does so only if
    `button` asks for that.
    """

    def __init__(
        self,
        tables: Tables,
        listening: Listening,
        lexicon: Entries | None = None,
        profile: bytes = b"",
        other_engine: Callable[[Array], Result] | None = None,
        hardware: Hardware | None = None,
        button: bool = False,
    ) -> None:
        self.marker, self.hardware = Marker(with_language(word_graph(tables)), lexicon), hardware or Hardware()
        self._image, self.listening = open_tables(tables), listening
        self._has_button = bool(tables.wake_start) and (button or not listening.always_on)
        self._profile, self._other_engine = profile, other_engine

    def run(self, recordings: Recordings, mix: Callable[[Utterance, Array], Array] | None = None) -> Findings:
        """`mix` changes all but the idle recordings."""
        findings = Findings(self.listening.sensitivity, confirm=self.listening.confirm)

        def results(utterances: Sequence[Utterance]) -> Iterator[tuple[Utterance, list[Result]]]:
            for utterance, samples in self.hardware.load(utterances):
                yield utterance, self._recognise(utterance, mix(utterance, samples) if mix else samples)

        for utterance, heard in results(recordings.transcribed):
            outcome = max((self.marker.mark(utterance, result) for result in heard), key=_consequence)
            (findings.commands if outcome.is_command else findings.strays).append(outcome)
        for utterance, heard in results(recordings.strays):
            findings.strays.append(max((Outcome(utterance, result) for result in heard), key=_consequence))
        events: list[Event] = []
        for utterance, samples in self.hardware.load(recordings.idle):
            findings.idle_hours += len(samples) / self.hardware.rate / 3600
            for result in self._decode(self._stream(True, events.append), samples):
                findings.idle_questions += bool(result.confirm)
                if result.accepted:
                    start_s = utterance.start_s + result.words[0].start_sample / SAMPLE_RATE
                    findings.false_accepts.append(Outcome(replace(utterance, start_s=start_s, text=""), result))
        findings.false_wakes = sum(event.event == "wake" for event in events)
        return findings

    def _recognise(self, utterance: Utterance, samples: Array) -> list[Result]:
        """One result at least."""
        if self._other_engine:
            return [self._other_engine(samples)]
        stream = self._stream(self.listening.always_on)
        if self._has_button and self.marker.command_of(utterance.text) == utterance.text:
            stream.wake()
        return list(self._decode(stream, samples)) or [_NOTHING_HEARD]

    def _decode(self, stream: Stream, samples: Array) -> Iterator[Result]:
        if not self.hardware.audio:
            yield from stream.decode(samples)
            return
        for start in range(0, len(samples), length := _PIECE_S * self.hardware.rate):
            yield from stream.hear_frames(self.hardware.frames(samples[start : start + length]))
        yield from stream.finish()

    def _stream(self, always_on: bool, on_event: Listener | None = None) -> Stream:
        listening = replace(self.listening, always_on=always_on)
        stream = Stream(self._image, listening, on_event=on_event, audio=self.hardware.audio)
        if self._profile:
            stream.load_profile(self._profile)
        return stream


def _consequence(outcome: Outcome) -> tuple[bool, bool, bool, float]:
    """Of several results in one recording, a wrong action counts before a right one, and that before a question."""
    result = outcome.result
    return outcome.kind == Kind.WRONG, result.accepted, bool(result.confirm), result.confidence
