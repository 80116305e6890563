"""What a linked firmware image holds."""

import bisect
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from dashvox_codegen.errors import CodegenError

_PREFIX = re.compile(r"^\w+?_(?=dvx_)")  # of a library that was built with one
_ALLOCATOR = re.compile(r"_*(malloc|calloc|realloc|free|memalign|aligned_alloc|sbrk)(_r)?")
_FLOAT_HELPER = re.compile(
    r"__aeabi_(c?[dfh][a-z0-9]+|u?[il]2[df])|__[a-z]+[sdtxh]f([sdtxh][if])?\d?|__gnu_[a-z]2[a-z]_\w+"
)


@dataclass(frozen=True)
class Firmware:
    flash: bytes  # as in firmware.bin
    loaded_bytes: int  # the same without its gaps
    ram_bytes: int  # data, bss and stack
    variables: dict[str, int]  # bytes of each in RAM, and of the stack
    symbols: list[str]
    functions: list[tuple[int, str]]  # by address

    def function_at(self, address: int) -> str:
        place = bisect.bisect_right(self.functions, address, key=lambda function: function[0])
        return self.functions[place - 1][1] if place else "reset"

    def forbidden_symbols(self) -> list[str]:
        """Allocators and floating-point helpers."""
        return sorted({name for name in self.symbols if _ALLOCATOR.fullmatch(name) or _FLOAT_HELPER.fullmatch(name)})


def read_firmware(path: Path) -> Firmware:
    # The ELF library is imported here, so that commands without firmware start fast.
    from elftools.common.exceptions import ELFError
    from elftools.elf.constants import SH_FLAGS
    from elftools.elf.elffile import ELFFile
    from elftools.elf.sections import SymbolTableSection

    try:
        elf = ELFFile(io.BytesIO(path.read_bytes()))
        parts = {s["p_paddr"]: s.data() for s in elf.iter_segments("PT_LOAD") if s["p_filesz"]}
        if boot := elf.get_section_by_name(".boot"):  # stands in for a boot ROM, and is no part of the image
            del parts[boot["sh_addr"]]
        flash = b""
        for address, data in sorted(parts.items()):
            flash = flash.ljust(address - min(parts), b"\0") + data
        writable = SH_FLAGS.SHF_WRITE | SH_FLAGS.SHF_ALLOC
        in_ram = {  # lld does not mark the stack as writable
            number: section["sh_size"]
            for number, section in enumerate(elf.iter_sections())
            if section["sh_flags"] & writable == writable or section.name == ".stack"
        }
        stack = elf.get_section_by_name(".stack")
        symbols = [x for s in elf.iter_sections() if isinstance(s, SymbolTableSection) for x in s.iter_symbols()]
    except OSError as error:
        raise CodegenError(f"{path}: cannot be read ({error.strerror}); run 'dashvox build' again") from error
    except (ELFError, ValueError, OverflowError, MemoryError) as error:
        raise CodegenError(f"{path}: is damaged; run 'dashvox build' again") from error
    functions = sorted(
        (s["st_value"] & ~1, _PREFIX.sub("", s.name)) for s in symbols if s["st_info"]["type"] == "STT_FUNC"
    )
    variables = Counter({"stack": stack["sh_size"] if stack else 0})
    for symbol in symbols:
        variables[symbol.name.partition(".")[0]] += symbol["st_size"] * (symbol["st_shndx"] in in_ram)
    names = [symbol.name.partition("@")[0] for symbol in symbols]  # without the version of one that is imported
    return Firmware(flash, sum(map(len, parts.values())), sum(in_ram.values()), dict(+variables), names, functions)
