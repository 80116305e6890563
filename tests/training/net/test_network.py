import numpy as np
import pytest
import torch

from dashvox.acoustics.transform import Timing, stack_frames
from dashvox.training.net.network import Network, Shape

OTHER_SHAPES = [
    Shape(7 * 32, 64, 0, False, -1),
    Shape(64, 32, 2, True, -1),
    Shape(32, 64, 1, False, 2),
    Shape(64, 96, 0, False, -1),
    Shape(96, 32, 3, True, -1),
    Shape(32, 96, 0, False, 0),
    Shape(96, 32, 0, False, -1),
]


def test_a_network_of_any_shape_comes_back_from_its_export(monkeypatch):
    monkeypatch.setattr("dashvox.training.net.network._has_fast_bfloat16", lambda: False)
    torch.manual_seed(0)
    timing, frames = Timing(7, 2, 2), np.random.default_rng(0).normal(0, 4, (200, 32)).astype(np.float32)
    windows = torch.from_numpy(stack_frames(frames, timing).copy())[:, None]
    network = Network(OTHER_SHAPES, timing, input_limit=8.0)
    network.calibrate(windows)
    transform = network.export()
    limits = [layer.limit for layer in transform.layers]
    assert limits[0] == limits[2] != limits[3] == limits[5]
    again = Network.of(transform)
    assert again.shapes == OTHER_SHAPES
    assert again(windows)[:, 0].detach().numpy() == pytest.approx(transform.apply(frames), abs=1e-4)
