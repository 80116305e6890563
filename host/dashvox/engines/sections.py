"""The bytes of an ELF file that go into a board's memory."""

import io
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError


class Section(NamedTuple):
    address: int  # where it is stored, which for variables is not where they live
    name: str
    data: bytes


def loaded_sections(path: Path) -> list[Section]:
    """By address."""
    # The ELF library is imported here, so that commands without firmware start fast.
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    try:
        elf = ELFFile(io.BytesIO(path.read_bytes()))
        return sorted(
            Section(segment["p_paddr"] + section["sh_offset"] - segment["p_offset"], section.name, section.data())
            for section in elf.iter_sections()
            if section["sh_size"] and section["sh_type"] != "SHT_NOBITS"
            for segment in elf.iter_segments("PT_LOAD")
            if segment.section_in_segment(section)
        )
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); run 'dashvox build' again") from error
    except (ELFError, ValueError, OverflowError, MemoryError) as error:
        raise DashvoxError(f"{path}: is damaged; run 'dashvox build' again") from error
