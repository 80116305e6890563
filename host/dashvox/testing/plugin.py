"""The options and the fixture. pytest loads this in every run, so the rest of Dashvox is imported only on demand."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from dashvox.testing.builds import BuildUnderTest

ENGINES = "native", "reference", "generated", "firmware", "head-unit"
_UPDATES = pytest.StashKey[list[str]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("dashvox").addoption
    add("--dashvox-engine", choices=ENGINES, help="for tests that name none. Default: native; with a port, head-unit")
    add("--dashvox-board", metavar="BOARD", help="build for this board, whichever the tests name")
    add("--dashvox-port", metavar="DEVICE", help="the head unit is the board at this serial port or URL, not QEMU")
    add("--dashvox-baud", metavar="RATE", type=int, help="of that port. Default: the build's")
    add("--dashvox-update", action="store_true", help="accept what differs from the golden traces, and save it")


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if updates := config.stash.get(_UPDATES, []):
        terminalreporter.section("golden traces")
        terminalreporter.line("\n".join(updates))


@pytest.fixture(scope="session")
def dashvox_build(
    pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory
) -> "Callable[..., BuildUnderTest]":
    """Builds JSGF files, once for each choice of the options of Recognizer and its build; or opens a build's folder."""
    from dashvox.testing.builds import BuildUnderTest, Settings, make_build

    option, builds = pytestconfig.option, dict[str, BuildUnderTest]()
    settings = Settings(
        root=pytestconfig.rootpath,
        engine=option.dashvox_engine or ("head-unit" if option.dashvox_port else "native"),
        board=option.dashvox_board,
        port=option.dashvox_port,
        baud=option.dashvox_baud,
        updates=pytestconfig.stash.setdefault(_UPDATES, []) if option.dashvox_update else None,
    )

    def build(source: Any, *further: Any, **options: Any) -> BuildUnderTest:
        if (key := repr((source, further, sorted(options.items())))) not in builds:
            builds[key] = make_build([source, *further], options, settings, lambda: tmp_path_factory.mktemp("dashvox"))
        return builds[key]

    return build
