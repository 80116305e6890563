/* A boot loader, or QEMU, copies the image into DRAM; FLASH is the part that is never written. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x60010000, LENGTH = 0x05FF0000
    RAM (rw) : ORIGIN = 0x66000000, LENGTH = 32M
}
INCLUDE sections.ld
