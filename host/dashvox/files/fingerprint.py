"""Digests of files, and of the code that made a result."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache as once
from pathlib import Path

import numpy as np

import dashvox_codegen
from dashvox_codegen.cache import digest

_PACKAGES = Path(__file__).parents[1], Path(dashvox_codegen.__file__).parent
_IRRELEVANT = re.compile(r"\.(pyc|dvm|so)\b")  # a model counts where it is an input


@once
def code_fingerprint() -> str:
    files = (path for package in _PACKAGES for path in sorted(package.rglob("*")) if not _IRRELEVANT.search(path.name))
    return digest(np.__version__, [(path.name, path.read_bytes()) for path in files if path.is_file()])


def files_sha256(paths: Iterable[Path]) -> str:
    """Of their bytes, one file after another. A pipe, which was read before, counts as empty."""
    digest = hashlib.sha256()
    for path in filter(Path.is_file, paths):
        with path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()
