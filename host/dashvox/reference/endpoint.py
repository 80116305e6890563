"""When an always-on decoder ends an utterance."""

from dashvox.reference.search import NO_RECORD, Search
from dashvox.results import Listening
from dashvox_codegen.schema import NO_ENDING

HESITATION_MS = 1500  # waited longer in the middle of a sentence
IDLE_MS = 480
LAST_STEP = 60_000


class Endpoint:
    def __init__(self, search: Search, listening: Listening) -> None:
        self.search, self.listening = search, listening
        self.step_ms = 10 * search.tables.stride
        self.restart()

    def restart(self) -> None:
        self.speech = 0
        self.last_speech = self.last_idle = 0  # steps

    def is_reached(self, may_sleep: bool) -> bool:
        """Called after every step. An idle search ends too, to forget stray sounds or to let the decoder sleep."""
        search, tables = self.search, self.search.tables
        if search.speech - self.speech > tables.speech_span_q3 // 2:
            self.last_speech = search.steps
        self.speech = search.speech
        leader = search.leader()
        node, history = search.tokens.node[leader], search.tokens.history[leader]
        if history == NO_RECORD:
            self.last_idle = search.steps
        busy_ms = (search.steps - self.last_idle) * self.step_ms
        if search.full or search.steps >= LAST_STEP or busy_ms >= self.listening.max_utterance_ms:
            return True
        if history == NO_RECORD:
            quiet = (search.steps - self.last_speech) * self.step_ms >= IDLE_MS
            return quiet and (may_sleep or self.last_speech > 0)
        if node >= tables.pause_nodes or self.last_speech == search.steps:
            return False
        word = search.records[history]
        silent_steps = search.steps - word.step - (search.speech - word.speech) // tables.speech_span_q3
        patience_ms = HESITATION_MS if tables.ending_costs_q3[node] == NO_ENDING else 0
        return silent_steps * self.step_ms >= self.listening.trailing_silence_ms + patience_ms
