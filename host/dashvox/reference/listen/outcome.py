"""The results of one utterance: the best hypothesis with its decision, and the alternatives."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dashvox.reference.base.stages import Tracer
from dashvox.reference.compat.rules import shares_confidence
from dashvox.reference.confidence.competitors import Competitors
from dashvox.reference.confidence.confidence import estimate_command
from dashvox.reference.confidence.decision import Circumstances
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.listen.utterance import Utterance
from dashvox.reference.result.result import make_result, timed_words
from dashvox.reference.search.search import Path
from dashvox.results import Result
from dashvox_codegen.schema import CONTACT_NAME_BYTES

_NEVER_ACCEPTED = 1001


class Ended(NamedTuple):
    utterance: Utterance
    competitors: Competitors
    now: int  # how far the input has come
    steady: bool  # the VAD found no voiced frame in the utterance


def conclude(
    ended: Ended, is_echo: Callable[[int, int, int], bool], tracer: Tracer | None
) -> tuple[Result, Confidence]:
    """The best result, which holds the others."""
    utterance, tables, listening = ended.utterance, ended.utterance.tables, ended.utterance.listening

    def result_of(path: Path, is_best: bool = False, ceiling: int = 1000) -> tuple[Result, Confidence]:
        """Only the best hypothesis is worth rescoring."""
        rescoring = (ended.competitors, tracer) if is_best else (None, None)
        hypothesis, confidence = estimate_command(tables, utterance.log.steps, path, *rescoring)
        words = timed_words(tables, hypothesis, confidence, utterance.first_sample, ended.now)
        may_accept = is_best or not shares_confidence(tables)
        circumstances = Circumstances(
            threshold=1000 - listening.sensitivity_thousandths if may_accept else _NEVER_ACCEPTED,
            ceiling=ceiling,
            alternative=not is_best,
            may_confirm=listening.confirm,
            cut=utterance.is_cut(),
            steady=ended.steady,
            broken_off=utterance.is_broken_off(path),
            echo=bool(words) and is_echo(words[0].start_sample, words[-1].end_sample, ended.now),
        )
        return make_result(
            tables, hypothesis, confidence, words, circumstances, ended.now, utterance.search.intents
        ), confidence

    paths = utterance.search.best_paths()
    if listening.meanings:
        meanings = [(own.intent, own.slots) for own, _ in map(result_of, paths)]
        paths = [path for rank, path in enumerate(paths) if meanings.index(meanings[rank]) == rank]
    best, confidence = result_of(paths[0], is_best=True)
    results = [best]
    for path in paths[1:]:
        taken = [round(1000 * better.confidence) for better in results]
        ceiling = min(taken[-1], 1000 - sum(taken)) if shares_confidence(tables) else 1000
        results.append(result_of(path, ceiling=ceiling)[0])
    if best.confirm and best.doubtful_slot and not best.candidates:
        best = replace(best, candidates=_candidates(best.doubtful_slot, results))
    return replace(best, alternatives=tuple(results[1:])), confidence


def _candidates(slot: str, results: Sequence[Result]) -> tuple[str, ...]:
    """The slot's values in the results of the best one's intent, if there are several."""
    values = [own.slots.get(slot, "") for own in results if own.intent == results[0].intent]
    offered = tuple(dict.fromkeys(value for value in values if 0 < len(value.encode()) <= CONTACT_NAME_BYTES))
    return offered if len(offered) > 1 and offered[0] == values[0] else ()
