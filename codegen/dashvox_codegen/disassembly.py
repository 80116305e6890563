"""Stack frames and calls, read from a linked image. It serves where the compiler writes no call graph of that code.

It reads the listings of GNU's and LLVM's objdump, for A32, T32 and A64. A frame is the sum of all that a function
takes from the stack on any path, so it is never too small.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.stack import INDIRECT, CallGraph

_CONDITION = r"(?:eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?"
_LABEL = re.compile(r"(?m)^([0-9a-f]+) <([^$>][^>]*)>:$")
_INSTRUCTION = re.compile(r"(?m)^ *[0-9a-f]+:\s+([a-z][\w.]*)[ \t]*([^@;/\n]*)")
_BRANCH = re.compile(rf"(?:bl?x?{_CONDITION}|[ct]bn?z)(?:\.\w+)?")
_JUMP = re.compile(rf"b[xr]{_CONDITION}")  # to a register
_NUMBER = r"(0x[0-9a-f]+|\d+)"
_REGISTER_BYTES = {"d": 8, "q": 16}


def read_listing(listing: str, functions: set[str]) -> CallGraph:
    """`listing` is what `objdump -d --no-show-raw-insn` prints. Other labels than `functions` are of start-up code."""
    labels = list(_LABEL.finditer(listing))
    starts = {int(label[1], 16): label[2] for label in labels}
    ends = [following.start() for _, following in pairwise(labels)] + [len(listing)]
    frames, callees = defaultdict[str, int](int), defaultdict[str, set[str]](set)
    for label, end in zip(labels, ends, strict=True):
        if (name := label[2]) not in functions:
            continue
        instructions = [(found[1], found[2].strip()) for found in _INSTRUCTION.finditer(listing, label.end(), end)]
        frames[name] = max(frames[name], sum(_taken(name, *instruction) for instruction in instructions))
        callees[name] |= set(_targets(name, instructions, starts))
    return CallGraph(dict(frames), callees)


def _targets(name: str, instructions: list[tuple[str, str]], starts: dict[int, str]) -> Iterator[str]:
    """A jump to the start of another function counts as a call."""
    for mnemonic, operands in instructions:
        if _BRANCH.fullmatch(mnemonic) and (address := re.search(r"(?:0x)?([0-9a-f]+) <", operands)):
            target = starts.get(int(address[1], 16))
            if target and (target != name or mnemonic in ("bl", "blx")):
                yield target
        elif re.fullmatch(rf"bl[xr]{_CONDITION}", mnemonic) or (_JUMP.fullmatch(mnemonic) and operands != "lr"):
            yield INDIRECT


def _taken(name: str, mnemonic: str, operands: str) -> int:
    """Bytes by which an instruction lowers the stack pointer."""
    if mnemonic.startswith(("push", "vpush")) or (re.match(r"v?stm(db|fd)", mnemonic) and operands.startswith("sp!")):
        return sum(map(_range_bytes, re.findall(r"\{(.*)\}", operands)[0].split(",")))
    if lowered := re.search(rf"\[sp, #-{_NUMBER}\]!", operands):
        return int(lowered[1], 0)
    if not (mnemonic.startswith("sub") and re.match(r"sp, (sp, |#|\w+$)", operands)):
        return 0
    if not (amount := re.search(rf"#{_NUMBER}(?:, lsl #(\d+))?$", operands)) or re.search(r", [rxw]\d", operands):
        raise CodegenError(f"{name} takes an unbounded amount of stack; give it a frame of fixed size")
    return int(amount[1], 0) << int(amount[2] or 0)


def _range_bytes(registers: str) -> int:
    """Of one, such as lr, or of several, such as d8-d15."""
    numbers = [int(number) for number in re.findall(r"\d+", registers)] or [0]
    return (numbers[-1] - numbers[0] + 1) * _REGISTER_BYTES.get(registers.strip()[0], 4)
