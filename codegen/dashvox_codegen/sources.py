"""Where the hand-written C lies: inside the package once it is installed, and beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "target").is_dir() else _PACKAGE.parents[1]

DECODER = _ROOT / "target"
FIRMWARE = _ROOT / "firmware"
