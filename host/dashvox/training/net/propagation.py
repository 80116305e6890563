"""The TDNN's forward and backward passes, written out. Autograd's copies of the delayed signals cost a third more."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from torch import Tensor


class Wiring(NamedTuple):
    """Of one layer. Signals are (steps * batch, channels), so a delay is a number of rows."""

    gap: int
    bypass: int  # negative if there is none
    lowest: float
    highest: float


def has_fast_bfloat16() -> bool:
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))


def working_type() -> torch.dtype:
    """The type of the large matrix products. Where bfloat16 is emulated, it is slower than float32."""
    return torch.bfloat16 if has_fast_bfloat16() else torch.float32


def propagate(
    inputs: Tensor, wirings: Sequence[Wiring], weights: Sequence[Tensor], biases: Sequence[Tensor]
) -> list[Tensor]:
    """The input and every layer's output, in the input's type. Autograd cannot follow this; `Propagation` does."""
    signals = [inputs]
    for wiring, matrix, bias in zip(wirings, weights, biases, strict=True):
        signal = signals[-1]
        output = torch.addmm(bias.to(inputs.dtype), signal, matrix[:, -signal.shape[1] :].T)
        if wiring.gap:
            output[wiring.gap :].addmm_(signal[: -wiring.gap], matrix[:, : signal.shape[1]].T)
        if wiring.bypass >= 0:
            output[wiring.bypass :] += signals[-2][: -wiring.bypass or None]
        signals.append(output.clamp_(wiring.lowest, wiring.highest))
    return signals


class Propagation(torch.autograd.Function):
    """Takes the input, the wirings, and then all weights and all biases."""

    @staticmethod
    def forward(context: Any, inputs: Tensor, wirings: Sequence[Wiring], *parameters: Tensor) -> Tensor:
        context.wirings, context.weights = wirings, [matrix.to(inputs.dtype) for matrix in parameters[: len(wirings)]]
        context.signals = propagate(inputs, wirings, context.weights, parameters[len(wirings) :])
        return context.signals[-1].to(torch.float32, copy=True)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        signals, of_weights, of_biases = context.signals, list[Tensor](), list[Tensor]()
        gradient, bypassed = gradient.to(signals[0].dtype), None
        ones = gradient.new_ones(1, len(gradient))
        for number in reversed(range(len(context.wirings))):
            (gap, bypass, lowest, highest), matrix, signal = (
                context.wirings[number],
                context.weights[number],
                signals[number],
            )
            gradient = torch.ops.aten.hardtanh_backward(gradient, signals[number + 1], lowest, highest)
            taps = [gradient[gap:].T @ signal[:-gap]] if gap else []
            of_weights.append(torch.cat([*taps, gradient.T @ signal], 1).float())
            of_biases.append((ones @ gradient)[0].float())
            if not number:
                break
            earlier = gradient @ matrix[:, -signal.shape[1] :]
            if gap:
                earlier[:-gap].addmm_(gradient[gap:], matrix[:, : signal.shape[1]])
            if bypassed is not None:
                earlier[: len(bypassed)] += bypassed
            gradient, bypassed = earlier, gradient[bypass:] if bypass >= 0 else None
        return None, None, *of_weights[::-1], *of_biases[::-1]
