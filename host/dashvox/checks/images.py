"""Whether the files that go into a board, `.bin` and `.hex`, hold the bytes of the `.elf` that the proof runs."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dashvox.engines.sections import loaded_sections
from dashvox.errors import DashvoxError
from dashvox_codegen.elf import read_firmware

Runs = list[tuple[int, bytearray]]  # of bytes at consecutive addresses
_DATA, _END, _SEGMENT, _LINEAR = 0, 1, 2, 4  # types of records of Intel HEX
_REMEDY = "run 'dashvox build' again"


def image_problems(elf: Path, needs_hex: bool = True) -> Iterator[str]:
    for suffix, difference in ((".bin", _binary_difference), (".hex", _hex_difference)):
        path = elf.with_suffix(suffix)
        if suffix == ".hex" and not needs_hex and not path.exists():
            continue
        try:
            if detail := difference(path, elf):
                yield f"{path}: differs from {elf.name} {detail}; {_REMEDY}"
        except OSError as error:
            yield f"{path}: cannot be read ({error.strerror}); {_REMEDY}"
        except DashvoxError as error:
            yield str(error)


def _binary_difference(path: Path, elf: Path) -> str | None:
    binary, flash = path.read_bytes(), read_firmware(elf).flash
    if binary == flash:
        return None
    at = _first_unequal(binary, flash)
    return "in its length" if at is None else f"at byte {at}: {binary[at]} against {flash[at]}"


def _hex_difference(path: Path, elf: Path) -> str | None:
    found, expected = _runs(_hex_records(path)), _runs((own.address, own.data) for own in loaded_sections(elf))
    for (address, data), (due, flash) in zip(found, expected, strict=False):
        if address != due:
            return f"at address {min(address, due):#x}, which only one of them has"
        if (at := _first_unequal(data, flash)) is not None:
            return f"at address {address + at:#x}: {data[at]} against {flash[at]}"
    return None if found == expected else "in its length"


def _first_unequal(a: bytes | bytearray, b: bytes | bytearray) -> int | None:
    size = min(len(a), len(b))
    unequal = np.frombuffer(a, np.uint8, size) != np.frombuffer(b, np.uint8, size)
    return int(unequal.argmax()) if unequal.any() else None


def _runs(parts: Iterable[tuple[int, bytes]]) -> Runs:
    runs: Runs = []
    for address, data in sorted(parts):
        if not runs or runs[-1][0] + len(runs[-1][1]) != address:
            runs.append((address, bytearray()))
        runs[-1][1].extend(data)
    return runs


def _hex_records(path: Path) -> Iterator[tuple[int, bytes]]:
    base, ended = 0, False
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        if not (line := line.strip()):
            continue
        try:
            record = bytes.fromhex(line[1:].decode("ascii"))
        except ValueError:
            record = b""
        if ended or line[:1] != b":" or len(record) < 5 or len(record) != record[0] + 5 or sum(record) % 256:
            raise DashvoxError(f"{path}, line {number}: is no valid record of Intel HEX; {_REMEDY}")
        kind, data = record[3], record[4:-1]
        if kind == _DATA and data:
            yield base + int.from_bytes(record[1:3], "big"), data
        elif kind in (_SEGMENT, _LINEAR):
            base = int.from_bytes(data, "big") << (4 if kind == _SEGMENT else 16)
        ended = kind == _END
    if not ended:
        raise DashvoxError(f"{path}: is empty or cut short; {_REMEDY}")
