"""What tells this Dashvox from any other, even one that was edited in place, so that no cached result goes stale."""

import re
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
