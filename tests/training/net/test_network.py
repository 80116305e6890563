from dataclasses import replace

import numpy as np
import pytest
import torch

from dashvox.acoustics.transform import Timing, stack_frames
from dashvox.training.net.network import TIMING, Network, Shape, residual_shapes, taps_of
from dashvox.training.net.resizing import resized
from dashvox.training.net.rounding import narrowed

OTHER_SHAPES = [
    Shape(7 * 32, 64, 0, False, -1),
    Shape(64, 32, 2, True, -1),
    Shape(32, 64, 1, False, 2),
    Shape(64, 96, 0, False, -1),
    Shape(96, 32, 3, True, -1),
    Shape(32, 96, 0, False, 0),
    Shape(96, 32, 0, False, -1),
]


@pytest.fixture(autouse=True)
def exact(monkeypatch):
    monkeypatch.setattr("dashvox.training.net.propagation.has_fast_bfloat16", lambda: False)
    torch.manual_seed(0)


def test_a_network_of_any_shape_comes_back_from_its_export():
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


def test_a_network_that_grows_computes_what_it_did():
    network, windows = Network(residual_shapes(32, 32), TIMING), torch.randn(40, 2, 160)
    wider = resized(network, 64, 128, windows)
    assert {shape.outputs for shape in wider.shapes[1:-1]} == {64, 128}
    assert torch.allclose(wider(windows), network(windows), atol=1e-4)


def test_a_network_that_shrinks_loses_the_channels_that_nothing_reads():
    network, windows = Network(residual_shapes(32, 32), TIMING), torch.randn(40, 2, 160)
    again = resized(resized(network, 32, 96, windows), 32, 64, windows)
    assert torch.allclose(again(windows), network(windows), atol=1e-4)


def test_a_narrowed_network_trains_with_the_weights_that_it_exports():
    network, frames = Network(residual_shapes(32, 32), TIMING), torch.randn(200, 32).numpy()
    windows = torch.from_numpy(stack_frames(frames, TIMING).copy())[:, None]
    before = network(windows)
    network.narrow()
    after = network(windows)
    after.sum().backward()
    assert not torch.allclose(after, before, atol=0.01) and network.weights[3].grad.any()
    assert after[:, 0].detach().numpy() == pytest.approx(network.export().apply(frames), abs=1e-4)


def test_rounding_that_makes_up_for_its_errors_beats_plain_rounding():
    network, windows = Network(residual_shapes(32, 32), TIMING), torch.randn(80, 16, 160)
    before, careful = network(windows), narrowed(network.export(), windows)
    for layer in careful.layers[1:-1]:
        levels = 7 * layer.weights / np.abs(layer.weights).max(axis=1, keepdims=True)
        assert layer.bits == 4 and levels == pytest.approx(np.rint(levels), abs=1e-4)
    after = Network.of(replace(careful, layers=tuple(replace(layer, bits=8) for layer in careful.layers)))(windows)
    network.narrow()
    assert (after - before).std() < 0.9 * (network(windows) - before).std()


@pytest.mark.parametrize("shapes", [OTHER_SHAPES, residual_shapes(32, 64)])
def test_the_written_backward_pass_equals_autograd(shapes):
    network, windows = Network(shapes, Timing(shapes[0].inputs // 32, 2, 2)), torch.randn(30, 3, shapes[0].inputs)
    network.calibrate(0.4 * windows)  # so that many activations are clipped
    signals = [windows / 4]
    for shape, weights, bias, limit in zip(shapes, network.weights, network.biases, network.limits, strict=True):
        output = taps_of(signals[-1], shape.gap) @ weights.T + bias
        if shape.bypass >= 0:
            output = output + taps_of(signals[-2], shape.bypass)[..., : shape.outputs]
        signals.append(output.clamp(0 if shape.rectified else -float(limit), float(limit)))
    slope, parameters = torch.randn(28, 3, 32), list(network.parameters())
    expected = torch.autograd.grad(signals[-1][2:], parameters, slope)
    for own, wanted in zip(torch.autograd.grad(network(windows), parameters, slope), expected, strict=True):
        assert wanted.any() and torch.allclose(own, wanted, atol=1e-4, rtol=1e-4)
