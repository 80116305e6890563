"""The deepest that the stack can grow, from the call graphs that GCC writes beside the objects."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from dashvox_codegen.errors import CodegenError

_INDIRECT = "__indirect_call"
_HELPER_BYTES = 64  # allowed for a routine of libgcc or of the start-up code, which have no graph
_INTERRUPT_ENTRY_BYTES = 160  # the most that any board saves


def worst_stack_bytes(graphs: Iterable[Path]) -> int:
    """The decoder calls through a pointer only to the applications' tracers and writers, which make no such call."""
    frames: dict[str, int] = {}
    callees: dict[str, set[str]] = defaultdict(set)
    applications = []
    for path in graphs:
        text = path.read_text("utf-8")
        for name, size, kind in re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \(([^)]+)\)', text):
            if kind == "dynamic":
                raise CodegenError(f"{name} takes an unbounded amount of stack; give it a frame of fixed size")
            frames[name] = int(size)
            applications += [name] * ("apps" in path.parts[-3:])
        for caller, callee in re.findall(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"', text):
            callees[caller].add(callee)

    @cache
    def calls_back(name: str) -> bool:
        return name == _INDIRECT or any(map(calls_back, callees[name]))

    @cache
    def depth(name: str) -> int:
        if name == _INDIRECT:
            return max((depth(other) for other in applications if not calls_back(other)), default=0)
        return frames.get(name, _HELPER_BYTES) + max(map(depth, callees[name]), default=0)

    try:
        interrupt = _INTERRUPT_ENTRY_BYTES + depth("board_interrupt") if "uart_open" in frames else 0
        return depth("board_run") + interrupt
    except RecursionError:
        raise CodegenError("the firmware is recursive, so its stack has no bound; remove the recursion") from None
