import os
import shutil
import tempfile
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import FIXTURES, cards_recognizer

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.modelfile import load_model, save_model

LONGEST = "train", "wheel", "boards", "compilers", "sanitizers", "echo", "second_release"


def pytest_configure(config):
    """A run has a cache of its own, which its workers and the commands that they start inherit."""
    if not hasattr(config, "workerinput"):
        os.environ["DASHVOX_CACHE"] = folder = tempfile.mkdtemp(prefix="dashvox-cache-")
        config.add_cleanup(lambda: shutil.rmtree(folder))
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command would compile the package anew


def pytest_collection_modifyitems(items):
    """The longest files start first."""
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in LONGEST)


@pytest.fixture(scope="session")
def models(tmp_path_factory):
    """One of each kind that the decoder has kernels for. Those of lda are small, to compile fast."""
    model = load_model(FIXTURES / "lda-v1.dvm")
    deviations = np.sqrt(model.codebook.covariances)
    correlations = 0.2 ** np.abs(np.subtract.outer(np.arange(32), np.arange(32)))
    covariances = deviations[:, :, None] * correlations * deviations[:, None, :]
    codebook = Codebook(model.codebook.means, covariances, model.codebook.counts, model.codebook.sharpness)
    path = tmp_path_factory.mktemp("models") / "full.dvm"
    save_model(replace(model, codebook=codebook), path)
    return {"net": "en", "lda": str(FIXTURES / "lda-v1.dvm"), "full": str(path)}


@pytest.fixture(scope="session")
def builds(tmp_path_factory, models):
    """Builds the cards grammar when it is first asked for. Tests must not change these folders."""

    @cache
    def build(kind="net", board="cortex-a9"):
        folder = tmp_path_factory.mktemp("builds") / "my firmware"
        cards_recognizer(models[kind]).build(folder, board, nbest=3)
        return folder

    return build
