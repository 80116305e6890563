"""The built-in G2P models, and their mapping to the phones of a grammar's tables."""

import io
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from dashvox.acoustics.modelfile import BUILT_IN
from dashvox.errors import DashvoxError
from dashvox.language.phones import phone_numbers
from dashvox.reference.lists.contacts import contact_language, contact_phones
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller

VERSION = 1


def speller_path(language: str) -> Path:
    return BUILT_IN / f"speller-{language}.npz"


def pack_speller(speller: Speller) -> bytes:
    np.savez_compressed(file := io.BytesIO(), allow_pickle=False, version=VERSION, **vars(speller))
    return file.getvalue()


def load_speller(path: Path) -> Speller:
    with np.load(path) as stored:
        if stored["version"] > VERSION:
            raise DashvoxError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
        values: dict[str, Any] = {
            entry.name: int(stored[entry.name]) if entry.type is int else stored[entry.name]
            for entry in fields(Speller)
        }
        values["phones"] = tuple(stored["phones"].tolist())
    return Speller(**values)


def speller_for(tables: Tables) -> Speller | None:
    """The G2P model, mapped to the tables' nearest phones. None without a reserved slot, or for another language."""
    if not len(tables.contact_labels) or not (path := speller_path(contact_language(tables))).is_file():
        return None
    speller, phones = load_speller(path), contact_phones(tables)
    return replace(speller, phones=tuple(phones[phone_numbers((phone,), phones)[0]] for phone in speller.phones))
