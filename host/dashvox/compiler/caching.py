"""Tables that were compiled before, from the same input and by the same code."""

import io
import re
from collections.abc import Callable
from functools import cache as once
from pathlib import Path

import numpy as np

import dashvox_codegen
from dashvox.aliases import Array
from dashvox_codegen import cache
from dashvox_codegen.image import pack_image, unpack_image
from dashvox_codegen.schema import Tables

Quantised = tuple[Array, list[Tables]]  # the states that any grammar reaches, and each grammar's tables
_PACKAGES = Path(__file__).parents[1], Path(dashvox_codegen.__file__).parent
_IRRELEVANT = re.compile(r"\.(pyc|dvm|so)\b")  # a model counts where it is an input


def cached_tables(work: Callable[[], Quantised], *inputs: object) -> Quantised:
    """`inputs` are all that `work` reads, apart from the packages' own files."""
    key = cache.digest(_code(), *inputs)
    if stored := cache.load(key):
        return np.load(io.BytesIO(stored[0]), allow_pickle=False), list(map(unpack_image, stored[1:]))
    states, tables = work()
    np.save(file := io.BytesIO(), states)
    cache.store(key, [file.getvalue(), *map(pack_image, tables)])
    return states, tables


@once
def _code() -> str:
    files = (path for package in _PACKAGES for path in sorted(package.rglob("*")) if not _IRRELEVANT.search(path.name))
    return cache.digest(np.__version__, [(path.name, path.read_bytes()) for path in files if path.is_file()])
