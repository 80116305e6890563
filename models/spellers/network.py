"""The speller's network in floats, and its training. reference/lists/g2p.py describes it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dashvox.aliases import Array
from dashvox.reference.lists.g2p import INPUT_SHIFT, MIDDLE_SHIFT, OUTPUT_SHIFT, STATE_SHIFT
from dashvox.training.net.muon import Muon

_BATCH = 1024


class Examples(NamedTuple):
    """One for each letter."""

    letter_rows: Array
    history_rows: Array
    letters: Array
    sounds: Array


class Network(nn.Module):
    def __init__(self, rows: tuple[int, int], widths: Sequence[int], sound_letters: Array) -> None:
        super().__init__()
        self.letters = nn.Parameter(0.15 * torch.randn(rows[0], widths[0]))
        self.middle = nn.Parameter(torch.randn(widths[1], widths[0]) / widths[0] ** 0.5)
        self.history = nn.Parameter(0.1 * torch.randn(rows[1], widths[1]))
        self.sounds = nn.Parameter(0.05 * torch.randn(len(sound_letters), widths[1]))
        self.barred = torch.tensor(-30.0 * (np.arange(sound_letters.max() + 1)[:, None] != sound_letters)).float()

    def hidden(self, letter_rows: Tensor, history_rows: Tensor) -> tuple[Tensor, Tensor]:
        first = _SumOfRows.apply(self.letters, letter_rows).relu()
        return first, torch.addmm(_SumOfRows.apply(self.history, history_rows), first, self.middle.T).relu()

    def forward(self, letter_rows: Tensor, history_rows: Tensor, letters: Tensor) -> Tensor:
        return torch.addmm(self.barred[letters], self.hidden(letter_rows, history_rows)[1], self.sounds.T)


class _SumOfRows(torch.autograd.Function):
    """embedding_bag, whose own gradient takes several times as long."""

    @staticmethod
    def forward(context: Any, table: Tensor, rows: Tensor) -> Tensor:
        context.rows, context.count = rows, len(table)
        return functional.embedding_bag(rows, table, mode="sum")

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        rows = context.rows.numpy().ravel().astype(np.int16)
        examples = torch.from_numpy(rows.argsort(kind="stable") // context.rows.shape[1])
        counts = np.bincount(rows, minlength=context.count)
        return functional.embedding_bag(
            examples, gradient, torch.from_numpy(counts.cumsum() - counts), mode="sum"
        ), None


def train(network: Network, examples: Examples, epochs: int) -> None:
    columns = [torch.from_numpy(column) for column in examples]
    steps = epochs * (len(examples.letters) // _BATCH)
    optimisers = [
        torch.optim.AdamW(
            [network.letters, network.history, network.sounds], 0.012, (0.9, 0.99), 1e-8, 0.03, fused=True
        ),
        Muon([network.middle], 0.006, 0.03, 0.95),
    ]
    schedules = [torch.optim.lr_scheduler.LambdaLR(own, lambda n: min(n / 100, 1 - n / steps)) for own in optimisers]
    torch.set_flush_denormal(True)
    for epoch in range(epochs):
        losses = []
        for batch in torch.randperm(len(examples.letters)).split(_BATCH)[: steps // epochs]:
            *inputs, sounds = (column.index_select(0, batch) for column in columns)
            loss = functional.cross_entropy(network(*inputs), sounds)
            network.zero_grad()
            loss.backward()
            for own in (*optimisers, *schedules):
                own.step()
            losses.append(loss.item())
        print(f"epoch {epoch + 1}: {np.mean(losses):.4f} nats a letter", flush=True)


@torch.no_grad()
def as_bytes(network: Network, examples: Examples) -> dict[str, Array]:
    """Each hidden unit gets the finest step at which its weights, and nearly all of its values, fit."""
    sample = (torch.from_numpy(rows[:: len(rows) // 50_000 + 1]) for rows in examples[:2])
    first, second = (np.quantile(values.numpy(), 0.9999, axis=0) for values in network.hidden(*sample))
    letters, middle, history, sounds = (own.numpy() for own in network.parameters())
    step = np.maximum(abs(letters).max(axis=0), first / 2**INPUT_SHIFT) / 127
    middle = middle * step * 2 ** (INPUT_SHIFT + MIDDLE_SHIFT)
    fine = np.max([abs(middle).max(axis=1), abs(history).max(axis=0), second / 2**STATE_SHIFT], axis=0) / 127
    tables = {
        "letter_weights": letters / step,
        "middle_weights": middle / fine[:, None],
        "history_weights": history / fine,
        "sound_weights": sounds * fine * 8 * 2 ** (STATE_SHIFT + OUTPUT_SHIFT),
    }
    return {name: np.clip(np.rint(values), -127, 127).astype(np.int8) for name, values in tables.items()}
