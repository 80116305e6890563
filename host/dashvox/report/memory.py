"""The flash and RAM of each image of a build, against what it may take."""

import re
from pathlib import Path
from typing import NamedTuple

from dashvox.building.firmware import memory_use
from dashvox_codegen.folder import Build


class Use(NamedTuple):
    used: int  # bytes
    limit: int | None
    source: str  # of the limit
    parts: dict[str, int]


def image_memory(build: Build) -> dict[str, dict[str, Use]]:
    """By image, then "Flash" or "RAM". The limit is the build's budget, or else the size of the board's memory."""
    manifest, images = build.manifest, {}
    for image, sizes in ("firmware", manifest), ("head-unit", manifest.get("head_unit")):
        if sizes:
            regions, uses = _regions(build.folder / f"{image}.map"), {}
            for title, parts in memory_use({**manifest, "variable_bytes": {}, **sizes}).items():
                key, board = f"{title.lower()}_bytes", regions.get(title.upper())
                budget = manifest.get("budget", {}).get(key)
                is_budget = budget is not None and (board is None or budget <= board)
                limit, source = (budget, f"--max-{title.lower()}") if is_budget else (board, "the board's")
                uses[title] = Use(sizes[key], limit, source, parts)
            images[image] = uses
    return images


def _regions(path: Path) -> dict[str, int]:
    """The lengths of the linker script's memory regions, from the link map."""
    try:
        text = path.read_text("utf-8", "replace").partition("Memory Configuration")[2].partition("Linker script")[0]
    except OSError:
        return {}
    return {name: int(length, 16) for name, length in re.findall(r"(?m)^(\w+) +0x\w+ +0x([0-9a-f]+)", text)}
