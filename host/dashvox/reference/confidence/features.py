"""The confidence features of a hypothesis. All are in Q8.

Each has a name, and the direction in which it may move a confidence: 1 up, -1 down, 0 either way.
"""

from collections.abc import Sequence

from dashvox.aliases import Array
from dashvox.reference.confidence.competitors import Margin, Margins
from dashvox.reference.confidence.evidence import Evidence, nats, soft
from dashvox_codegen.thresholds import (
    FUNCTION_WORD_PHONES,
    LEAST_SPEECH_Q8,
    OPPOSITE_ALLOWANCE_Q3,
    OPPOSITE_WEIGHT,
    PRIOR_PHONES,
    TIE_OFFSET_Q8,
    TIE_WEIGHT_Q5,
    TYPICAL_PHONE_Q2,
)

_SPAN = {
    "bias": 0,
    "length": 0,
    "phones": 0,
    "duration per phone": 0,
    "acoustic cost": -1,
    "loop cost": 0,
    "speech": 1,
    "cost above the loop": -1,
    "phone cost": -1,
    "worst phone cost": -1,
}
WORD = _SPAN | {
    "mismatch": -1,
    "score margin": 1,
    "faintness": -1,
    "speech beside it": -1,
    "others' acoustic cost": 0,
    "others' length": 0,
    "branching factor": -1,
    "relevant": 0,  # and -1 for a function word
    "background": 0,
    "speech joined to it": -1,
    "mismatch before": -1,
    "mismatch after": -1,
    "others' loop cost": 0,
    "others' phone cost": 0,
    "rescored": 0,
    "margin over common words": 1,
    "margin over near words": 1,
    "margin over its opposites": 1,
    "margin over other words": 1,
}
SENTENCE = {
    "bias": 0,
    "loud speech before": -1,
    "speech before": -1,
    "loud speech among": -1,
    "speech among": -1,
    "loud speech after": -1,
    "speech after": -1,
    "speech just before": -1,
    "speech just after": -1,
    "level of other speech": -1,
    "hesitation": 0,
    "background": 0,
    "length": 0,
    "loop cost": 0,
    "score margin": 0,  # in Q3; it has a factor of its own
    "contrast": 1,
}
WAKE = _SPAN | {
    "mismatch": -1,
    "worst acoustic cost": -1,
    "pauses": -1,
    "speech among": -1,
    "just before": -1,
    "contrast": 1,
}


def is_factor(word: Sequence[int] | Array) -> bool:
    """Whether the word with these features counts for its sentence. A short one must be a relevant content word."""
    named = dict(zip(WORD, word, strict=False))
    return bool(named["relevant"] > 0 or named["phones"] > soft(FUNCTION_WORD_PHONES, 5))


def not_opposite_q8(word: Sequence[int] | Array) -> int | None:
    """The log odds that the word with these features was not its opposite; None if it has none."""
    named = dict(zip(WORD, map(int, word), strict=True))
    if (margin_q8 := named["margin over its opposites"]) == 256:
        return None
    if named["rescored"]:
        margin_q8 = min(margin_q8, _signed_soft(named["margin over other words"] + OPPOSITE_ALLOWANCE_Q3))
    return OPPOSITE_WEIGHT * margin_q8


def spoken_permille(word: Sequence[int] | Array) -> int:
    """The factor for the share of speech in the word with these features. Only a short word has it."""
    named = dict(zip(WORD, map(int, word), strict=True))
    is_long = named["phones"] > soft(FUNCTION_WORD_PHONES, 5)
    return 1000 if is_long else 1000 * min(named["speech"], LEAST_SPEECH_Q8) // LEAST_SPEECH_Q8


def no_tie_q8(margin_q3: int) -> int:
    """The log odds that a hypothesis with this score margin was said, and not the runner-up of another meaning."""
    return TIE_WEIGHT_Q5 * margin_q3 - TIE_OFFSET_Q8


def competitor_features(margins: Margins) -> list[int]:
    """They follow those of `word_features`."""
    common, near, opposite = margins
    least_q3 = min(common.q3, near.q3) if near.node else common.q3
    return [
        256 * bool(common.node),
        _soft_margin(common) * bool(common.node),
        *map(_soft_margin, (near, opposite)),
        least_q3,
    ]


def _soft_margin(margin: Margin) -> int:
    """From -1 to 1, which is also the value for no competitor."""
    return _signed_soft(margin.q3) if margin.node else 256


def _signed_soft(margin_q3: int) -> int:
    return -soft(-margin_q3, 48) if margin_q3 < 0 else soft(margin_q3, 48)


def sentence_features(evidence: Evidence) -> list[int]:
    return [*leftover_features(evidence), evidence.hypothesis.margin, evidence.contrast()]


def word_features(evidence: Evidence, place: int) -> list[int]:
    word, level = evidence.words[place], evidence.levels[place]
    return [
        *evidence.span([word], evidence.loops[place]),
        soft(word.mismatch, 64),
        soft(word.margin, 32),
        8 * min(max(evidence.level - level, 0), 64) if level else 0,
        soft(evidence.just_before(place) + evidence.just_after(place), 10),
        evidence.others_nats(sum(w.acoustic_q3 for w in evidence.words) - word.acoustic_q3, word),
        soft((evidence.steps - word.steps) * evidence.tables.stride, 60),
        8 * word.traits.branching_q3,
        -256 if word.traits.is_function_word else 256 * bool(word.traits.homophone_id),
        evidence.background,
        soft(evidence.joined(place), 10),
        soft(evidence.words[place - 1].mismatch, 64) if place else 0,
        soft(evidence.words[place + 1].mismatch, 64) if place + 1 < len(evidence.words) else 0,
        evidence.others_nats(sum(evidence.loops) - evidence.loops[place], word),
        nats(
            2 * (evidence.phone_sum_q2 - word.phone_sum_q2 + PRIOR_PHONES * TYPICAL_PHONE_Q2),
            evidence.phones - word.traits.phones + PRIOR_PHONES,
        ),
    ]


def leftover_features(evidence: Evidence) -> list[int]:
    last = len(evidence.words)
    zones = [evidence.leftover_in(places) for places in ([0], range(1, last), [last])]
    return [
        256,
        *(soft(evidence.frames(speech), 15) for zone in zones for speech in (zone.loud, zone.near)),
        soft(evidence.just_before(0), 10),
        soft(evidence.just_after(last - 1), 10),
        8 * min(max(max(zone.peak for zone in zones) - evidence.level + 32, 0), 40),
        soft(evidence.frames(sum(zone.hesitant for zone in zones)), 15),
        evidence.background,
        soft(evidence.steps * evidence.tables.stride, 60),
        nats(sum(evidence.loops), evidence.steps),
    ]


def wake_features(evidence: Evidence) -> list[int]:
    inner_steps = evidence.words[-1].end_step - evidence.words[0].first_step - evidence.steps
    return [
        *evidence.span(evidence.words, sum(evidence.loops)),
        max(soft(word.mismatch, 64) for word in evidence.words),
        max(nats(word.acoustic_q3, word.steps + 1) for word in evidence.words),
        soft(inner_steps * evidence.tables.stride, 20),
        soft(evidence.frames(evidence.leftover_in(range(1, len(evidence.words))).near), 10),
        soft(evidence.just_before(0), 10),
        evidence.contrast(),
    ]
