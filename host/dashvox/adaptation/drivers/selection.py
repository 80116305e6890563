"""Enrolment speech to a profile: the methods are chained, and cross-validation picks the chain."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.adaptation.drivers.correlation import adapt_correlation
from dashvox.adaptation.drivers.criterion import Criterion
from dashvox.adaptation.drivers.descent import adapt_by_descent
from dashvox.adaptation.posteriors import Posteriors
from dashvox.adaptation.takes import Aligned, Aligner, Take
from dashvox.adaptation.voice import Voice
from dashvox.adaptation.warping import adapt_mean, adapt_warp

Method = Callable[[Model, Voice, Sequence[Aligned]], Voice]
Chain = tuple[str, ...]

METHODS: dict[str, Method] = {
    "mean": adapt_mean,
    "warp": adapt_warp,
    "correlation": adapt_correlation,
    "descent": adapt_by_descent,
}
CHAINS: list[Chain] = [
    (*start, *rest) for rest in ((), ("warp",), ("warp", "correlation")) for start in ((), ("mean",)) if start or rest
]
LEAST_TAKES = 3
LEAST_SPEECH_S = 2.0
_FOLDS = 3
_LEAST_GAIN = 0.02  # of the surprise; a longer chain must earn its place
_PLAIN_SHARE = 1 / 8  # of the profile stays as the model had it; without that, words outside the enrolment lose
_LEAST_FITTING_SHARE = 0.7
_OUTLYING_COSTS = 1.7, 2.2  # times the usual one: for a take that loses to wrong transcripts, and for any other


@dataclass(frozen=True)
class Adapted:
    voice: Voice
    chain: Chain = ()
    surprises: dict[Chain, float] = field(default_factory=dict)  # nats per step, on takes left out of the fit
    left_out: list[str] = field(default_factory=list)  # takes that do not fit their words
    reason: str = ""  # why nothing was adapted
    unheard: list[str] = field(default_factory=list)  # the language's phones that no take has


def adapt(
    aligner: Aligner, takes: Sequence[Take], only: Chain | None = None, methods: Mapping[str, Method] = METHODS
) -> Adapted:
    """With `only`, that chain is used whether it helps or not."""
    model, plain = aligner.model, Voice(aligner.model.mean_prior)
    first = aligner.align_all(plain, takes)
    rough = adapt_warp(model, adapt_mean(model, plain, first), first) if first else plain
    second = aligner.align_all(rough, takes)
    fitting = _fitting(aligner, rough, second)
    # A recording that is merely hard to recognise has the most to teach, so only those that fit far worse go.
    usual = np.median([aligned.cost_per_step for aligned in fitting] or [0])
    usable = [aligned for aligned in second if aligned.cost_per_step < _OUTLYING_COSTS[aligned in fitting] * usual]
    refusal = Adapted(plain, left_out=sorted({take.name for take in takes} - {a.take.name for a in usable}))
    if len(fitting) < _LEAST_FITTING_SHARE * len(takes):
        reason = f"only {len(fitting)} of {len(takes)} recordings fit their transcripts; check that they go together"
        return replace(refusal, reason=reason)
    if len(usable) < LEAST_TAKES or sum((a.frame_states() > 0).sum() for a in usable) < 100 * LEAST_SPEECH_S:
        reason = f"there is too little speech; record at least {LEAST_TAKES} utterances, and better 30"
        return replace(refusal, reason=reason)

    folds = np.random.default_rng(0).permutation(len(usable)) % _FOLDS
    criterion = Criterion(model, usable)
    voices: dict[tuple[Chain, int], Voice] = {}

    def fit(chain: Chain, fold: int) -> Voice:
        if chain and (chain, fold) not in voices:
            rest = [aligned for aligned, own in zip(usable, folds, strict=True) if own != fold]
            voices[chain, fold] = methods[chain[-1]](model, fit(chain[:-1], fold), rest)
        return voices.get((chain, fold), plain)

    def judge(chain: Chain, fold: int) -> float:
        """Each voice is judged on its own alignment, as another's would favour that one."""
        held = [usable[number] for number in np.flatnonzero(folds == fold)]
        features = [fit(chain, fold).features(model, aligned.take.log_mel) for aligned in held]
        held = [aligned.again(model, own) for aligned, own in zip(held, features, strict=True)]
        return criterion.surprise(Posteriors(model, np.vstack(features)), held)[0]

    def validate(chain: Chain) -> float:
        with threadpool_limits(1), ThreadPoolExecutor(_FOLDS) as threads:
            return float(np.mean(list(threads.map(partial(judge, chain), range(_FOLDS)))))

    # Canonical correlation harms a net, also where the enrolment's own words gain.
    chains = [chain for chain in CHAINS if "correlation" not in chain or not isinstance(model.transform, NetTransform)]
    surprises = {chain: validate(chain) for chain in [(), *([only] if only else chains)]}
    if not only:
        refined = (*_winner(surprises), "descent")
        surprises[refined] = validate(refined)
    chain = only or _winner(surprises)
    reason = "" if chain else "no method improves on the model for this speech"
    fits = [fit(chain, fold) for fold in range(_FOLDS)]  # their mean also spares one more fit
    voice = Voice.average([plain, *fits], [_PLAIN_SHARE, *[(1 - _PLAIN_SHARE) / _FOLDS] * _FOLDS])
    heard = {phone for aligned in usable for phone in aligned.alignment.phones(aligner.phone_set)[0]}
    unheard = [phone for number, phone in enumerate(aligner.phone_set.phones) if number and number not in heard]
    return Adapted(voice, chain, surprises, refusal.left_out, reason, unheard)


def _winner(surprises: Mapping[Chain, float]) -> Chain:
    best: Chain = ()
    for chain, surprise in surprises.items():
        best = chain if surprise < (1 - _LEAST_GAIN) * surprises[best] else best
    return best


def _fitting(aligner: Aligner, voice: Voice, takes: Sequence[Aligned]) -> list[Aligned]:
    """A recording must fit its own words better than those of others, or than its own said backward."""
    sentences = list(dict.fromkeys(aligned.take.words for aligned in takes))
    kept = []
    for aligned in takes:
        take, features = aligned.take, voice.features(aligner.model, aligned.take.log_mel)
        place = sentences.index(take.words)
        others = (sentences[place + 1 :] + sentences[:place])[:3]
        rivals = [aligner.align(replace(take, words=words), features) for words in others]
        rivals.append(aligner.align(take, features, backward=True))
        if sum(rival.alignment.cost < aligned.alignment.cost for rival in rivals if rival) <= len(others) // 3:
            kept.append(aligned)
    return kept
