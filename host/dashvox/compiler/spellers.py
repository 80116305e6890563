"""The built-in G2P models, and their mapping to the phones of a grammar's tables."""

import io
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.modelfile import BUILT_IN
from dashvox.errors import DashvoxError
from dashvox.language.phones import phone_numbers
from dashvox.reference.lists.phones import languages_of, phones_of
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller

VERSION = 1


def speller_path(language: str) -> Path:
    return BUILT_IN / f"speller-{language}.npz"


def pack_speller(speller: Speller) -> bytes:
    """Its language is in the file's name."""
    stored = {name: value for name, value in vars(speller).items() if name != "language"}
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, version=VERSION, **stored)
    return file.getvalue()


def load_speller(path: Path) -> Speller:
    with np.load(path) as stored:
        if stored["version"] > VERSION:
            raise DashvoxError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
        values: dict[str, Any] = {
            entry.name: int(stored[entry.name]) if entry.type is int else stored[entry.name]
            for entry in fields(Speller)
            if entry.name != "language"
        }
        values["phones"] = tuple(stored["phones"].tolist())
    return Speller(language=path.stem.rpartition("-")[2], **values)


def spellers_for(tables: Tables) -> list[Speller]:
    """The G2P models of the lists' languages, mapped to the tables' nearest phones. A language may have none."""
    spellers = []
    for language in languages_of(tables):
        if (path := speller_path(language)).is_file():
            speller, phones = load_speller(path), phones_of(tables, language)
            nearest = tuple(phones[phone_numbers((phone,), phones)[0]] for phone in speller.phones)
            spellers.append(replace(speller, phones=nearest))
    return spellers
