"""Canonical correlation compensation: Yao, Yu and Huang, "A unified spectral transformation adaptation approach"."""

from collections.abc import Sequence

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model, Templates
from dashvox.adaptation.takes import Aligned, speech_frames
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array

PULL_FRAMES = 300.0  # of imagined pairs that are equal, which hold the map near the identity


def canonical_map(
    reference: Array, test: Array, pull: float = PULL_FRAMES, unexplained: Array | None = None
) -> tuple[Array, Array]:
    """The matrix and the offsets that take `test` rows into the space of their `reference` rows.

    With U = A·reference and V = B·test the canonical variates, the matrix is A⁻¹B; the paper prints B⁻¹A. One SVD
    gives both sides of each pair, so their signs agree. `unexplained` is covariance that `reference` lacks.
    """
    size = test.shape[1]
    joint = np.cov(reference.T, test.T, bias=True)
    if unexplained is not None:
        joint[:size, :size] += unexplained
    share = pull / (pull + len(test))
    joint = (1 - share) * joint + share * np.tile(joint[:size, :size], (2, 2)) + 1e-9 * np.eye(2 * size)
    roots = np.linalg.cholesky(joint[:size, :size]), np.linalg.cholesky(joint[size:, size:])
    whiten = np.linalg.inv(roots[1])
    left, _, right = np.linalg.svd(np.linalg.solve(roots[0], joint[:size, size:]) @ whiten.T)
    matrix = roots[0] @ left @ right @ whiten
    return matrix, reference.mean(axis=0) - matrix @ test.mean(axis=0)


def compensate(voice: Voice, reference: Array, test: Array, unexplained: Array | None = None) -> Voice:
    """From paired frames. As in the paper, the first twelve cepstra are mapped."""
    dct = frontend.dct_matrix()[: Templates.CEPSTRA]
    spread = None if unexplained is None else dct @ unexplained @ dct.T
    matrix, offsets = canonical_map(reference @ dct.T, test @ dct.T, unexplained=spread)
    return voice.then(np.eye(frontend.BANDS) + dct.T @ (matrix - np.eye(len(dct))) @ dct, offsets @ dct)


def adapt_correlation(model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
    """The model's templates are the reference, so no training speech is needed."""
    templates = model.required_templates()
    frames, states = speech_frames(model, voice, takes)
    return compensate(voice, templates.means[states], frames, templates.within)
