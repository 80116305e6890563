/* A boot loader, or QEMU, copies the image into DRAM; FLASH is the part that is never written. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x40080000, LENGTH = 0x05F80000
    RAM (rw) : ORIGIN = 0x46000000, LENGTH = 32M
}
INCLUDE sections.ld
