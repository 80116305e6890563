from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import cards_recognizer

from dashvox.codebook import Codebook
from dashvox.modelfile import load_model, save_model


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """One of each kind that the decoder has kernels for."""
    model = load_model("en-lda")
    deviations = np.sqrt(model.codebook.covariances)
    correlations = 0.2 ** np.abs(np.subtract.outer(np.arange(32), np.arange(32)))
    covariances = deviations[:, :, None] * correlations * deviations[:, None, :]
    codebook = Codebook(model.codebook.means, covariances, model.codebook.counts, model.codebook.sharpness)
    path = tmp_path_factory.mktemp("models") / "full.dvm"
    save_model(replace(model, codebook=codebook), path)
    return {"net": "en", "lda": "en-lda", "full": str(path)}


@pytest.fixture(scope="session")
def builds(tmp_path_factory, models):
    """Builds the cards grammar when it is first asked for. Tests must not change these folders."""

    @cache
    def build(kind="net", board="cortex-a9"):
        folder = tmp_path_factory.mktemp("builds") / "my firmware"
        cards_recognizer(models[kind]).build(folder, board, nbest=3)
        return folder

    return build
