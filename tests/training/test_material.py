import numpy as np
import pytest
import torch

from dashvox.acoustics.modelfile import load_model
from dashvox.training.augmentation.effects import high_pitch
from dashvox.training.common.regrouping import merge_gaussians, split_gaussians
from dashvox.training.net.scorers import Mixtures


def best_states(model, features):
    mixtures = Mixtures(model.codebook, model.weights, [len(model.weights) - 1])
    return mixtures(torch.from_numpy(features)[:, None]).detach()[:, 0].log().numpy()


@pytest.mark.parametrize(("regroup", "size"), [(split_gaussians, 1200), (merge_gaussians, 900)])
def test_a_resized_codebook_scores_much_as_before(regroup, size):
    model = load_model("en")
    resized, features = regroup(model, size), model.codebook.means[::8].copy()
    assert len(resized.codebook) == size
    assert resized.weights.sum(axis=1) == pytest.approx(model.weights.sum(axis=1), rel=1e-3)
    assert np.corrcoef(best_states(model, features).ravel(), best_states(resized, features).ravel())[0, 1] > 0.9


def test_a_high_voice_leaves_gaps_between_its_low_harmonics_and_spares_hisses():
    vowel, hiss = np.geomspace(1e7, 1e5, 32), np.geomspace(1e2, 1e8, 32)
    energies = np.array([vowel] * 60 + [hiss] * 10, np.float32)
    changed = high_pitch(energies, np.random.default_rng(0))
    ripple_db = 10 * np.log10(changed[:60] / energies[:60])
    assert np.ptp(ripple_db[:, :10], axis=1).mean() > 8 > np.ptp(ripple_db[:, 24:], axis=1).mean()
    assert np.array_equal(changed[60:], energies[60:])
