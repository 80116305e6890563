"""What a profile does, in float."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.acoustics.profile import Profile
from dashvox.aliases import Array


@dataclass(frozen=True)
class Voice:
    mean: Array  # where the running mean starts
    matrix: Array = field(default_factory=lambda: np.eye(frontend.BANDS))
    offsets: Array = field(default_factory=lambda: np.zeros(frontend.BANDS))

    @classmethod
    def average(cls, voices: Sequence["Voice"], weights: Sequence[float]) -> "Voice":
        return cls(*(np.average(parts, axis=0, weights=weights) for parts in zip(*map(astuple, voices), strict=True)))

    def frames(self, model: Model, log_mel: Array) -> Array:
        """What the feature transform is given."""
        return (model.normalised(log_mel, self.mean) @ self.matrix.T + self.offsets).astype(np.float32)

    def features(self, model: Model, log_mel: Array) -> Array:
        return model.transform.apply(self.frames(model, log_mel))

    def then(self, matrix: Array, offsets: Array) -> "Voice":
        """Followed by another affine map."""
        return replace(self, matrix=matrix @ self.matrix, offsets=matrix @ self.offsets + offsets)

    def profile(self, model: Model) -> Profile:
        return Profile.of(model.identity(), self.mean, self.matrix, self.offsets)
