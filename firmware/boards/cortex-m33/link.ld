/* The core starts in the secure state, so these are the secure aliases of the board's SSRAMs. */
MEMORY
{
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x38000000, LENGTH = 4M
}
INCLUDE sections.ld
