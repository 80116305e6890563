"""The accept/reject decision, and the reason for a rejection."""

from collections.abc import Mapping
from typing import NamedTuple

from dashvox.grammar.graphs.candidates import Ambiguity
from dashvox.reference.confidence.estimate import Confidence
from dashvox.reference.search.hypothesis import Hypothesis
from dashvox.results import Reason
from dashvox_codegen.thresholds import CONFIRM_PERCENT, CREDIBLE_PERMILLE, HOPELESS_PERMILLE


class Slot(NamedTuple):
    confidence: int  # that of its weakest relevant word, or of its weakest word if none is relevant
    inside: list[bool]  # for each word of the hypothesis


class Circumstances(NamedTuple):
    """What the decision needs to know beside the hypothesis and its confidence."""

    threshold: int  # the least confidence that is accepted
    ambiguity: Ambiguity | None = None
    ceiling: int = 1000  # the most confidence that better hypotheses have left for this one
    alternative: bool = False  # it is not the best hypothesis, and so not worth a question
    may_confirm: bool = False
    cut: bool = False  # the search did not follow the utterance to its end
    steady: bool = False  # the VAD found no voiced frame in it
    broken_off: bool = False  # an unfinished command fits it much better than this hypothesis
    disabled: bool = False  # its intent is not enabled
    echo: bool = False  # its words are the residual echo of the playback


class Decision(NamedTuple):
    complete: bool
    confidence: int
    reason: Reason | None = None  # None if it is accepted
    doubtful_slot: str | None = None
    candidates: tuple[str, ...] = ()
    confirm: bool = False  # it is not accepted, but worth a question


def decide(
    hypothesis: Hypothesis, confidence: Confidence, slots: Mapping[str, Slot], circumstances: Circumstances
) -> Decision:
    decision = _accept_or_reject(hypothesis, confidence, slots, circumstances)
    plausible = decision.confidence and 100 * decision.confidence >= CONFIRM_PERCENT * circumstances.threshold
    if not (circumstances.may_confirm and plausible) or circumstances.alternative:
        return decision
    if decision.reason in (None, Reason.CUT_OFF):
        return decision
    if circumstances.ambiguity:  # a "yes" would not say who is meant
        return Decision(decision.complete, decision.confidence, Reason.DOUBTFUL_SLOT, *circumstances.ambiguity, True)
    return decision._replace(confirm=True)


def _accept_or_reject(
    hypothesis: Hypothesis, confidence: Confidence, slots: Mapping[str, Slot], circumstances: Circumstances
) -> Decision:
    truncated = circumstances.cut or not hypothesis.fits
    complete = hypothesis.ending is not None and not truncated
    eligible = complete and bool(hypothesis.words) and not circumstances.steady and not circumstances.echo
    value = min(confidence.sentence, circumstances.ceiling) if eligible and not confidence.hum else 0
    if eligible and circumstances.disabled:
        return Decision(complete, 0, Reason.DISABLED if value >= circumstances.threshold else Reason.NO_COMMAND)
    if eligible and value >= circumstances.threshold:
        ambiguity = circumstances.ambiguity
        return Decision(complete, 0, Reason.AMBIGUOUS, *ambiguity) if ambiguity else Decision(complete, value)
    if not circumstances.echo and (truncated or (circumstances.broken_off and not circumstances.steady)):
        return Decision(complete, value, Reason.CUT_OFF)
    if eligible:
        return Decision(complete, value, *_low_confidence_reason(hypothesis, confidence, slots))
    return Decision(complete, value, Reason.NO_COMMAND)


def _low_confidence_reason(
    hypothesis: Hypothesis, confidence: Confidence, slots: Mapping[str, Slot]
) -> tuple[Reason, str | None]:
    """Why a whole sentence has too low a confidence, and the slot that is to blame, if one is."""
    if confidence.slots_only:
        return Reason.NO_COMMAND, None
    pairs = list(zip(hypothesis.words, confidence.words, strict=True))
    credible = [word.steps if value >= CREDIBLE_PERMILLE else -word.steps for word, value in pairs]
    weakest = min((value for word, value in pairs if word.traits.homophone_id), default=1000)
    if slots:
        name, (least, inside) = min(slots.items(), key=lambda item: item[1].confidence)
        if least < CREDIBLE_PERMILLE or (least <= weakest and least < confidence.nothing_left):
            rest = sum(steps for steps, flag in zip(credible, inside, strict=True) if not flag)
            is_command = rest > 0 or (not rest and least >= HOPELESS_PERMILLE)
            return (Reason.DOUBTFUL_SLOT, name) if is_command else (Reason.NO_COMMAND, None)
    left_over = confidence.nothing_left <= weakest and sum(credible) > 0
    return Reason.WORDS_LEFT_OVER if left_over else Reason.NO_COMMAND, None
