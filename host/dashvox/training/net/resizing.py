"""A trained network with more channels or fewer, to be trained further."""

import torch
from torch import Tensor

from dashvox.training.net.network import Network


@torch.no_grad()
def resized(network: Network, width: int, units: int, windows: Tensor) -> Network:
    """Linear layers get `width` outputs and rectified ones `units`, the first 32 more. The features stay 32.

    No old channel reads a new one at first, so a network that only grows computes what it did. One that shrinks keeps
    the channels that move their readers most on `windows`.
    """
    sizes = [units + 32 * (not number) if own.rectified else width for number, own in enumerate(network.shapes[:-1])]
    sizes = [network.shapes[0].inputs, *sizes, network.shapes[-1].outputs]
    kept = [torch.arange(sizes[0]), *_best_channels(network, sizes[1:-1], windows), torch.arange(sizes[-1])]
    shapes = [own._replace(inputs=sizes[n], outputs=sizes[n + 1], bits=8) for n, own in enumerate(network.shapes)]
    result = Network(shapes, network.timing, network.input_limit)
    result.limits.copy_(network.limits)
    for number, shape in enumerate(network.shapes):
        inputs, outputs = kept[number], kept[number + 1]
        old = network.weights[number].unflatten(1, (-1, shape.inputs))
        new = result.weights[number].unflatten(1, (-1, sizes[number]))
        new *= 0.5 * old.std() / new.std()
        new[: len(outputs)] = 0
        new[: len(outputs), :, : len(inputs)] = old[outputs][..., inputs]
        result.biases[number][: len(outputs)] = network.biases[number][outputs]
    return result


def _best_channels(network: Network, sizes: list[int], windows: Tensor) -> list[Tensor]:
    """Of each hidden layer. Those that bypasses add together keep the same ones."""
    worths = [
        signal.std((0, 1)) * reader.unflatten(1, (-1, signal.shape[2])).square().sum((0, 1)).sqrt()
        for signal, reader in zip(network.signals(windows), list(network.weights)[1:], strict=False)
    ]
    for stream in network.streams():
        together = torch.stack([worths[number] / worths[number].sum() for number in stream]).sum(0)
        for number in stream:
            worths[number] = together
    return [worth.argsort(descending=True)[:size] for worth, size in zip(worths, sizes, strict=True)]
