/* Included by every board's linker script, which defines the regions FLASH and RAM. */
ENTRY(reset)
PROVIDE(STACK_BYTES = 4096);

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) } > FLASH
    .rodata : ALIGN(16) { *(.rodata*) . = ALIGN(16); } > FLASH
    code_start = ADDR(.text); code_end = ADDR(.text) + SIZEOF(.text);
    constants_start = ADDR(.rodata); constants_end = ADDR(.rodata) + SIZEOF(.rodata);

    /* Lowest in RAM, so that an overflow cannot silently change the decoder's memory. */
    .stack (NOLOAD) : ALIGN(16) { stack_bottom = .; . += STACK_BYTES; stack_top = .; } > RAM
    .data : ALIGN(16) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    data_image = LOADADDR(.data);
    .bss (NOLOAD) : ALIGN(16) { bss_start = .; *(.bss*) *(COMMON) bss_end = .; *(.noinit*) } > RAM

    /DISCARD/ : { *(.ARM.exidx*) *(.ARM.extab*) *(.eh_frame*) *(.note*) }
}
ASSERT(stack_top - stack_bottom >= 1024, "the stack has less than 1 KiB; raise STACK_BYTES in the linker script")
