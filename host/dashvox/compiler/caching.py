"""Tables that were compiled before, from the same input and by the same code."""

import io
from collections.abc import Callable

import numpy as np

from dashvox.aliases import Array
from dashvox.files.fingerprint import code_fingerprint
from dashvox_codegen import cache
from dashvox_codegen.image import pack_image, unpack_image
from dashvox_codegen.schema import Tables

Quantised = tuple[Array, list[Tables]]  # the states that any grammar reaches, and each grammar's tables


def cached_tables(work: Callable[[], Quantised], *inputs: object) -> Quantised:
    """`inputs` are all that `work` reads, apart from the packages' own files."""
    key = cache.digest(code_fingerprint(), *inputs)
    if stored := cache.load(key):
        return np.load(io.BytesIO(stored[0]), allow_pickle=False), list(map(unpack_image, stored[1:]))
    states, tables = work()
    np.save(file := io.BytesIO(), states)
    cache.store(key, [file.getvalue(), *map(pack_image, tables)])
    return states, tables
