"""What the judges are shown of a reading. All measures are in Q8.

Each has a name, and the direction in which it may push a judge's confidence: 1 up, -1 down, 0 either way.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from dashvox.reference.foreground import HEARD_FRAMES, Heard
from dashvox.reference.reading import Reading, Spoken
from dashvox_codegen.schema import Tables

AS_LOUD, NEARLY_AS_LOUD = 5, 15  # how far a step's envelope lies below the sentence's level
EDGE_FRAMES = 36  # of a pause, next to a word
HELD_FRAMES = 9  # of one phone count as speech; the rest is a drawl
HUM_FRAMES, HUM_RIPPLE = 60, 2
USUAL_STEPS = 4
USUAL_PHONES, USUAL_ABSENCE_Q2 = 2, 3

_STRETCH = {"one": 0, "length": 0, "phones": 0, "pace": 0, "deficit": -1, "loop": 0, "speech": 1, "behind": -1}
_STRETCH |= {"absence": -1, "worst absence": -1}
WORD = _STRETCH | {"misfit": -1, "margin": 1, "faintness": -1, "speech beside it": -1, "others' deficit": 0}
WORD |= {"others' length": 0, "rivals": -1, "decides": 0, "background": 0}
WORD |= {"speech joined to it": -1, "misfit before": -1, "misfit after": -1, "others' loop": 0, "others' absence": 0}
LEFTOVER = {"one": 0} | {f"{kind} {zone}": -1 for zone in ("before", "among", "after") for kind in ("loud", "near")}
LEFTOVER |= {"just before": -1, "just after": -1, "peak": -1, "hesitation": 0, "background": 0, "length": 0, "loop": 0}
SENTENCE = _STRETCH | {"margin": 1, "contrast": 1, "words": 0, "rivals": -1, "background": 0}
SENTENCE |= {"weakest deciding word": 1, "weakest other word": 1, "doubt": -1, "nothing left": 1}
WAKE = _STRETCH | {
    "misfit": -1,
    "worst deficit": -1,
    "pauses": -1,
    "speech among": -1,
    "just before": -1,
    "contrast": 1,
}


def soft(value: int, half: int) -> int:
    """From 0 towards 1, and a half at `half`."""
    return 256 * value // (value + half)


def _nats(sum_q3: int, steps: int) -> int:
    return 32 * sum_q3 // steps


@dataclass
class _Stray:
    """The speech in some steps of a pause. `near` includes `loud`; neither has hesitations and drawls."""

    loud: int = 0
    near: int = 0
    faint: int = 0
    hesitant: int = 0
    peak: int = 0  # the level of the loudest


class Evidence:
    """A reading that has words, with the steps behind it. `heard` ends with its last step."""

    def __init__(self, tables: Tables, heard: Sequence[Heard], reading: Reading) -> None:
        self.tables, self.reading, self.words, self._heard = tables, reading, reading.words, heard
        self.usual_q3 = 2 * tables.filler_q3 // 5  # what a step of speech costs the right word, or the loop
        self.oldest = max(reading.steps - HEARD_FRAMES // tables.stride, 0)
        self.pauses = list(
            zip(
                [0, *(w.end_step for w in self.words)],
                [*(w.first_step for w in self.words), reading.steps],
                strict=True,
            )
        )
        own = [self._steps(w.first_step, w.end_step) if w.first_step >= self.oldest else [] for w in self.words]
        self.levels = [max((step.level for step in steps), default=0) for steps in own]
        self.loops = [
            sum(step.loop_q3 for step in steps) if steps else self.usual_q3 * word.steps
            for word, steps in zip(self.words, own, strict=True)
        ]
        weighted = sum(level * len(steps) for level, steps in zip(self.levels, own, strict=True))
        self.level = weighted // max(sum(map(len, own)), 1)
        self.steps, self.phones = sum(w.steps for w in self.words), sum(w.traits.phones for w in self.words)
        self.absences = sum(word.absences for word in self.words)
        self.background = soft(self._frames(self._stray_in(range(len(self.pauses))).faint), 50)

    def is_hum(self) -> bool:
        """Whether the words are hardly louder than a sound that stays at one level, as no speech does.

        One that is there from the first step has probably been going on, so half the time will do.
        """
        steps = self._steps(0, self.reading.steps) if self.level else ()
        plateau, frames = steps[0].level if steps else 0, HUM_FRAMES // 2
        for step in steps:
            if abs(step.level - plateau) > HUM_RIPPLE:
                plateau, frames = step.level, 0
            frames += self.tables.stride
            if frames >= HUM_FRAMES and plateau >= self.level - AS_LOUD:
                return True
        return False

    def word(self, place: int) -> list[int]:
        word, level = self.words[place], self.levels[place]
        after = self._steps(*self.pauses[place + 1]) if word.end_step >= self.oldest else []
        return [
            *self._stretch([word], self.loops[place]),
            soft(word.misfit, 64),
            soft(word.margin, 32),
            8 * min(max(self.level - level, 0), 64) if level else 0,
            soft(self._just_before(place) + self._just_after(place), 10),
            self._others_nats(sum(w.deficit for w in self.words) - word.deficit, word),
            soft((self.steps - word.steps) * self.tables.stride, 60),
            8 * word.traits.rivals_q3,
            256 * bool(word.traits.sound),
            self.background,
            soft(self._joined(self._steps(*self.pauses[place])[::-1]) + self._joined(after), 10),
            soft(self.words[place - 1].misfit, 64) if place else 0,
            soft(self.words[place + 1].misfit, 64) if place + 1 < len(self.words) else 0,
            self._others_nats(sum(self.loops) - self.loops[place], word),
            _nats(
                2 * (self.absences - word.absences + USUAL_PHONES * USUAL_ABSENCE_Q2),
                self.phones - word.traits.phones + USUAL_PHONES,
            ),
        ]

    def leftover(self) -> list[int]:
        last = len(self.words)
        zones = [self._stray_in(places) for places in ([0], range(1, last), [last])]
        return [
            256,
            *(soft(self._frames(speech), 15) for zone in zones for speech in (zone.loud, zone.near)),
            soft(self._just_before(0), 10),
            soft(self._just_after(last - 1), 10),
            8 * min(max(max(zone.peak for zone in zones) - self.level + 32, 0), 40),
            soft(self._frames(sum(zone.hesitant for zone in zones)), 15),
            self.background,
            soft(self.steps * self.tables.stride, 60),
            _nats(sum(self.loops), self.steps),
        ]

    def sentence(self) -> list[int]:
        """All but the last four, which are what the other judges said."""
        return [
            *self._stretch(self.words, sum(self.loops)),
            soft(self.reading.margin, 32),
            self._contrast(),
            soft(len(self.words), 3),
            soft(sum(word.traits.rivals_q3 for word in self.words), 2 * self.phones + 1),
            self.background,
        ]

    def wake(self) -> list[int]:
        inner_steps = self.words[-1].end_step - self.words[0].first_step - self.steps
        return [
            *self._stretch(self.words, sum(self.loops)),
            max(soft(word.misfit, 64) for word in self.words),
            max(_nats(word.deficit, word.steps + 1) for word in self.words),
            soft(inner_steps * self.tables.stride, 20),
            soft(self._frames(self._stray_in(range(1, len(self.words))).near), 10),
            soft(self._just_before(0), 10),
            self._contrast(),
        ]

    def _stretch(self, words: Sequence[Spoken], loop_q3: int) -> list[int]:
        steps, phones = sum(word.steps for word in words), sum(word.traits.phones for word in words)
        frames = steps * self.tables.stride
        return [
            256,
            soft(frames, 40),
            soft(phones, 5),
            soft(frames, 8 * phones + 1),
            _nats(sum(word.deficit for word in words), steps),
            _nats(loop_q3, steps),
            256 * sum(word.speech for word in words) // (self.tables.speech_span_q3 * steps),
            2 * min(max(sum(word.deficit for word in words) - loop_q3, -256), 512),
            _nats(2 * sum(word.absences for word in words), max(phones, 1)),
            soft(max(word.worst_absence for word in words), 24),
        ]

    def _others_nats(self, sum_q3: int, but: Spoken) -> int:
        """How clear this voice is in this noise. A few usual steps stand in where there are no other words."""
        return _nats(sum_q3 + USUAL_STEPS * self.usual_q3, self.steps - but.steps + USUAL_STEPS)

    def _contrast(self) -> int:
        """How far the level falls from the first word on."""
        steps = self._steps(self.words[0].first_step + self.words[0].steps // 2, self.reading.steps)
        return soft(max(self.level - min(step.level for step in steps), 0), 16) if self.level else 256

    def _steps(self, first: int, end: int) -> Sequence[Heard]:
        """Those that are still remembered."""
        origin, first = len(self._heard) - self.reading.steps, max(first, self.oldest)
        return self._heard[origin + first : origin + max(end, first)]

    def _frames(self, speech: int) -> int:
        return speech * self.tables.stride // self.tables.speech_span_q3

    def _joined(self, steps: Sequence[Heard]) -> int:
        """Frames of speech that run on from a word with no break, as when the word is part of a longer one."""
        tables = self.tables

        def speaks(step: Heard) -> bool:
            return 2 * step.speech(tables) > tables.speech_span_q3 and self.level - step.envelope <= NEARLY_AS_LOUD

        return tables.stride * len(list(takewhile(speaks, steps[: EDGE_FRAMES // tables.stride])))

    def _just_before(self, place: int) -> int:
        first, end = self.pauses[place]
        return self._frames(self._add(_Stray(), max(first, end - EDGE_FRAMES // self.tables.stride), end).near)

    def _just_after(self, place: int) -> int:
        first, end = self.pauses[place + 1]
        return self._frames(self._add(_Stray(), first, min(end, first + EDGE_FRAMES // self.tables.stride)).near)

    def _stray_in(self, places: Iterable[int]) -> _Stray:
        """Of a pause that began too long ago, all that the search took for the foreground's speech counts as loud."""
        stray = _Stray()
        for place in places:
            if self.pauses[place][0] >= self.oldest:
                self._add(stray, *self.pauses[place])
            else:
                stray.loud += self.reading.stray_speech[place]
                stray.near += self.reading.stray_speech[place]
        return stray

    def _add(self, stray: _Stray, first: int, end: int) -> _Stray:
        tables, held, phone = self.tables, 0, None
        for step in self._steps(first, end):
            speech, below = step.speech(tables), self.level - step.envelope
            held, phone = tables.stride + (held if step.phone == phone else 0), step.phone
            if below > NEARLY_AS_LOUD:
                stray.faint += speech
            elif phone <= tables.hesitation_phones or held > HELD_FRAMES:
                stray.hesitant += speech
            else:
                stray.near += speech
                stray.loud += speech * (below <= AS_LOUD)
                stray.peak = max(stray.peak, step.level * (2 * speech > tables.speech_span_q3))
        return stray
