"""The output folder of a build: sources that build by themselves, the firmware, and a manifest."""

import json
import shutil
import signal
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dashvox_codegen import sources
from dashvox_codegen.boards import Board
from dashvox_codegen.elf import read_firmware
from dashvox_codegen.emit import render, tables_source
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.image import pack_image, unpack_image
from dashvox_codegen.schema import Tables
from dashvox_codegen.toolchain import make, require

FORMAT = "dashvox-build"
VERSION = 1


@dataclass(frozen=True)
class Build:
    folder: Path
    manifest: dict[str, Any]

    @property
    def elf(self) -> Path:
        return self.folder / "firmware.elf"

    def tables(self) -> Tables:
        path = self.folder / "tables.bin"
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
        if manifest["format"] != FORMAT or not all(isinstance(part, str) for part in manifest["emulator"]):
            raise ValueError(manifest["format"])
        if manifest["version"] > VERSION:
            raise CodegenError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
    except OSError as error:
        raise CodegenError(f"{folder}: has no manifest.json; give a folder that 'dashvox build' wrote") from error
    except (ValueError, KeyError, TypeError) as error:
        raise CodegenError(f"{path}: is damaged or not from Dashvox; run 'dashvox build' again") from error
    return Build(folder, manifest)


def write_build(
    folder: Path, tables: Tables, board: Board, memory_bytes: int, nbest: int, notes: Mapping[str, Any]
) -> Build:
    """Nothing in `folder` changes until all is built. Files of other names stay. `notes` go into the manifest."""
    require("make", f"{board.toolchain}gcc")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".dashvox-", dir=folder if folder.is_dir() else folder.parent) as name:
            draft = Path(name) / "new"
            _write_sources(draft, tables, board, memory_bytes, nbest)
            _refuse_to_overwrite(folder, draft)
            make(draft)
            shutil.rmtree(draft / "obj")
            manifest = {
                "format": FORMAT,
                "version": VERSION,
                "board": board.name,
                "emulator": board.emulator,
                **_checked_sizes(draft / "firmware.elf"),
                "decoder_memory_bytes": memory_bytes,
                "nbest": nbest,
                "table_bytes": tables.sizes(),
                **notes,
            }
            (draft / "manifest.json").write_text(json.dumps(manifest, indent=2, ensure_ascii=False) + "\n", "utf-8")
            _move_into(folder, draft, Path(name) / "old")
    except OSError as error:
        raise CodegenError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from error
    return Build(folder, manifest)


def _write_sources(draft: Path, tables: Tables, board: Board, memory_bytes: int, nbest: int) -> None:
    trees = [("decoder", sources.DECODER), *(("board", folder) for folder in board.folders)]
    for name, tree in [*trees, *((name, sources.FIRMWARE / name) for name in ("apps", "common"))]:
        for path in sorted(tree.glob("*") if name == "board" else tree.rglob("*")):
            if path.suffix in (".c", ".h", ".S", ".ld"):
                copy = draft / name / path.relative_to(tree)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
    for name in ("Makefile", "README.md", "dashvox_tables.h"):
        (draft / name).write_text(render(name, board=board, memory_bytes=memory_bytes, nbest=nbest), "utf-8")
    (draft / "dashvox_tables.c").write_text(tables_source(tables), "utf-8")
    (draft / "tables.bin").write_bytes(pack_image(tables))


def _refuse_to_overwrite(folder: Path, draft: Path) -> None:
    names = sorted(path.name for path in draft.iterdir())
    if taken := [
        name for name in [*names, "manifest.json", "firmware.elf", "firmware.bin"] if (folder / name).exists()
    ]:
        try:
            open_build(folder)
        except CodegenError:
            raise CodegenError(
                f"{folder}: holds {taken[0]}, but is not an earlier build; choose a new folder, or remove this one"
            ) from None


def _checked_sizes(elf: Path) -> dict[str, int]:
    firmware = read_firmware(elf)
    if forbidden := firmware.forbidden_symbols():
        raise CodegenError(f"the firmware links {', '.join(forbidden)}; remove the heap or floating-point use")
    return {"flash_bytes": len(firmware.flash), "ram_bytes": firmware.ram_bytes}


def _move_into(folder: Path, draft: Path, bin_: Path) -> None:
    """A few renames, which an interrupt waits for."""
    bin_.mkdir()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        folder.mkdir(exist_ok=True)
        for path in sorted(draft.iterdir()):
            if (folder / path.name).exists():
                (folder / path.name).rename(bin_ / path.name)
            path.rename(folder / path.name)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
