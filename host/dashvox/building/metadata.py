"""What a build says about its grammars: the names for its C constants, and the metadata of its bundle."""

from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

from dashvox.compiler.pipeline import Compiled
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.values import intents_of, values_of
from dashvox.reference.lists.phones import languages_of, slots_of
from dashvox_codegen.bundle import OLDEST_DECODER
from dashvox_codegen.folder import Room
from dashvox_codegen.names import Names

_LABEL_CHARACTERS = 200


def checked_label(label: str) -> str:
    if len(label) > _LABEL_CHARACTERS or not label.isprintable():
        raise DashvoxError(
            f"--label: is too long or not printable; give one line of {_LABEL_CHARACTERS} characters at most"
        )
    return label


def names_of(grammars: Mapping[str, Compiled]) -> dict[str, Names]:
    """By grammar. A reserved slot has a constant too, even where a tag gives it another name."""

    def names(compiled: Compiled) -> Names:
        values = {slot: set[str]() for slot in slots_of(compiled.tables)} | values_of(compiled.words)
        return Names(sorted(intents_of(compiled.words)), {slot: sorted(values[slot]) for slot in sorted(values)})

    return {name: names(compiled) for name, compiled in grammars.items()}


def joined(names: Mapping[str, Names]) -> Names:
    slots = sorted({slot for own in names.values() for slot in own.values})
    values = {slot: sorted({value for own in names.values() for value in own.values.get(slot, ())}) for slot in slots}
    return Names(sorted({intent for own in names.values() for intent in own.intents}), values)


def bundle_metadata(
    grammars: Mapping[str, Compiled], names: Mapping[str, Names], room: Room, notes: Mapping[str, Any]
) -> dict[str, Any]:
    """`notes` are the manifest's."""
    return {
        "label": notes.get("label", ""),
        "written_by": version("dashvox"),
        "oldest_decoder": OLDEST_DECODER,
        "model": notes.get("model"),
        "model_sha256": notes.get("model_sha256"),
        "model_identity": next(iter(grammars.values())).tables.model_id,
        "memory_bytes": room.decoder_bytes,
        "nbest": room.nbest,
        "list_bytes": {slot.name: slot.list_bytes for slot in room.book.slots},
        "g2p_languages": [speller.language for speller in room.book.spellers],
        "grammars": [
            {
                "name": name,
                "locale": compiled.locale or compiled.language,
                "intents": names[name].intents,
                "slots": list(names[name].values),
                "reserved_slots": slots_of(compiled.tables),
                "list_languages": languages_of(compiled.tables),
            }
            for name, compiled in grammars.items()
        ],
    }
