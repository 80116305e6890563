"""Runs one part of the C decoder by itself, through a small driver that includes only that part's headers."""

import subprocess
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

import cffi
import numpy as np
from support import CARDS_GRAMMAR, FIXTURES

from dashvox.acoustics.modelfile import load_model
from dashvox.checks.traces import Trace
from dashvox.compiler.pipeline import compile_grammar
from dashvox.grammar.loader import load_grammar
from dashvox_codegen.image import pack_image
from dashvox_codegen.sources import DECODER, include_flags

# Stored models, which no retraining changes.
MODELS = {
    "tdnn": FIXTURES / "version-3/net.dvm",
    "tdnn-2": FIXTURES / "version-2/net.dvm",
    "tdnn-1": FIXTURES / "net-v1.dvm",
    "lda-1": FIXTURES / "lda-v1.dvm",
}
FIRST_OUTPUT = 20  # as in driver.h
_COMPILER = [
    "cc",
    "-std=c99",
    "-Wall",
    "-Wextra",
    "-Wconversion",
    "-Werror",
    "-DDVX_PORTABLE",
    "-fPIC",
    *include_flags(),
]
_FFI = cffi.FFI()
_FFI.cdef("""
    typedef void tracer(void *user, int stage, const void *values, size_t count, int width);
    int dvx_open_image(const void **tables, void *memory, const void *image, size_t size);
    void drive(const void *tables, const int16_t *input, size_t count, int32_t option, tracer *trace, void *memory);
""")


@cache
def stored_tables(model):
    return compile_grammar(load_model(MODELS[model]), load_grammar(CARDS_GRAMMAR)).tables


@cache
def _objects():
    folder = tempfile.TemporaryDirectory(prefix="dashvox-parts-")
    subprocess.run([*_COMPILER, "-c", *DECODER.glob("*/*.c")], cwd=folder.name, check=True)
    return folder


@cache
def _library(driver, patterns):
    """The link fails if the part calls anything outside the sources that match `patterns`."""
    folder = Path(_objects().name)
    objects = [f"{source.stem}.o" for pattern in patterns for source in DECODER.glob(pattern)]
    name = f"{driver.parent.name if driver else 'whole'}.so"
    sources = [f"-I{driver.parents[1]}", driver] if driver else []
    subprocess.run(
        [*_COMPILER, "-shared", "-Wl,--no-undefined", *sources, *objects, "-o", name], cwd=folder, check=True
    )
    return _FFI.dlopen(str(folder / name))


def drive(test_file, patterns, tables, values, option=0):
    """Runs the driver.c beside `test_file`. Returns the trace of its stages, and the rows of each of its outputs."""
    image, opened, room = _FFI.from_buffer(pack_image(tables)), _FFI.new("void **"), _FFI.new("char[2048]")
    assert _library(None, ("*/*.c",)).dvx_open_image(opened, room, image, len(image)) == 0
    rows, outputs = [], defaultdict(list)

    @_FFI.callback("tracer")
    def trace(user, stage, row, count, width):
        rows.append((stage, width, _FFI.buffer(row, count * abs(width))[:]))

    values, memory = np.ascontiguousarray(values, np.int16), _FFI.from_buffer(bytearray(b"\xa5" * (8 << 20)))
    part = _library(Path(test_file).with_name("driver.c"), patterns)
    part.drive(opened[0], _FFI.from_buffer("int16_t[]", values), values.size, option, trace, memory)
    found = Trace.of_c([], rows)
    for stage in [stage for stage in found.rows if stage >= FIRST_OUTPUT]:
        outputs[stage - FIRST_OUTPUT] = [row.tolist() for row in found.rows.pop(stage)]
    return found, outputs
