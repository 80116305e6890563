"""A trained recognizer, in float."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.packing import Packing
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
    """Search settings that suit the model's scores. Costs are in nats."""

    best_gaussians: int = 16
    beam: float = 130.0
    max_active: int = 1000
    active_per_label: float = 2.0  # a small grammar gets fewer tokens, if the model is a net with judges
    word_cost: float = 20.0
    pause_cost: float = 2.0
    skip_cost: float | None = None  # of leaving a phone one state early; None forbids it
    filler_cost: float = 10.0  # per step, for sound in a pause that is neither silence nor a word
    # These take effect once the model has judges, and the judges are fitted to them.
    switch_cost: float = 0.0  # of a change of phone in the loop of phones
    rival_margin: float = 0.0  # per step, what other speech costs a pause more than it costs that loop
    lead_margin: float = 0.0  # the same before the first word
    wake_margin: float = 0.0  # the same before a wake phrase
    faint_cost: float = 0.0  # per step, the most that a background voice costs a pause
    haste_cost: float = 0.0  # per frame by which a deciding word is too short


@dataclass(frozen=True)
class Calibration:
    """From measures to the log odds of being right: by the judges of `reference.verdict`, flattened as in the tables.

    A model of version 1 has none, and weighs the measures of `reference.confidence` instead.
    """

    word: tuple[float, ...] = (0.0,) * 4
    sentence: tuple[float, ...] = (0.0,) * 6
    word_judge: tuple[float, ...] = ()
    leftover_judge: tuple[float, ...] = ()
    sentence_judge: tuple[float, ...] = ()
    wake_judge: tuple[float, ...] = ()


@dataclass(frozen=True)
class Further:
    """For grammars with any language but the first. Those have had less speech, so their words fit less closely."""

    tuning: Tuning
    calibration: Calibration


@dataclass(frozen=True)
class Templates:
    """Each state as one Gaussian over the normalised log-mel frames."""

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
    foreground_span: float = 0.0  # of the running mean that the transform was trained behind
    former_identities: tuple[int, ...] = ()  # of the models that it was refined from, whose profiles it takes
    packing: Packing = field(default_factory=Packing)
    further: Further | None = None

    def for_languages(self, languages: Iterable[str]) -> "Model":
        """With the tuning and the judges that suit them."""
        if self.further and set(languages) - {next(iter(self.languages))}:
            return replace(self, tuning=self.further.tuning, calibration=self.further.calibration)
        return self

    def normalised(self, log_mel: Array, mean: Array | None = None) -> Array:
        """Less the running mean, which starts from `mean` or else from the prior."""
        return frontend.subtract_mean(log_mel, self.mean_prior if mean is None else mean, self.foreground_span)

    def features(self, samples: Array) -> Array:
        """(steps, FEATURES) for one utterance, as a fresh decoder sees it."""
        return self.transform.apply(self.normalised(frontend.log_mel(frontend.mel_energies(samples))))

    def identity(self) -> int:
        """Ties a profile to the feature space that it was made for."""
        arrays = [self.mean_prior, self.codebook.means, self.codebook.covariances]
        if isinstance(self.transform, NetTransform):  # band weights change a net's first layer and nothing else
            arrays.append(self.transform.layers[0].weights)
        return zlib.crc32(b"".join(array.astype("<f4").tobytes() for array in arrays)) >> 1

    def identities(self) -> tuple[int, ...]:
        """Those that a profile may have; its own comes first."""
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
        """(codebook size,) weights that score every sound at least as well as any state does."""
        return np.max(self.weights, axis=0)
