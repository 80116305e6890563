"""A trained recognizer, in float."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.packing import Packing
from dashvox.acoustics.provenance import Provenance
from dashvox.acoustics.transform import NetTransform, Transform
from dashvox.aliases import Array
from dashvox.errors import DashvoxError

PAUSE_STATE = 0


@dataclass(frozen=True)
class PhoneSet:
    """A language's phones, and the tied state of each of their positions in each context."""

    phones: tuple[str, ...]  # the pause comes first
    tying: Array  # [position, left, centre, right] -> state

    @classmethod
    def untied(cls, phones: tuple[str, ...], positions: int) -> "PhoneSet":
        """Monophones: one state per phone and position, whatever the context."""
        size = len(phones)
        states = 1 + (np.arange(size) - 1) * positions + np.arange(positions)[:, None]
        states[:, 0] = PAUSE_STATE
        return cls(phones, np.broadcast_to(states[:, None, :, None], (positions, size, size, size)).astype(np.uint16))

    @property
    def positions(self) -> int:
        return len(self.tying)

    @property
    def state_count(self) -> int:
        return int(self.tying.max()) + 1


@dataclass(frozen=True)
class Tuning:
    """The search settings that training chose. Costs are in nats."""

    best_gaussians: int = 16
    beam: float = 130.0
    max_active: int = 1000
    active_per_label: float = 2.0  # with a calibrated TDNN, a small grammar gets this many tokens for each word
    word_cost: float = 20.0  # the word insertion penalty
    pause_cost: float = 2.0  # of entering an optional pause
    skip_cost: float | None = None  # of leaving a phone one state early; None forbids it
    filler_cost: float = 10.0  # per step, for sound in a pause that is neither silence nor a word


@dataclass(frozen=True)
class StepThresholds:
    """In nats per step. A step is speech as far as silence explains it worse than the garbage model does."""

    speech_floor: float  # up to this cost as silence, a step is no speech
    speech_span: float  # from this much more on, it is wholly speech
    mismatch_slack: float  # a step may cost a word this much more than the phone loop before it counts as a mismatch


# An LDA step is one frame, and its scores spread more widely than those of a TDNN's step of three frames.
TDNN_THRESHOLDS = StepThresholds(speech_floor=2.25, speech_span=2.25, mismatch_slack=1.125)
LDA_THRESHOLDS = StepThresholds(speech_floor=5.0, speech_span=5.0, mismatch_slack=2.5)


@dataclass(frozen=True)
class RejectionCosts:
    """Penalties in the search that keep other speech out of the words, in nats."""

    switch_cost: float = 0.0  # of a change of phone in the phone loop
    filler_margin: float = 0.0  # per step, what other speech costs a pause more than it costs the phone loop
    lead_margin: float = 0.0  # the same before the first word and after the last
    wake_margin: float = 0.0  # the same before a wake phrase
    faint_cost: float = 0.0  # per step, the most that a background voice costs a pause
    short_word_cost: float = 0.0  # per frame by which a semantically relevant word is too short
    least_word_cost: float = 0.0  # a floor under the tuning's word cost
    least_skip_cost: float = 0.0  # a floor under the tuning's skip cost


@dataclass(frozen=True)
class CompetitorSettings:
    """How many competitor words the compiler chooses, and how much speech the decoder keeps to rescore them."""

    common_words: int = 0
    near_words: int = 0  # of each word, beside its opposites
    kept_steps: int = 0  # 0 for no competitors at all
    kept_gaussians: int = 0  # of each step
    shares_states: bool = False  # competitors make do with the grammar's states where they can, which saves flash


FEW_COMPETITORS = CompetitorSettings(60, 3, kept_steps=128, kept_gaussians=16, shares_states=True)


@dataclass(frozen=True)
class Calibration:
    """The confidence model: its weights, flattened as in the tables, and the penalties that it was fitted with.

    Format 1 has only the weights of its two logistic regressions, and only format 2 has a leftover MLP.
    """

    word_weights: tuple[float, ...] = (0.0,) * 4
    sentence_weights: tuple[float, ...] = (0.0,) * 6
    word_mlp: tuple[float, ...] = ()
    leftover_mlp: tuple[float, ...] = ()
    sentence_mlp: tuple[float, ...] = ()
    wake_mlp: tuple[float, ...] = ()
    costs: RejectionCosts = RejectionCosts()
    competitors: CompetitorSettings = CompetitorSettings()
    # The median features of right results. An explanation compares with them, and the decoder does not need them.
    typical_word: tuple[float, ...] = ()
    typical_sentence: tuple[float, ...] = ()

    @property
    def has_mlps(self) -> bool:
        return bool(self.word_mlp)

    @property
    def format(self) -> int:
        """The model format that introduced this kind of confidence model."""
        return 1 if not self.word_mlp else 2 if self.leftover_mlp else 3

    def applied_to(self, tuning: Tuning) -> Tuning:
        """The settings that the decoder searches with."""
        skip_cost = None if tuning.skip_cost is None else max(tuning.skip_cost, self.costs.least_skip_cost)
        return replace(tuning, word_cost=max(tuning.word_cost, self.costs.least_word_cost), skip_cost=skip_cost)


@dataclass(frozen=True)
class LanguageSettings:
    """The search settings and the confidence model for grammars in a language other than the model's first."""

    tuning: Tuning
    calibration: Calibration


@dataclass(frozen=True)
class Templates:
    """The state means that adaptation and VTLN need: each state as one Gaussian over normalised log-mel frames."""

    CEPSTRA: ClassVar = 12

    means: Array  # (states, BANDS)
    variances: Array  # (states, CEPSTRA), of the frames' first cepstra
    within: Array  # (BANDS, BANDS): the covariance within a state, over all speech

    def pick(self, states: Array) -> "Templates":
        return Templates(self.means[states], self.variances[states], self.within)


@dataclass(frozen=True)
class Model:
    mean_prior: Array  # (BANDS,) mean log-mel frame of the training speech
    transform: Transform
    codebook: Codebook
    weights: Array  # (states, codebook size); each row sums to 1, but for the rounding of a model file
    state_counts: Array  # (states,) steps of training data that each state took
    languages: dict[str, PhoneSet]
    tuning: Tuning = field(default_factory=Tuning)
    calibration: Calibration = field(default_factory=Calibration)
    templates: Templates | None = None  # None only while the model is being trained
    # A user's model of format 1 or 2 may have been trained on the very symbols of a lexicon's IPA.
    takes_ipa_as_written: bool = field(default=False, kw_only=True, compare=False)
    foreground_span: float = 0.0  # CMN ignores frames this far below the peak level; 0 for none
    former_identities: tuple[int, ...] = ()  # of the models that it was refined from, whose profiles it takes
    packing: Packing = field(default_factory=Packing)
    additional: LanguageSettings | None = None  # format 2 has one for all grammars with any language but the first
    own_thresholds: StepThresholds | None = None  # None for those of its kind of transform
    by_language: dict[str, LanguageSettings] = field(default_factory=dict)
    provenance: Provenance = field(default=Provenance(), kw_only=True)
    grammar_languages: tuple[str, ...] = ()  # set by `for_languages`, and never stored; empty for all

    def for_languages(self, languages: Sequence[str]) -> "Model":
        """The model for a grammar in these languages, of which the first is its main one.

        That one gives the confidence model and the phone loop, and all of them together give the garbage model.
        """
        known = tuple(dict.fromkeys(name for name in languages if name in self.languages))
        shared = self.additional if set(known) - {next(iter(self.languages))} else None
        own = (known and self.by_language.get(known[0])) or shared or LanguageSettings(self.tuning, self.calibration)
        if own.calibration.format < 3:
            return replace(self, tuning=own.tuning, calibration=own.calibration)
        most_active = max(each.tuning.max_active for each in (own, *filter(None, map(self.by_language.get, known))))
        tuning = replace(own.tuning, max_active=most_active)
        return replace(self, tuning=tuning, calibration=own.calibration, grammar_languages=known)

    def search_tuning(self) -> Tuning:
        return self.calibration.applied_to(self.tuning)

    def step_thresholds(self) -> StepThresholds:
        return self.own_thresholds or (TDNN_THRESHOLDS if self.transform.timing.stride > 1 else LDA_THRESHOLDS)

    def normalised(self, log_mel: Array, mean: Array | None = None) -> Array:
        """The frames after online CMN, whose mean starts from `mean` or else from the prior."""
        return frontend.subtract_mean(log_mel, self.mean_prior if mean is None else mean, self.foreground_span)

    def features(self, samples: Array) -> Array:
        """(steps, FEATURES) for one utterance, as a fresh decoder sees it."""
        return self.transform.apply(self.normalised(frontend.log_mel(frontend.mel_energies(samples))))

    def identity(self) -> int:
        """Ties a profile to the feature space that it was made for."""
        arrays = [self.mean_prior, self.codebook.means, self.codebook.covariances]
        if isinstance(self.transform, NetTransform):  # band weights change a TDNN's first layer and nothing else
            arrays.append(self.transform.layers[0].weights)
        return zlib.crc32(b"".join(array.astype("<f4").tobytes() for array in arrays)) >> 1

    def identities(self) -> tuple[int, ...]:
        """The identities that a profile may have. The model's present one comes first."""
        return self.identity(), *self.former_identities

    def phone_set(self, language: str) -> PhoneSet:
        if language not in self.languages:
            raise DashvoxError(f"the model does not know '{language}'; choose from {', '.join(self.languages)}")
        return self.languages[language]

    def required_templates(self) -> Templates:
        if not self.templates:
            raise DashvoxError("this model has no templates to adapt with; train it again")
        return self.templates

    def garbage_weights(self) -> Array:
        """(codebook size,) weights that score every sound at least as well as any state of the grammar's languages."""
        if not self.grammar_languages:
            return np.max(self.weights, axis=0)
        states = np.unique(np.concatenate([self.languages[name].tying.ravel() for name in self.grammar_languages]))
        return np.max(self.weights[states], axis=0)

    def loop_phone_set(self) -> PhoneSet:
        """The phones of the phone loop: those of the grammar's main language."""
        return self.languages[next(iter(self.grammar_languages or self.languages))]
