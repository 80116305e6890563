"""The rules of listening that depend on the tables' format. The state machine never asks for the format itself."""

from dashvox.reference.compat import format1
from dashvox.reference.compat.format1 import is_format1
from dashvox.reference.compat.format2 import is_format2
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.listen.endpoint import Endpoint
from dashvox.reference.listen.foreground import Foreground
from dashvox.reference.search.search import Filler
from dashvox.reference.search.step_log import Step
from dashvox.results import Result
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import SECOND_PASS_SPREAD_FRAMES, TOKENS_PER_RESULT_PERCENT


def command_filler(foreground: Foreground, step: Step, sample: int) -> Filler:
    tables = foreground.tables
    return format1.filler(tables, step) if is_format1(tables) else foreground.step_filler(step, sample)


def wake_filler_q3(tables: Tables, step: Step) -> int:
    """The cost of a step of other speech, in the search for a wake phrase."""
    return tables.lead_filler_q3 if is_format1(tables) else step.loop_q3 + tables.wake_margin_q3


def silence_overdue_ms(endpoint: Endpoint, rising: bool, trailing_silence_ms: int) -> int:
    if is_format1(endpoint.tables):
        return format1.overdue_ms(endpoint.search, endpoint.last_speech, trailing_silence_ms)
    return endpoint.overdue_ms(rising, trailing_silence_ms)


def waits_for_any_sentence(tables: Tables) -> bool:
    """Whether the endpoint waits longer in every unfinished sentence, not only in one that sounds like a command."""
    return is_format1(tables)


def second_pass_delay_frames(tables: Tables) -> int:
    """How long always-on listening takes for the second pass."""
    return 0 if is_format1(tables) else SECOND_PASS_SPREAD_FRAMES


def tokens_per_result_percent(tables: Tables) -> int:
    """The share that each result after the first adds to the search's tokens."""
    return 100 if is_format1(tables) or is_format2(tables) else TOKENS_PER_RESULT_PERCENT


def shares_confidence(tables: Tables) -> bool:
    """Whether the confidences of an utterance's results fall with their rank, and sum to 1 at most."""
    return not is_format1(tables) and not is_format2(tables)


def is_reportable(tables: Tables, result: Result, confidence: Confidence, threshold: int, begun: bool) -> bool:
    """Whether always-on listening reports this result. `begun` says that the best token has left the first pause."""
    if is_format1(tables):
        return begun and bool(result.words) and confidence.wake_phrase >= threshold
    return (begun and bool(result.words)) or result.accepted or bool(result.candidates)
