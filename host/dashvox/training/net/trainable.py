"""A `net` model in the form in which it is trained, with unrounded weights."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor

from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet, Tuning
from dashvox.acoustics.transform import NetTransform
from dashvox.aliases import Array
from dashvox.training.common.hybrid import HybridModel
from dashvox.training.net.network import Network
from dashvox.training.net.scorers import Mixtures, OutputLayer

NET_TUNING = Tuning(
    best_gaussians=32, beam=40.0, max_active=1000, word_cost=2.0, pause_cost=1.0, skip_cost=0.3, filler_cost=4.5
)


@dataclass
class TrainableModel:
    """It has softmax layers, mixtures, or both."""

    mean_prior: Array
    languages: dict[str, PhoneSet]  # each numbers its own states, from the silence state 0 on
    network: Network
    output_layers: list[OutputLayer]  # by language
    mixtures: Mixtures | None = None

    @classmethod
    def of(cls, model: Model) -> "TrainableModel":
        assert isinstance(model.transform, NetTransform)
        languages = {name: numbered_alone(own) for name, own in model.languages.items()}
        mixtures = Mixtures(model.codebook, model.weights, speech_states(languages), model.tuning.best_gaussians)
        return cls(model.mean_prior, languages, Network.of(model.transform), [], mixtures)

    def modules(self) -> torch.nn.Module:
        softmax = torch.nn.ModuleList(self.output_layers)
        return torch.nn.ModuleDict({"network": self.network, "softmax": softmax, "mixtures": self.mixtures})

    def parameters(self) -> Iterator[Tensor]:
        return self.modules().parameters()

    @torch.no_grad()
    def posteriors(self, windows: Tensor, priors: Tensor) -> Tensor:
        """Of the first language's states, as a teacher gives them."""
        features = self.network(windows)
        if self.output_layers:
            return self.output_layers[0].logits(features, priors).softmax(2)
        assert self.mixtures
        joint = self.mixtures(features).mul_(priors)
        return joint.div_(joint.sum(2, keepdim=True))

    def hybrid(self) -> HybridModel:
        layers = ((own.weight.detach().numpy().copy(), own.bias.detach().numpy().copy()) for own in self.output_layers)
        by_language = dict(zip(self.languages, layers, strict=True))
        return HybridModel(self.mean_prior, self.network.export(), self.languages, by_language, NET_TUNING)

    def only(self, languages: Sequence[str]) -> "TrainableModel":
        """It must not have mixtures yet, unless `languages` are all its own."""
        layers = dict(zip(self.languages, self.output_layers, strict=True))
        kept = {name: own for name, own in self.languages.items() if name in languages}
        return replace(self, languages=kept, output_layers=[layers[name] for name in kept])


def speech_states(languages: dict[str, PhoneSet]) -> list[int]:
    return [own.state_count - 1 for own in languages.values()]


def numbered_alone(phone_set: PhoneSet) -> PhoneSet:
    """With its states numbered from 1, as if it were the model's only language."""
    return _shifted(phone_set, 1 - int(phone_set.tying[phone_set.tying != PAUSE_STATE].min()))


def numbered_together(languages: dict[str, PhoneSet]) -> dict[str, PhoneSet]:
    """The reverse: each language's states follow those of the one before."""
    offsets = np.cumsum([0, *speech_states(languages)]).tolist()
    return {name: _shifted(own, offset) for (name, own), offset in zip(languages.items(), offsets, strict=False)}


def _shifted(phone_set: PhoneSet, offset: int) -> PhoneSet:
    tying = phone_set.tying.astype(int)
    return replace(phone_set, tying=np.where(tying == PAUSE_STATE, tying, tying + offset).astype(np.uint16))
