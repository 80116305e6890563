"""Finds the recordings that do not fit their transcripts, which would teach a model or a profile the wrong sounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashvox.adaptation.takes import Aligned, Aligner, Take
from dashvox.adaptation.voice import Voice
from dashvox.adaptation.warping import adapt_mean, adapt_warp

LEAST_TAKES = 3
_LEAST_SPEECH_S = 2.0
_LEAST_FITTING_SHARE = 0.7
_OUTLYING_COSTS = 1.7, 2.2  # times the usual one: for a take that loses to wrong transcripts, and for any other
_ROUGH_TAKES = 60


@dataclass(frozen=True)
class Screened:
    usable: list[Aligned]  # aligned under one rough profile for all of them
    left_out: list[str]
    refusal: str  # why nothing should be learnt from this speech; empty if something can be


def screen(aligner: Aligner, takes: Sequence[Take]) -> Screened:
    model, rough = aligner.model, Voice(aligner.model.mean_prior)
    if model.templates and (first := aligner.align_all(rough, takes[:: len(takes) // _ROUGH_TAKES + 1])):
        rough = adapt_warp(model, adapt_mean(model, rough, first), first)
    second = aligner.align_all(rough, takes)
    fitting = _fitting(aligner, rough, second)
    # A recording that is merely hard to recognise has the most to teach, so only those that fit far worse go.
    usual = np.median([aligned.cost_per_step for aligned in fitting] or [0])
    usable = [aligned for aligned in second if aligned.cost_per_step < _OUTLYING_COSTS[aligned in fitting] * usual]
    refusal = ""
    if len(fitting) < _LEAST_FITTING_SHARE * len(takes):
        refusal = f"only {len(fitting)} of {len(takes)} recordings fit their transcripts; check that they go together"
    elif len(usable) < LEAST_TAKES or sum((a.frame_states() > 0).sum() for a in usable) < 100 * _LEAST_SPEECH_S:
        refusal = f"there is too little speech; record at least {LEAST_TAKES} utterances, and better 30"
    return Screened(usable, sorted({take.name for take in takes} - {a.take.name for a in usable}), refusal)


def _fitting(aligner: Aligner, voice: Voice, takes: Sequence[Aligned]) -> set[Aligned]:
    """A recording must fit its own words better than those of others, or than its own said backward."""
    sentences = list(dict.fromkeys(aligned.take.words for aligned in takes))
    kept = set()
    for aligned in takes:
        take, features = aligned.take, voice.features(aligner.model, aligned.take.log_mel)
        place = sentences.index(take.words)
        others = (sentences[place + 1 :] + sentences[:place])[:3]
        rivals = [aligner.align(replace(take, words=words), features) for words in others]
        rivals.append(aligner.align(take, features, backward=True))
        if sum(rival.alignment.cost < aligned.alignment.cost for rival in rivals if rival) <= len(others) // 3:
            kept.add(aligned)
    return kept
