"""A head unit whose ring is certain to overflow.

A flood of messages is not enough. QEMU passes bytes to the UART in one thread and runs the processor in another, so the
host's scheduler decides whether the bytes arrive faster than they are decoded.
"""

import shutil
from pathlib import Path

from dashvox_codegen.toolchain import make

HELD_BYTES = 12_000


def held_build(build: Path, folder: Path) -> Path:
    """Copies `build` to `folder`. Its head unit takes nothing from the ring until HELD_BYTES have arrived."""
    shutil.copytree(build, folder)
    (folder / "board/uart.c").rename(folder / "board/driver.inc")
    wrapper = (Path(__file__).parent / "firmware/held_uart.c").read_text("utf-8")
    (folder / "board/uart.c").write_text(f"#define HELD_BYTES {HELD_BYTES}\n{wrapper}", "utf-8")
    make(folder, "./head-unit.elf")
    return folder
