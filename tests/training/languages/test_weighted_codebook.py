import numpy as np
import pytest

from dashvox.acoustics.codebook import Codebook
from dashvox.training.common.regrouping import merge_nearest
from dashvox.training.languages.weighted_codebook import extend


def gaussian(points, full):
    return points.mean(axis=0), np.cov(points.T, bias=True) if full else points.var(axis=0), len(points)


def on_a_line(*places, variance=1.0):
    return Codebook(np.array([[x, 0.0] for x in places]), np.full((len(places), 2), variance), np.ones(len(places)))


@pytest.mark.parametrize("full", [False, True])
def test_merging_gives_the_gaussian_of_the_joint_data(full):
    rng = np.random.default_rng(0)
    a, far, b = (rng.normal(centre, 1, (count, 3)) for centre, count in ((0, 300), (9, 50), (1, 100)))
    pool = Codebook(*map(np.array, zip(*(gaussian(points, full) for points in (a, far, b)), strict=True)))
    merged, weights = merge_nearest(pool, np.array([1, 5, 3]), 2)
    mean, covariance, count = gaussian(np.vstack([a, b]), full)
    assert np.allclose(merged.means[0], mean) and np.allclose(merged.covariances[0], covariance)
    assert np.allclose(merged.counts, [count, 50]) and np.allclose(weights, [1.5, 5])


def test_the_farthest_is_added_and_then_counts_as_covered():
    extended = extend(on_a_line(0, 1), on_a_line(2, 10, 9.5, -4), np.ones(4), 2)
    assert extended.means[:, 0].tolist() == [0, 1, 10, -4]


def test_distances_are_mahalanobis_and_weighted():
    main = Codebook(np.array([[0.0, 0], [20, 0]]), np.array([[100.0, 1], [1, 1]]), np.ones(2))
    assert extend(main, on_a_line(-15, 23), np.ones(2), 1).means[-1, 0] == 23
    assert extend(main, on_a_line(-15, 23), np.array([3, 1]), 1).means[-1, 0] == -15
