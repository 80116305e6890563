/* Start-up for an ARMv8-A core at EL1. The MMU maps DRAM one to one, since unaligned loads fault without it. */
    .section .vectors, "ax"
    .global reset
reset:
    adr x0, vectors
    msr vbar_el1, x0
    mov x0, #3 << 20
    msr cpacr_el1, x0          /* allow NEON */
    mov x0, #0xFF
    msr mair_el1, x0           /* attribute 0: normal memory; attribute 1: device */
    ldr x0, =0x803520          /* 32-bit addresses, 4 KiB granule, no upper half */
    msr tcr_el1, x0
    adr x0, blocks
    msr ttbr0_el1, x0
    tlbi vmalle1
    dsb sy
    isb
    mrs x0, sctlr_el1
    mov x1, #0x1005            /* MMU and caches on */
    orr x0, x0, x1
    msr sctlr_el1, x0
    isb
    ldr x0, =stack_top
    mov sp, x0
    b board_run

.macro scratch_registers move
    \move x0, x1, [sp]
    \move x2, x3, [sp, #16]
    \move x4, x5, [sp, #32]
    \move x6, x7, [sp, #48]
    \move x8, x9, [sp, #64]
    \move x10, x11, [sp, #80]
    \move x12, x13, [sp, #96]
    \move x14, x15, [sp, #112]
    \move x16, x17, [sp, #128]
    \move x18, x30, [sp, #144]
.endm

interrupt:
    sub sp, sp, #160
    scratch_registers stp
    bl board_interrupt
    scratch_registers ldp
    add sp, sp, #160
    eret

fault:
    ldr x0, =stack_top
    mov sp, x0
    b board_fault
    .ltorg

    .balign 2048
vectors:
    .irp handler, fault, fault, fault, fault, fault, interrupt, fault, fault
    b \handler
    .balign 128
    .endr
    .rept 8
    b fault
    .balign 128
    .endr

    .balign 4096
blocks:                        /* of 1 GiB: devices, then DRAM */
    .quad 0x0060000000000405, 0x40000701, 0, 0

    .text
    .global board_semihost
    .type board_semihost, %function
board_semihost:
    hlt 0xF000
    ret
    .size board_semihost, . - board_semihost

    .section .note.GNU-stack, "", %progbits
