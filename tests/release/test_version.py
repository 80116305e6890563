import json
import tomllib

from packaging.version import Version
from release.stored import unpack_build
from support import FIXTURES, ROOT


def test_the_version_is_above_that_of_every_release(tmp_path):
    """A stored build's bill of materials names its release's version. The first release wrote none."""
    builds = [unpack_build(path.parent, tmp_path / path.parent.name) for path in FIXTURES.glob("*/build.tar.xz")]
    bills = [json.loads(path.read_text("utf-8")) for build in builds for path in build.glob("bom.cdx.json")]
    released = [Version(bill["metadata"]["component"]["version"]) for bill in bills]
    assert Version(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]) > max(released)
