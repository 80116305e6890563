"""Where the hand-written C lies: inside the package once it is installed, and beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "target").is_dir() else _PACKAGE.parents[1]

DECODER = _ROOT / "target"
FIRMWARE = _ROOT / "firmware"


def decoder_files() -> dict[Path, Path]:
    """The decoder's sources and headers, by their paths in a build's `decoder/`.

    A build drops the folder of each stage, so that `decoder/*.c` and `decoder/arch/*.c` are all that a user compiles.
    """
    return {Path(*path.relative_to(DECODER).parts[1:]): path for path in sorted(DECODER.glob("*/**/*.[ch]"))}


def include_flags() -> list[str]:
    """Compiler options for building the decoder where it lies, as headers are included by their bare names."""
    return [f"-I{folder}" for folder in sorted(DECODER.iterdir()) if folder.is_dir()]
