"""What the confidence features are made from: a hypothesis with the log of its steps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from dashvox.reference.search.hypothesis import AlignedWord, Hypothesis
from dashvox.reference.search.step_log import Step
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import (
    ADJACENT_FRAMES,
    HESITATION_FRAMES,
    HUM_FRAMES,
    HUM_RIPPLE_LEVEL,
    LOG_FRAMES,
    LOUD_LEVEL,
    NEAR_LEVEL,
    PRIOR_STEPS,
    TYPICAL_COST_PERCENT,
)


def soft(value: int, half: int) -> int:
    """Compresses a value to between 0 and 1. The result is a half at `half`."""
    return 256 * value // (value + half)


def nats(sum_q3: int, steps: int) -> int:
    return 32 * sum_q3 // steps


@dataclass
class Leftover:
    """The speech in some steps of a pause. `near` includes `loud`; neither includes hesitations."""

    loud: int = 0
    near: int = 0
    faint: int = 0
    hesitant: int = 0
    peak: int = 0  # the level of the loudest


class Evidence:
    """A hypothesis that has words, with the log of its steps. `log` ends with its last step."""

    def __init__(self, tables: Tables, log: Sequence[Step], hypothesis: Hypothesis) -> None:
        self.tables, self.hypothesis, self.words, self._log = tables, hypothesis, hypothesis.words, log
        self.typical_q3 = tables.filler_q3 * TYPICAL_COST_PERCENT // 100  # the cost of a step of speech
        self.oldest = max(hypothesis.steps - LOG_FRAMES // tables.stride, 0)
        self.pauses = list(
            zip(
                [0, *(w.end_step for w in self.words)],
                [*(w.first_step for w in self.words), hypothesis.steps],
                strict=True,
            )
        )
        word_steps = [self._steps(w.first_step, w.end_step) if w.first_step >= self.oldest else [] for w in self.words]
        self.levels = [max((step.level for step in steps), default=0) for steps in word_steps]
        self.loops = [
            sum(step.loop_q3 for step in steps) if steps else self.typical_q3 * word.steps
            for word, steps in zip(self.words, word_steps, strict=True)
        ]
        weighted = sum(level * len(steps) for level, steps in zip(self.levels, word_steps, strict=True))
        self.level = weighted // max(sum(map(len, word_steps)), 1)
        self.steps, self.phones = sum(w.steps for w in self.words), sum(w.traits.phones for w in self.words)
        self.phone_sum_q2 = sum(word.phone_sum_q2 for word in self.words)
        self.background = soft(self.frames(self.leftover_in(range(len(self.pauses))).faint), 50)

    def is_hum(self) -> bool:
        """Whether the words are hardly louder than a sound that stays at one level, as no speech does.

        A hum that is present at the first step has probably been going on, so half the time is enough.
        """
        steps = self._steps(0, self.hypothesis.steps) if self.level else ()
        plateau, frames = steps[0].level if steps else 0, HUM_FRAMES // 2
        for step in steps:
            if abs(step.level - plateau) > HUM_RIPPLE_LEVEL:
                plateau, frames = step.level, 0
            frames += self.tables.stride
            if frames >= HUM_FRAMES and plateau >= self.level - LOUD_LEVEL:
                return True
        return False

    def span(self, words: Sequence[AlignedWord], loop_q3: int) -> list[int]:
        steps, phones = sum(word.steps for word in words), sum(word.traits.phones for word in words)
        frames = steps * self.tables.stride
        return [
            256,
            soft(frames, 40),
            soft(phones, 5),
            soft(frames, 8 * phones + 1),
            nats(sum(word.acoustic_q3 for word in words), steps),
            nats(loop_q3, steps),
            256 * sum(word.speech for word in words) // (self.tables.speech_span_q3 * steps),
            2 * min(max(sum(word.acoustic_q3 for word in words) - loop_q3, -256), 512),
            nats(2 * sum(word.phone_sum_q2 for word in words), max(phones, 1)),
            soft(max(word.worst_phone_q3 for word in words), 24),
        ]

    def others_nats(self, sum_q3: int, but: AlignedWord) -> int:
        """The other words' mean cost per step, smoothed. It shows how clear this voice is in this noise."""
        return nats(sum_q3 + PRIOR_STEPS * self.typical_q3, self.steps - but.steps + PRIOR_STEPS)

    def contrast(self) -> int:
        """How far the level falls from the first word on."""
        steps = self._steps(self.words[0].first_step + self.words[0].steps // 2, self.hypothesis.steps)
        return soft(max(self.level - min(step.level for step in steps), 0), 16) if self.level else 256

    def _steps(self, first: int, end: int) -> Sequence[Step]:
        """The steps of this range that are still in the log."""
        origin, first = len(self._log) - self.hypothesis.steps, max(first, self.oldest)
        return self._log[origin + first : origin + max(end, first)]

    def frames(self, speech: int) -> int:
        return speech * self.tables.stride // self.tables.speech_span_q3

    def joined(self, place: int) -> int:
        """Frames of speech that run on from a word with no break, as when the word is part of a longer one."""
        after = self._steps(*self.pauses[place + 1]) if self.words[place].end_step >= self.oldest else []
        return self._running_on(self._steps(*self.pauses[place])[::-1]) + self._running_on(after)

    def _running_on(self, steps: Sequence[Step]) -> int:
        tables = self.tables

        def speaks(step: Step) -> bool:
            return 2 * step.speech(tables) > tables.speech_span_q3 and self.level - step.envelope <= NEAR_LEVEL

        return tables.stride * len(list(takewhile(speaks, steps[: ADJACENT_FRAMES // tables.stride])))

    def just_before(self, place: int) -> int:
        first, end = self.pauses[place]
        return self.frames(self._add(Leftover(), max(first, end - ADJACENT_FRAMES // self.tables.stride), end).near)

    def just_after(self, place: int) -> int:
        first, end = self.pauses[place + 1]
        return self.frames(self._add(Leftover(), first, min(end, first + ADJACENT_FRAMES // self.tables.stride)).near)

    def leftover_in(self, places: Iterable[int]) -> Leftover:
        """If a pause began before the oldest logged step, all its foreground speech is taken as loud."""
        leftover = Leftover()
        for place in places:
            if self.pauses[place][0] >= self.oldest:
                self._add(leftover, *self.pauses[place])
            else:
                leftover.loud += self.hypothesis.pause_speech[place]
                leftover.near += self.hypothesis.pause_speech[place]
        return leftover

    def _add(self, leftover: Leftover, first: int, end: int) -> Leftover:
        tables, held, phone = self.tables, 0, None
        for step in self._steps(first, end):
            speech, below = step.speech(tables), self.level - step.envelope
            held, phone = tables.stride + (held if step.phone == phone else 0), step.phone
            if below > NEAR_LEVEL:
                leftover.faint += speech
            elif phone <= tables.hesitation_phones or held > HESITATION_FRAMES:
                leftover.hesitant += speech
            else:
                leftover.near += speech
                leftover.loud += speech * (below <= LOUD_LEVEL)
                leftover.peak = max(leftover.peak, step.level * (2 * speech > tables.speech_span_q3))
        return leftover
