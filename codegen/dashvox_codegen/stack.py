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
    """The decoder calls through a pointer only to the applications' tracers, writers and listeners.

    The first two make no such call. A listener may, but only to a writer.
    """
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
    def reaches(name: str, goal: str) -> bool:
        return name == goal or any(reaches(callee, goal) for callee in callees[name])

    def may_be_called_back(name: str, nested: bool) -> bool:
        listens = reaches(name, "dvx_event_json") and not reaches(name, "dvx_feed")
        return not reaches(name, _INDIRECT) or (listens and not nested)

    @cache
    def depth(name: str, nested: bool = False) -> int:
        if name != _INDIRECT:
            return frames.get(name, _HELPER_BYTES) + max((depth(callee, nested) for callee in callees[name]), default=0)
        called = (other for other in applications if may_be_called_back(other, nested))
        return max((depth(other, True) for other in called), default=0)

    try:
        interrupt = _INTERRUPT_ENTRY_BYTES + depth("board_interrupt") if "uart_open" in frames else 0
        return depth("board_run") + interrupt
    except RecursionError:
        raise CodegenError("the firmware is recursive, so its stack has no bound; remove the recursion") from None
