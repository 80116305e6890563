import pytest
from release.stored import BOARD, build_arguments
from support import dashvox


@pytest.fixture(scope="session")
def new_build(tmp_path_factory):
    """What the present code builds from the stored model, grammars and board. Tests must not change it."""
    folder = tmp_path_factory.mktemp("release") / "build"
    dashvox(*build_arguments(), "--board", BOARD, "-o", folder)
    return folder
