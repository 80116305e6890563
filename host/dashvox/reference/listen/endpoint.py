"""Endpoint detection: it measures the silence by which an always-on decoder ends an utterance."""

from dashvox.reference.search.search import Search
from dashvox_codegen.thresholds import IDLE_MS, LEAST_SPEECH_MS, LONGEST_UTTERANCE_STEPS


class Endpoint:
    def __init__(self, search: Search) -> None:
        self.search, self.tables = search, search.tables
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
        elif self.run * self.step_ms >= LEAST_SPEECH_MS:
            self.quiet = 0

    def is_idle(self) -> bool:
        return not self.run and self.quiet * self.step_ms >= IDLE_MS

    def update(self, max_utterance_ms: int) -> bool:
        """Called before each test for the endpoint. True if the utterance has reached a limit, and must end now."""
        search = self.search
        if search.speech - self.speech > self.tables.speech_span_q3 // 2:
            self.last_speech = search.steps
        self.speech = search.speech
        if not search.has_begun():
            self.last_idle = search.steps
        self.overlong = (search.steps - self.last_idle) * self.step_ms >= max_utterance_ms
        return search.full or search.steps >= LONGEST_UTTERANCE_STEPS or self.overlong

    def overdue_ms(self, rising: bool, trailing_silence_ms: int) -> int:
        """By how much the silence exceeds that which ends an utterance; negative if it is still too short.

        Unless the level is `rising`, the look-ahead counts as silence too.
        """
        search = self.search
        if not search.has_begun():
            quiet = search.steps - self.last_speech if self.run else self.quiet
            return quiet * self.step_ms - max(trailing_silence_ms, IDLE_MS)
        silent_steps = min(search.steps - search.last_record().step, self.quiet)
        return (silent_steps + (0 if rising else self.tables.delay)) * self.step_ms - trailing_silence_ms
