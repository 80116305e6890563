"""The normalisations that Yao, Yu and Huang compare with. Each takes the running mean's place, in float."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.signal
from tasks import compiled

from dashvox import Listening
from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.adaptation.reestimation import reestimate
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.engines.floating import FloatAcoustics
from dashvox.reference.frontend.frontend import Frames
from dashvox.reference.listen.decoder import Decoder

Normalisation = Callable[[Array], Array]
_RASTA_FILTER = [0.2, 0.1, 0.0, -0.1, -0.2], [1.0, -0.98]
_LIN_LOG_KNEE = 3.0  # times the noise's energy


def utterance_mean(log_mel: Array) -> Array:
    voiced = frontend.voiced(log_mel)
    return log_mel - (log_mel[voiced] if voiced.any() else log_mel).mean(axis=0)


def rasta(log_mel: Array) -> Array:
    """The filter starts at rest on the quietest frames, and its delay of two frames is taken out."""
    padded = np.pad(log_mel - _background(log_mel), ((0, 2), (0, 0)), mode="edge")
    return scipy.signal.lfilter(*_RASTA_FILTER, padded, axis=0)[2:]


def lin_log_rasta(log_mel: Array) -> Array:
    """Linear below a knee that follows the noise, and logarithmic above it."""
    return rasta(np.log2(1 + np.exp2(log_mel) / (_LIN_LOG_KNEE * np.exp2(_background(log_mel)).mean())))


BASELINES: dict[str, Normalisation] = {"utterance mean": utterance_mean, "RASTA": rasta, "Lin-Log RASTA": lin_log_rasta}


@dataclass(frozen=True)
class _NormalisedVoice(Voice):
    normalise: Normalisation = utterance_mean

    def frames(self, model: Model, log_mel: Array) -> Array:
        return self.normalise(log_mel).astype(np.float32)


def digit_recognizer(model: Model, normalise: Normalisation, speech: Sequence[Aligned]) -> Callable[[Array], str]:
    """The model's Gaussians and weights are first re-estimated on `speech` under this normalisation."""
    voice = _NormalisedVoice(model.mean_prior, normalise=normalise)
    for _ in range(3):
        model = reestimate(model, ((voice, aligned) for aligned in speech))

    class Acoustics(FloatAcoustics):
        def normalised_frames(self, samples: Array) -> Frames:
            frames = frontend.log_mel(frontend.mel_energies(samples))
            return super().normalised_frames(samples)._replace(normalised=256 * voice.frames(model, frames))

    digits = compiled(model, "accents")
    acoustics = Acoustics(digits)
    return lambda samples: next(Decoder(digits.tables, acoustics, Listening()).decode(samples)).text


def _background(log_mel: Array) -> Array:
    return log_mel[np.argsort(log_mel.mean(axis=1))[: len(log_mel) // 10 + 1]].mean(axis=0)
