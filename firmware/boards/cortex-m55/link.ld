/* The image runs in place from the QSPI flash. `.boot` does a boot ROM's job in QEMU, and is not in firmware.bin. */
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
