"""The output folder of a build: sources that build by themselves, the firmware, and a manifest."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from dashvox_codegen import bundle, linux, sources
from dashvox_codegen.audio import ENCODINGS, AudioFormat
from dashvox_codegen.boards import Board
from dashvox_codegen.disassembly import read_listing
from dashvox_codegen.drafts import draft_in
from dashvox_codegen.elf import Firmware, read_firmware
from dashvox_codegen.emit import distinct_arrays, render, spellers_source, tables_source
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.image import pack_image, unpack_image
from dashvox_codegen.keeping import Digests, Earlier, digest_of
from dashvox_codegen.names import Names, constants, identifiers
from dashvox_codegen.prefix import DEFAULT, decoder_symbols, table_layout
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import BookRoom
from dashvox_codegen.stack import CallGraph, read_call_graphs, worst_stack_bytes
from dashvox_codegen.toolchain import compiler_settings, make, run_tool

FORMAT = "dashvox-build"
VERSION = 3
_IMAGE_FILES = [f"{image}.{kind}" for image in ("firmware", "head-unit") for kind in ("elf", "bin", "hex", "map")]


class Room(NamedTuple):
    """The memory that the applications set aside."""

    nbest: int
    decoder_bytes: int
    book: BookRoom = BookRoom()
    audio: AudioFormat | None = None  # None for the decoder's own, with no converter
    converter_bytes: int = 0
    canceller_bytes: int = 0


class OverBudget(CodegenError):
    def __init__(self, flash_excess: int, ram_excess: int) -> None:
        super().__init__("the firmware is larger than was allowed; allow more")
        self.flash_excess, self.ram_excess = flash_excess, ram_excess


class Budget(NamedTuple):
    """For each image of a build, in bytes."""

    flash: int | None = None
    ram: int | None = None

    def check(self, manifest: Mapping[str, Any]) -> None:
        images = manifest, manifest["head_unit"] or manifest
        pairs = zip((max(image[size] for image in images) for size in ("flash_bytes", "ram_bytes")), self, strict=True)
        if any(excesses := [0 if most is None else max(used - most, 0) for used, most in pairs]):
            raise OverBudget(*excesses)


@dataclass(frozen=True)
class Build:
    folder: Path
    manifest: dict[str, Any]

    @property
    def elf(self) -> Path:
        return self.folder / "firmware.elf"

    @property
    def grammars(self) -> list[str]:
        return list(self.manifest["grammars"])

    @property
    def audio(self) -> AudioFormat | None:
        return AudioFormat(**self.manifest["audio"]) if self.manifest.get("audio") else None

    @property
    def hardware(self) -> AudioFormat:
        """What its firmware takes: `audio`, or without a converter the decoder's own format."""
        return self.audio or AudioFormat()

    @property
    def is_linux(self) -> bool:
        return self.manifest.get("system") == "linux"

    @property
    def libraries(self) -> list[Path]:
        """What a build for Linux ships: the static library, which its firmware.elf links, and the shared one."""
        names = linux.library_names(self.manifest.get("prefix") or DEFAULT) if self.is_linux else ()
        return [self.folder / name for name in names]

    @property
    def has_lto(self) -> bool:
        """Link-time optimisation merges the stages' functions, so that instructions cannot be counted by stage."""
        return bool(self.manifest.get("lto"))

    @property
    def is_version_1(self) -> bool:
        """Its firmware has no wake events, reasons or confidences of slots, and fewer tables."""
        return bool(self.manifest["version"] == 1)

    def grammar_number(self, name: str | None) -> int:
        if name is not None and name not in self.grammars:
            raise CodegenError(f"{self.folder}: has no grammar '{name}'; choose one of: {', '.join(self.grammars)}")
        return 0 if name is None else self.grammars.index(name)

    def tables(self, grammar: int = 0) -> Tables:
        path = self.folder / _image_name(grammar)
        try:
            return unpack_image(path.read_bytes())
        except OSError as error:
            raise CodegenError(f"{path}: cannot be read ({error.strerror}); run 'dashvox build' again") from error
        except CodegenError as error:
            raise CodegenError(f"{path}: {error}; run 'dashvox build' again") from error


def open_build(folder: Path) -> Build:
    path = folder / "manifest.json"
    try:
        manifest = json.loads(path.read_bytes())
        texts = [*manifest["emulator"], *manifest["grammars"]]
        if manifest["format"] != FORMAT or not manifest["grammars"] or not all(isinstance(t, str) for t in texts):
            raise ValueError(manifest["format"])
        if manifest["version"] > VERSION:
            raise CodegenError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
        if (audio := Build(folder, manifest).audio) and (audio.samples not in ENCODINGS or audio.bytes_per_second <= 0):
            raise ValueError(audio)
    except OSError as error:
        raise CodegenError(f"{folder}: has no manifest.json; give a folder that 'dashvox build' wrote") from error
    except (ValueError, KeyError, TypeError) as error:
        raise CodegenError(f"{path}: is damaged or not from Dashvox; run 'dashvox build' again") from error
    return Build(folder, manifest)


def write_build(
    folder: Path,
    grammars: Mapping[str, Tables],
    board: Board,
    room: Room,
    budget: Budget,
    notes: Mapping[str, Any],
    papers: Mapping[str, str],
    names: Names,
    metadata: Mapping[str, Any],
    prefix: str = DEFAULT,
) -> Build:
    """Nothing in `folder` changes until all is built. The user's files stay, and the firmware is built with them.

    `notes` go into the manifest, and `papers` into files of their names; of other names, if the user has such files.
    `metadata` goes into the bundle.
    """
    board.check_tools()
    tables = list(grammars.values())
    try:
        with draft_in(folder) as draft:
            _write(draft / f"{prefix}_names.h", render("dashvox_names.h", name=prefix, groups=constants(names)))
            _write_sources(draft, tables, board, room, prefix)
            (draft / bundle.FILE).write_bytes(
                bundle.pack_bundle(grammars, room.book.spellers, room.decoder_bytes, metadata)
            )
            earlier = _earlier_build(folder, draft)
            readme = render("README.md", board=board, room=room, name=prefix)
            for title, text in {"README.md": readme, **papers}.items():
                _write(draft / earlier.name_for(title), text)
            written = {
                path.relative_to(draft).as_posix(): digest_of(path) for path in draft.rglob("*") if path.is_file()
            }
            _compile(draft, tables, earlier, written)
            manifest = {
                "format": FORMAT,
                "version": VERSION,
                "board": board.name,
                "system": board.system,
                "emulator": board.emulator,
                "grammars": list(grammars),
                **compiler_settings(draft),
                "lto": board.has_lto,
                "prefix": None if prefix == DEFAULT else prefix,
                **_main_sizes(draft, board, room, prefix),
                "head_unit": _checked_sizes(unit, board) if (unit := draft / "head-unit.elf").exists() else None,
                "decoder_memory_bytes": room.decoder_bytes,
                "nbest": room.nbest,
                "audio": room.audio and room.audio._asdict(),
                "table_bytes": {name: values.nbytes for name, _, values in distinct_arrays(tables)},
                **notes,
            }
            budget.check(manifest)
            _install(draft, manifest, written, earlier)
    except OSError as error:
        raise CodegenError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from error
    return Build(folder, manifest)


def _image_name(grammar: int) -> str:
    return f"tables-{grammar + 1}.bin" if grammar else "tables.bin"


def _write(path: Path, text: str) -> None:
    """The same bytes on every platform."""
    path.write_bytes(text.encode())


def _write_sources(draft: Path, grammars: list[Tables], board: Board, room: Room, prefix: str) -> None:
    copies = {"decoder" / name: path for name, path in sources.decoder_files().items()}
    copies |= {Path("board", path.name): path for folder in board.folders for path in folder.glob("*")}
    for tree in ("apps", "common"):
        paths = {path.relative_to(sources.FIRMWARE): path for path in (sources.FIRMWARE / tree).rglob("*")}
        copies |= {copy: path for copy, path in paths.items() if not board.is_linux or copy.as_posix() in linux.SOURCES}
    for copy, path in copies.items():
        if path.suffix in (".c", ".h", ".S", ".ld"):
            (draft / copy).parent.mkdir(parents=True, exist_ok=True)
            (draft / copy).write_bytes(path.read_bytes())
    if prefix != DEFAULT:
        _rename_decoder(draft / "decoder", prefix)
    for file in ("Makefile", "CMakeLists.txt"):
        _write(draft / file, render(file, board=board, room=room, name=prefix))
    facts = {"room": room, "count": len(grammars), "layout": table_layout(), "linked_as": prefix}
    facts["slot_names"] = identifiers(slot.name for slot in room.book.slots)
    for name in {DEFAULT, prefix}:
        _write(draft / f"{name}_tables.h", render("dashvox_tables.h", name=name, **facts))
    _write(draft / "dashvox_tables.c", tables_source(grammars))
    if room.book.spellers:
        _write(draft / "decoder/spellers.c", spellers_source(room.book))
    for file, text in linux.package_files(draft, prefix, bool(room.book.spellers)).items() if board.is_linux else ():
        (draft / file).parent.mkdir(parents=True, exist_ok=True)
        _write(draft / file, text)
    for number, tables in enumerate(grammars):
        (draft / _image_name(number)).write_bytes(pack_image(tables))


def _rename_decoder(decoder: Path, prefix: str) -> None:
    symbols = decoder_symbols(path.read_text("utf-8") for path in decoder.rglob("*.[ch]"))
    _write(decoder / "prefix.h", render("prefix.h", name=prefix, symbols=symbols))
    header, guard = decoder / "dashvox.h", "#define DASHVOX_H\n"
    _write(header, header.read_text("utf-8").replace(guard, f'{guard}\n#include "prefix.h"\n'))


def _earlier_build(folder: Path, draft: Path) -> Earlier:
    try:
        return Earlier(folder, open_build(folder).manifest["version"])
    except CodegenError:
        earlier = Earlier(folder, None)
    names = [*sorted(path.name for path in draft.iterdir()), "manifest.json", *_IMAGE_FILES]
    if not earlier.has_record and (taken := [name for name in names if (folder / name).exists()]):
        raise CodegenError(
            f"{folder}: holds {taken[0]}, but is not an earlier build; choose a new folder, or remove this one"
        )
    return earlier


def _compile(draft: Path, tables: list[Tables], earlier: Earlier, written: Digests) -> None:
    kept, source = earlier.survey({**written, "manifest.json": None}), draft / "dashvox_tables.c"
    earlier.lend(kept, draft)
    plain = source.read_bytes()
    _write(source, tables_source(tables, terse=True))
    try:
        make(draft, "--file=Makefile")
    except CodegenError as error:
        if theirs := kept.edited + [name for name in kept.added if "/" in name]:
            raise CodegenError(f"{earlier.folder}: does not build with your {', '.join(theirs)}; {error}") from error
        raise
    source.write_bytes(plain)


def _install(draft: Path, manifest: dict[str, Any], written: Digests, earlier: Earlier) -> None:
    """The folder is looked at anew, as the user may have saved a file meanwhile. The manifest learns what was kept."""
    images = [*_IMAGE_FILES, *(path.relative_to(draft).as_posix() for path in Build(draft, manifest).libraries)]
    written = {**written, **{name: digest_of(draft / name) for name in images if (draft / name).exists()}}
    kept = earlier.survey({**written, "manifest.json": None})
    named = kept._replace(set_aside=[f"{earlier.aside()}/{name}" for name in kept.set_aside])._asdict()
    manifest["kept"] = {key: [os.fsencode(name).decode(errors="replace") for name in named[key]] for key in named}
    _write(draft / "manifest.json", json.dumps(manifest, indent=2, ensure_ascii=False) + "\n")
    earlier.replace(draft, {**written, "manifest.json": digest_of(draft / "manifest.json")}, kept)


def _call_graph(elf: Path, firmware: Firmware, board: Board) -> CallGraph:
    """GCC's own, where GNU ld's map names the objects and link-time optimisation has not changed their code."""
    objects = re.findall(r"(?m)^LOAD (\S+\.c)\.o$", elf.with_suffix(".map").read_text("utf-8", "replace"))
    graphs = [elf.parent / f"{name}.ci" for name in objects]
    if graphs and not board.has_lto and all(path.is_file() for path in graphs):
        return read_call_graphs(graphs)
    listing = run_tool([f"{board.toolchain}objdump", "-d", "--no-show-raw-insn", elf.name], elf.parent)
    return read_listing(listing, {name for _, name in firmware.functions})


def _main_sizes(draft: Path, board: Board, room: Room, prefix: str) -> dict[str, Any]:
    if not board.is_linux:
        return _checked_sizes(draft / "firmware.elf", board)
    memory = {
        "memory": room.decoder_bytes,
        "converter_memory": room.converter_bytes,
        "canceller_memory": room.canceller_bytes,
        "contacts": room.book.list_bytes,
    }
    return linux.checked_library_sizes(draft / linux.library_names(prefix)[1], memory)


def _checked_sizes(elf: Path, board: Board) -> dict[str, Any]:
    firmware, image = read_firmware(elf), elf.stem
    if forbidden := firmware.forbidden_symbols():
        raise CodegenError(f"the firmware links {', '.join(forbidden)}; remove the heap or floating-point use")
    stack = worst_stack_bytes(_call_graph(elf, firmware, board), has_interrupts=image == "head-unit")
    if stack > firmware.variables["stack"]:
        raise CodegenError(f"the {image} may use {stack} bytes of stack; raise STACK_BYTES in the linker script")
    sizes = {"flash_bytes": len(firmware.flash), "ram_bytes": firmware.ram_bytes, "worst_stack_bytes": stack}
    return sizes | {"variable_bytes": firmware.variables}
