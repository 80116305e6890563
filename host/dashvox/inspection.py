"""Describes a model, a profile, a table image or a bundle, as the fields of `dashvox inspect --json`."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dashvox import _bridge
from dashvox.acoustics import profile
from dashvox.acoustics.lineage import built_in_with, provenance_of
from dashvox.acoustics.modelfile import built_in_names, model_file, read_model
from dashvox.acoustics.transform import NetTransform
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.reference.lists.phones import slots_of
from dashvox.reference.search.labels import marked_names, string_at
from dashvox_codegen import bundle, image
from dashvox_codegen.emit import distinct_arrays
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import Tables

Fields = dict[str, Any]
_LARGEST_BYTES = 1 << 30


def describe(name: str) -> Fields:
    """`name` is a file, or a built-in model. The file's first bytes tell its kind."""
    path = model_file(name) if name in built_in_names() else Path(name)
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_BYTES)
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); give a file of Dashvox") from error
    readers: dict[bytes, Callable[[Path, bytes], Fields]] = {
        b"PK\3\4": _model,
        profile.MAGIC: _profile,
        image.MAGIC: _image,
        bundle.MAGIC: _bundle,
    }
    if data[:4] not in readers:
        raise DashvoxError(f"{path}: is no model, profile, table image or bundle; give one of those")
    try:
        return {
            "file": name,
            **readers[data[:4]](path, data),
            "bytes": len(data),
            "sha256": hashlib.sha256(data).hexdigest(),
        }
    except CodegenError as error:
        raise DashvoxError(f"{path}: {error}; copy or build it again") from error


def _model(path: Path, _: bytes) -> Fields:
    model, version = read_model(path)
    provenance, transform = provenance_of(model), model.transform
    return {
        "kind": "model",
        "version": version,
        "identity": model.identity(),
        "takes_profiles_of": list(model.former_identities),
        "languages": list(model.languages),
        "transform": "net" if isinstance(transform, NetTransform) else "lda",
        "network_weights": sum(layer.weights.size for layer in transform.layers)
        if isinstance(transform, NetTransform)
        else 0,
        "gaussians": len(model.codebook),
        "covariances": "full" if model.codebook.is_full else "diagonal",
        "states": len(model.weights),
        "confidence_format": model.calibration.format,
        **provenance.stored(),
    }


def _profile(path: Path, data: bytes) -> Fields:
    own = profile.Profile.unpack(data, str(path))
    return {
        "kind": "profile",
        "version": profile.VERSION,
        **_made_for(own.model_id),
        "has_transform": bool((own.matrix_q12 != 4096 * np.eye(len(own.matrix_q12))).any() or own.offsets_q8.any()),
        "has_warp": not all(map(np.array_equal, own.warp, profile.NO_WARP)),
    }


def _image(_: Path, data: bytes) -> Fields:
    tables = image.unpack_image(data)
    open_tables(tables)
    return {"kind": "table image", "version": int.from_bytes(data[4:8], "little"), **_tables(tables)}


def _bundle(path: Path, data: bytes) -> Fields:
    try:
        metadata = dict(json.loads(_bridge.open_bundle(data)[0]))
    except (ValueError, TypeError) as error:
        remedy = "upgrade Dashvox" if "later format" in str(error) else "copy or build it again"
        raise DashvoxError(f"{path}: the decoder refuses this bundle, as {error}; {remedy}") from error
    return {"kind": "bundle", "version": int.from_bytes(data[4:8], "little"), **metadata}


def _tables(tables: Tables) -> Fields:
    return {
        **_made_for(tables.model_id),
        "transform": "net" if len(tables.layer_outputs) else "lda",
        "gaussians": len(tables.gaussian_costs_q3),
        "languages": sorted({string_at(tables, own) for own in np.unique(tables.label_languages).tolist() if own}),
        "intents": marked_names(tables, "intent"),
        "slots": marked_names(tables, "begin"),
        "wake_phrases": marked_names(tables, "wake"),
        "reserved_slots": slots_of(tables),
        "words": int(np.count_nonzero(np.unique(tables.label_words))),
        "max_active": tables.max_active,
        "has_profile": bool(len(tables.profile)),
        "second_pass": bool(tables.second_pass_frames),
        "table_bytes": {name: values.nbytes for name, _, values in distinct_arrays([tables])},
    }


def _made_for(identity: int) -> Fields:
    return {"model_identity": identity, "model": built_in_with(identity)}
