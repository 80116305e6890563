"""Finds and extends a model's provenance."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import BUILT_IN, built_in_names, load_model, model_file
from dashvox.acoustics.provenance import Credit, Provenance, Step
from dashvox.files.fingerprint import files_sha256


def credits_of(name: str) -> list[Credit]:
    """Of a built-in model, G2P model or word list."""
    with (BUILT_IN / "credits.tsv").open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [Credit(row["work"], row["authors"], row["licence"]) for row in rows if name in row["models"].split()]


def provenance_of(model: Model) -> Provenance:
    """A model that records none is known by its identities, if it is a built-in one or was refined from one."""
    if model.provenance.steps:
        return model.provenance
    origin = next((name for own in model.identities() if (name := built_in_with(own))), None)
    return Provenance((), origin, tuple(credits_of(origin)) if origin else ())


def built_in_with(identity: int) -> str | None:
    """The built-in model with this identity, or else the first that has replaced such a model."""
    current = (name for name in built_in_names() if _identities(name)[0] == identity)
    return next(current, None) or next((name for name in built_in_names() if identity in _identities(name)), None)


def derived(model: Model, parent_name: str, command: str, data_sha256: str | None) -> Model:
    """`model`, with the record that `command` made it of that parent."""
    before = provenance_of(load_model(parent_name))
    step = Step(Path(parent_name).name, files_sha256([model_file(parent_name)]), command, data_sha256)
    return replace(model, provenance=replace(before, steps=(*before.steps, step)))


@cache
def _identities(name: str) -> tuple[int, ...]:
    return load_model(name).identities()
