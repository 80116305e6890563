/* The image runs in place from the QSPI flash. `.boot` is the reset vector; the .elf and .hex hold it, and no .bin can. */
MEMORY
{
    ITCM (rx) : ORIGIN = 0x00000000, LENGTH = 512K
    FLASH (rx) : ORIGIN = 0x28000000, LENGTH = 8M
    RAM (rw) : ORIGIN = 0x21000000, LENGTH = 4M
}
SECTIONS
{
    .boot : { LONG(stack_top) LONG(reset | 1) } > ITCM
}
INCLUDE sections.ld
