"""When an always-on decoder ends an utterance."""

from collections.abc import Sequence

from dashvox.reference.foreground import Heard
from dashvox.reference.search import Search
from dashvox.reference.verdict import is_promising
from dashvox.results import Listening

HESITATION_MS = 1500  # waited longer in the middle of a sentence
IDLE_MS = 480
BLIP_MS = 90  # shorter speech does not end a silence
LAST_STEP = 60_000


class Endpoint:
    def __init__(self, search: Search, listening: Listening) -> None:
        self.search, self.tables, self.listening = search, search.tables, listening
        self.step_ms = 10 * search.tables.stride
        self.restart()

    def restart(self) -> None:
        self.speech = 0
        self.last_speech = self.last_idle = 0  # steps
        self.run = self.quiet = 0  # steps of speech, and since the foreground last spoke
        self.overlong = False

    def count(self, speech: int) -> None:
        """Called after every step, also those that are not checked."""
        self.run = self.run + 1 if 2 * speech > self.tables.speech_span_q3 else 0
        if not self.run:
            self.quiet += 1
        elif self.run * self.step_ms >= BLIP_MS:
            self.quiet = 0

    def is_idle(self) -> bool:
        return not self.run and self.quiet * self.step_ms >= IDLE_MS

    def is_reached(self, heard: Sequence[Heard], rising: bool, may_sleep: bool) -> bool:
        """An idle search ends too, to forget stray sounds or to let the decoder sleep."""
        search = self.search
        if search.speech - self.speech > self.tables.speech_span_q3 // 2:
            self.last_speech = search.steps
        self.speech = search.speech
        if not search.has_begun():
            self.last_idle = search.steps
        self.overlong = (search.steps - self.last_idle) * self.step_ms >= self.listening.max_utterance_ms
        if search.full or search.steps >= LAST_STEP or self.overlong:
            return True
        if not search.has_begun():
            return self._has_idled() and (may_sleep or self.last_speech > 0)
        if search.tokens.node[search.leader()] >= self.tables.pause_nodes or self.last_speech == search.steps:
            return False
        overdue_ms = self._silent_steps(rising) * self.step_ms - self.listening.trailing_silence_ms
        if overdue_ms < 0:
            return False
        if overdue_ms >= HESITATION_MS or search.may_end(search.leader()):
            return True
        return self.tables.has_judges and not is_promising(search, heard)

    def _has_idled(self) -> bool:
        judged = self.tables.has_judges
        quiet = self.quiet if judged and not self.run else self.search.steps - self.last_speech
        return quiet * self.step_ms >= max(IDLE_MS, self.listening.trailing_silence_ms * judged)

    def _silent_steps(self, rising: bool) -> int:
        """Since the last word. While nothing rises in the look-ahead, that is silence too."""
        search, tables = self.search, self.tables
        word = search.records[search.tokens.history[search.leader()]]
        if not tables.has_judges:
            return search.steps - word.step - (search.speech - word.speech) // tables.speech_span_q3
        return min(search.steps - word.step, self.quiet) + (0 if rising else tables.delay)
