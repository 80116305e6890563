"""The settings of a `net` model's training, and the updates at which its phases begin."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dashvox.training.augmentation.examples import Augmentation

CHECKPOINT_SUFFIX = ".ckpt"
_QUANTISED_SHARE = 0.4
_JOINT_SHARE, _MOST_JOINT_UPDATES = 0.4, 5000
_SPARSE_SHARE = 0.5  # of the joint updates


@dataclass(frozen=True)
class NetOptions:
    gaussians: int = 1024
    states: int = 1000
    channels: tuple[int, int] = (96, 96)  # of the linear layers and of the rectified ones
    updates: int = 15_000  # of each replica, in all stages together
    kept_weights: int = 0  # if not 0, the tables are compact: so many weights for each state, and layers of 4 bits
    main_share: float = 0.7  # of the updates go to the first language, if there are several
    replicas: int = 2
    seed: int = 0
    augmentation: Augmentation = field(default_factory=Augmentation)

    def changed(self, values: Mapping[str, Any]) -> "NetOptions":
        """`values` are fields, and their `augmentation` is a mapping of its fields."""
        augmentation = replace(self.augmentation, **values.get("augmentation", {}))
        channels = tuple(values.get("channels", self.channels))
        return replace(self, **{**values, "augmentation": augmentation, "channels": channels})

    @property
    def quantised_from(self) -> int:
        """From this update on, activations are clipped and weights are rounded as in the decoder."""
        return self.updates - round(_QUANTISED_SHARE * self.updates)

    @property
    def joint_from(self) -> int:
        """From this update on, there is a codebook, and it is trained together with the network."""
        return self.updates - min(round(_JOINT_SHARE * self.updates), _MOST_JOINT_UPDATES)

    @property
    def mixture_rate_scale(self) -> float:
        """A long training makes its codebook late, when the learning rate has fallen far. This makes up for that."""
        return max(_JOINT_SHARE * self.updates / _MOST_JOINT_UPDATES, 1)

    @property
    def sparse_from(self) -> int:
        """From this update on, each state has only its `kept_weights`."""
        return self.updates - round(_SPARSE_SHARE * (self.updates - self.joint_from))
