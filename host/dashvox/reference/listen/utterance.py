"""The search for a command in one utterance, with its endpoint."""

from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.aliases import Array
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.compat import rules
from dashvox.reference.confidence.confidence import is_promising
from dashvox.reference.listen.endpoint import Endpoint
from dashvox.reference.listen.foreground import Foreground
from dashvox.reference.search.search import Path, Search
from dashvox.reference.search.step_log import Step, StepLog
from dashvox.results import Listening
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import BROKEN_OFF_BEAM_PERCENT, MID_SENTENCE_MS


class Utterance:
    def __init__(self, tables: Tables, listening: Listening, log: StepLog, tracer: Tracer | None) -> None:
        self.tables, self.listening, self.log, self.tracer = tables, listening, log, tracer
        percent = 100 + rules.tokens_per_result_percent(tables) * (listening.nbest - 1)
        size = tables.max_active * percent // 100, tables.history_records * percent // 100, listening.nbest
        self.search = Search(tables, *size, by_meaning=listening.meanings and len(tables.label_traits) > 0)
        self.search.enable(listening.intents)
        self.endpoint, self.foreground = Endpoint(self.search), Foreground(tables)
        self.start(listening.first_sample)

    def start(self, first_sample: int) -> None:
        self.search.restart()
        self.endpoint.restart()
        self.foreground.restart()
        self.first_sample = first_sample
        self.columns: list[int] = []  # of the best token after each step, for the second pass

    def step(self, costs: Array, step: Step) -> None:
        search = self.search
        sample = self.first_sample + search.steps * self.tables.stride * HOP_SAMPLES
        filler = rules.command_filler(self.foreground, step, sample)
        search.step(costs, filler)
        self.endpoint.count(filler.speech)
        self.columns.append(search.columns[search.tokens.node[search.leader()]])
        if self.tracer:
            self.tracer(Stage.SEARCH, search.row())

    def is_promising(self) -> bool:
        return is_promising(self.search, self.log.steps)

    def is_cut(self) -> bool:
        return self.endpoint.overlong or self.search.full

    def has_ended(self, may_sleep: bool) -> bool:
        """An utterance without words ends too, to forget stray sounds or to let the decoder sleep."""
        search, endpoint = self.search, self.endpoint
        if endpoint.update(self.listening.max_utterance_ms):
            return True
        overdue_ms = rules.silence_overdue_ms(endpoint, self.log.rising, self.listening.trailing_silence_ms)
        if overdue_ms < 0:
            return False
        if not search.has_begun():
            return may_sleep or endpoint.last_speech > 0
        if search.tokens.node[search.leader()] >= self.tables.pause_nodes or endpoint.last_speech == search.steps:
            return False
        if overdue_ms >= MID_SENTENCE_MS or search.may_end(search.leader()):
            return True
        return not rules.waits_for_any_sentence(self.tables) and not self.is_promising()

    def is_broken_off(self, path: Path) -> bool:
        """Whether the best token of all is in the middle of what sounds like a command, and well ahead of this path."""
        search = self.search
        lead_q3 = path.score - int(search.tokens.score.min())
        is_behind = path.ending is None or lead_q3 > self.tables.beam_q3 * BROKEN_OFF_BEAM_PERCENT // 100
        return not search.may_end(search.leader()) and is_behind and self.is_promising()
