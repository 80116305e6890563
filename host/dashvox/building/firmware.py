"""Compiled grammars to a folder of firmware, within a budget of flash and RAM."""

import bisect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dashvox import _bridge
from dashvox.acoustics.model import Model
from dashvox.building.book import BookWishes, book_room, lacks_room
from dashvox.building.metadata import bundle_metadata, joined, names_of
from dashvox.building.notices import notices
from dashvox.building.shrinking import shrink_by, with_few_competitors
from dashvox.compiler.confusions import find_confusions
from dashvox.compiler.pipeline import Compiled, competitors_of, guessed_words
from dashvox.compiler.quantise.search import limit_active, limit_words
from dashvox.compiler.spellers import speller_path
from dashvox.engines.intake import Intake
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.relevance import irrelevant_words
from dashvox.language.espeak import espeak_version
from dashvox.reference.lists.phones import languages_of, phone_table
from dashvox.results import Listening
from dashvox_codegen.audio import AudioFormat
from dashvox_codegen.boards import Board
from dashvox_codegen.emit import distinct_arrays
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.folder import Budget, Build, OverBudget, Room, write_build
from dashvox_codegen.prefix import DEFAULT
from dashvox_codegen.schema import Tables

Grammars = Mapping[str, Compiled]
_LEAST_ACTIVE = 50
_FEWER_WORDS = 64, 48, 32, 24, 20, 16  # of a result; the first is more than anyone says in one breath
_FEWER_KEPT_STEPS = 128, 96, 64  # of speech for rescoring; earlier words then have no competitors
_FUNCTION_WORD_LETTERS = 3
_SHRINKING_TABLES = "gaussian_", "byte_", "weight", "sparse_"


class TooLarge(DashvoxError):
    """The model cannot shrink to the flash that is allowed."""


class TooManyLanguages(Exception):
    """The flash is short, and the lists have languages that nobody asked for."""


def build_firmware(
    folder: Path,
    grammars: Grammars,
    recompile: Callable[[Model], Grammars],
    board: Board,
    nbest: int,
    budget: Budget,
    wishes: BookWishes,
    audio: AudioFormat | None = None,
    about: Mapping[str, Any] | None = None,  # further fields of the manifest
    prefix: str = DEFAULT,
    may_drop_languages: bool = False,
) -> Build:
    """A first link shows by how much the tables must shrink. First goes what a phone book was not asked to have."""
    confusions = {name: find_confusions(own.words, own.lexicon.pronunciations) for name, own in grammars.items()}
    close = {name: _close_competitors(own) for name, own in grammars.items()}
    whole, names = list(grammars.values()), names_of(grammars)
    while True:
        tables = {name: compiled.tables for name, compiled in grammars.items()}
        first = next(iter(tables.values()))
        book = book_room(list(tables.values()), wishes)
        spellers = sorted(speller_path(speller.language).stem for speller in book.spellers)
        room = _with_intake(Room(nbest, _decoder_bytes(tables.values(), nbest), book), first, audio)
        notes = {
            "gaussians": len(first.gaussian_costs_q3),
            "states": len(next(iter(grammars.values())).states),
            "max_active": max(own.max_active for own in tables.values()),
            "contact_phones": list(dict.fromkeys(name for own in tables.values() for name in phone_table(own))),
            "contacts": book.slots[0].contacts if book.slots else 0,
            "reserved": book.slots[0].name if book.slots else None,
            "lists": {slot.name: {"contacts": slot.contacts, "bytes": slot.list_bytes} for slot in book.slots},
            "list_languages": list(dict.fromkeys(name for own in tables.values() for name in languages_of(own))),
            "spellers": spellers,
            "guessed": guessed_words(grammars.values()),
            "espeak_ng": espeak_version(),
            "confusions": confusions,
            "competitors": close,
            "budget": {"flash_bytes": budget.flash, "ram_bytes": budget.ram},
            **(about or {}),
        }
        try:
            papers = notices(whole, spellers, has_libgcc=board.libraries is None)
            metadata = bundle_metadata(grammars, names, room, notes)
            return write_build(folder, tables, board, room, budget, notes, papers, joined(names), metadata, prefix)
        except CodegenError as over:
            if may_drop_languages and lacks_room(over)[0]:
                raise TooManyLanguages from over
            if leaner := wishes.leaner(book, over):
                wishes = leaner
            elif not isinstance(over, OverBudget):
                raise
            elif over.flash_excess:
                grammars = _with_less_flash(grammars, recompile, over.flash_excess, budget.flash or 0)
            else:
                grammars = _with_less_ram(grammars, nbest, over.ram_excess, budget.ram or 0, book.list_bytes)


def memory_use(manifest: Mapping[str, Any]) -> dict[str, dict[str, int]]:
    """Of firmware.elf, largest first. What takes less than half a per cent is summed up."""

    def listed(parts: Mapping[str, int], total: int, rest: str) -> dict[str, int]:
        large = dict(sorted((part for part in parts.items() if 200 * part[1] >= total), key=lambda part: -part[1]))
        return large | {rest: total - sum(large.values())}

    variables = {"decoder" if name == "memory" else name: size for name, size in manifest["variable_bytes"].items()}
    return {
        "Flash": listed(manifest["table_bytes"], manifest["flash_bytes"], "code and small tables"),
        "RAM": listed(variables, manifest["ram_bytes"], "small variables"),
    }


def _close_competitors(compiled: Compiled) -> dict[str, list[str]]:
    """Each semantically relevant word that is one phone from frequent words which the grammar lacks in its place."""
    if not (competitors := competitors_of(compiled)):
        return {}
    irrelevant = irrelevant_words(compiled.words, lambda word: len(word.text) <= _FUNCTION_WORD_LETTERS)
    return {word.text: texts for word, texts in sorted(competitors.close.items()) if word not in irrelevant}


def _decoder_bytes(grammars: Iterable[Tables], nbest: int) -> int:
    """No board has wider pointers than the host, so none needs more memory."""
    return max(_bridge.Decoder(open_tables(tables), Listening(nbest=nbest)).memory_size for tables in grammars)


def _with_intake(room: Room, tables: Tables, audio: AudioFormat | None) -> Room:
    if not audio:
        return room
    intake = Intake(open_tables(tables), audio)
    canceller_bytes = intake.canceller.memory_size if intake.canceller else 0
    return room._replace(audio=audio, converter_bytes=intake.converter.memory_size, canceller_bytes=canceller_bytes)


def _with_less_flash(grammars: Grammars, recompile: Callable[[Model], Grammars], excess: int, most: int) -> Grammars:
    first = next(iter(grammars.values()))
    model, saved = shrink_by(first.model, first.states, excess)
    competitors = first.suited_model().calibration.competitors
    is_drastic = saved < excess or 2 * len(model.codebook) < len(first.model.codebook)
    if is_drastic and competitors.kept_steps and not competitors.shares_states:
        return recompile(with_few_competitors(first.model))
    if saved < excess:
        arrays = distinct_arrays([own.tables for own in grammars.values()])
        sizes = sorted(((values.nbytes, name) for name, _, values in arrays), reverse=True)
        fixed = [f"{name} ({size:,})" for size, name in sizes if not name.startswith(_SHRINKING_TABLES)]
        raise TooLarge(
            f"the firmware needs about {most + excess - saved:,} bytes of flash even with the smallest codebook, "
            f"mostly for {', '.join(fixed[:3])}; allow more flash, or choose a smaller grammar or model"
        )
    return recompile(model)


def _keeping(tables: Tables, steps: int) -> Tables:
    return replace(tables, kept_steps=min(steps, tables.kept_steps))


def _with_less_ram(grammars: Grammars, nbest: int, excess: int, most: int, book_bytes: int) -> Grammars:
    def limited(active: int) -> dict[str, Tables]:
        return {name: limit_active(compiled.tables, active) for name, compiled in grammars.items()}

    def needed(active: int) -> int:
        return _decoder_bytes(limited(active).values(), nbest)

    active = max(compiled.tables.max_active for compiled in grammars.values())
    allowed, least = needed(active) - excess, min(active, _LEAST_ACTIVE)
    for words in _FEWER_WORDS:
        if needed(least) > allowed:
            grammars = {name: replace(own, tables=limit_words(own.tables, words)) for name, own in grammars.items()}
    for steps in _FEWER_KEPT_STEPS:
        if needed(least) > allowed:
            grammars = {name: replace(own, tables=_keeping(own.tables, steps)) for name, own in grammars.items()}
    if needed(least) > allowed:
        contacts = f" and {book_bytes:,} for the lists (--max-contacts)" * bool(book_bytes)
        raise DashvoxError(
            f"the firmware needs {most + needed(least) - allowed:,} bytes of RAM even with {least} active states, "
            f"{needed(least):,} of them for the decoder{contacts}; "
            "allow more RAM, or lower --nbest or leave out --second-pass"
        )
    active = least - 1 + bisect.bisect_right(range(least, active), allowed, key=needed)
    return {name: replace(grammars[name], tables=tables) for name, tables in limited(active).items()}
