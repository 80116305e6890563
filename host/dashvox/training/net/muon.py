"""The Muon optimiser. PyTorch's always works in bfloat16, which doubles training's time where that is emulated."""

from collections import defaultdict
from collections.abc import Iterable

import torch
from torch import Tensor

from dashvox.training.net.propagation import working_type

_NEWTON_SCHULZ = 3.4445, -4.775, 2.0315


class Muon(torch.optim.Optimizer):
    """Nesterov momentum whose step is made nearly orthogonal, and scaled to the size of an AdamW step."""

    def __init__(self, matrices: Iterable[Tensor], lr: float, weight_decay: float, momentum: float) -> None:
        super().__init__(matrices, {"lr": lr, "weight_decay": weight_decay, "momentum": momentum})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            by_shape: dict[torch.Size, list[Tensor]] = defaultdict(list)
            for matrix in group["params"]:
                by_shape[matrix.shape].append(matrix)
            for shape, matrices in by_shape.items():
                directions = _orthogonal(torch.stack([self._nesterov(own, group["momentum"]) for own in matrices]))
                for matrix, direction in zip(matrices, directions.float(), strict=True):
                    matrix.mul_(1 - group["lr"] * group["weight_decay"])
                    matrix.sub_(direction, alpha=0.2 * max(shape) ** 0.5 * group["lr"])

    def _nesterov(self, matrix: Tensor, momentum: float) -> Tensor:
        """The step's direction, with a norm of 1."""
        if "velocity" not in (state := self.state[matrix]):
            state["velocity"] = torch.zeros_like(matrix)
        direction = matrix.grad.lerp(state["velocity"].lerp_(matrix.grad, 1 - momentum), momentum)
        return direction.div_(direction.norm().clamp(min=1e-7)).to(working_type())


def _orthogonal(matrices: Tensor) -> Tensor:
    if matrices.shape[1] > matrices.shape[2]:
        return _orthogonal(matrices.mT).mT
    a, b, c = _NEWTON_SCHULZ
    for _ in range(5):
        gram = matrices @ matrices.mT
        matrices = torch.baddbmm(matrices, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), matrices, beta=a)
    return matrices
