"""The deepest that the stack can grow, from a call graph with the size of each function's frame."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dashvox_codegen.errors import CodegenError

INDIRECT = "__indirect_call"
_HELPER_BYTES = 64  # allowed for a routine of libgcc or of the start-up code, which have no graph
_INTERRUPT_ENTRY_BYTES = 160  # the most that any board saves
_ENTRIES = "reset", "board_run", "board_interrupt"


@dataclass(frozen=True)
class CallGraph:
    frames: dict[str, int]  # bytes
    callees: defaultdict[str, set[str]]
    applications: list[str] | None = None  # the functions outside the decoder, if that is known


def read_call_graphs(paths: Iterable[Path]) -> CallGraph:
    """Those that GCC writes beside the objects."""
    frames, callees, applications = dict[str, int](), defaultdict[str, set[str]](set), list[str]()
    for path in paths:
        text = path.read_text("utf-8")
        for name, size, kind in re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \(([^)]+)\)', text):
            if kind == "dynamic":
                raise CodegenError(f"{name} takes an unbounded amount of stack; give it a frame of fixed size")
            frames[name] = int(size)
            applications += [name] * ("apps" in path.parts[-3:])
        for caller, callee in re.findall(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"', text):
            callees[caller].add(callee)
    return CallGraph(frames, callees, applications)


def worst_stack_bytes(graph: CallGraph, has_interrupts: bool) -> int:
    """The decoder calls through a pointer only to the applications' tracers, writers and listeners.

    The first two make no such call. A listener may, but only to a writer. Where inlining may have merged the
    applications with the decoder, any function may be a writer, and any that nothing calls by name a listener.
    """
    frames, callees = graph.frames, graph.callees
    named = {*_ENTRIES, *(callee for own in callees.values() for callee in own)}

    @cache
    def reaches(name: str, goal: str) -> bool:
        return name == goal or any(reaches(callee, goal) for callee in callees[name])

    def may_listen(name: str) -> bool:
        if graph.applications is None:
            return name not in named
        return reaches(name, "dvx_event_json") and not reaches(name, "dvx_feed")

    @cache
    def depth(name: str, nested: bool = False) -> int:
        if name != INDIRECT:
            return frames.get(name, _HELPER_BYTES) + max((depth(callee, nested) for callee in callees[name]), default=0)
        candidates = frames if graph.applications is None else graph.applications
        called = (other for other in candidates if not reaches(other, INDIRECT) or (may_listen(other) and not nested))
        return max((depth(other, True) for other in called), default=0)

    try:
        return depth("board_run") + (_INTERRUPT_ENTRY_BYTES + depth("board_interrupt") if has_interrupts else 0)
    except RecursionError:
        raise CodegenError("the firmware is recursive, so its stack has no bound; remove the recursion") from None
