/* Start-up for an ARMv8-A core, entered at any level; it runs at EL1. The MMU maps DRAM one to one. */
    .section .vectors, "ax"
    .global reset
reset:
    msr daifset, #15
    mrs x0, mpidr_el1          /* only the first core runs */
    tst x0, #0xFFFFFF
    b.ne park
    mrs x0, id_aa64pfr0_el1
    ubfx x4, x0, #24, #4       /* not 0 with a GICv3 */
    mov x5, #0xF               /* ICC_SRE: its registers are on, for the lower levels too */
    mov x2, #0x3C5             /* SPSR: EL1, with its own stack and all masked */
    adr x3, at_el1
    mrs x0, CurrentEL
    cmp x0, #2 << 2
    b.lo at_el1
    ldr x1, =0x30D00800        /* the reserved bits, and all else off */
    msr sctlr_el1, x1
    b.eq at_el2

    mrs x0, midr_el1
    ubfx x0, x0, #4, #12
    cmp x0, #0xD03
    b.ne 1f
    mrs x0, s3_1_c15_c2_1      /* the A53's CPUECTLR.SMPEN must be set before its caches are on */
    orr x0, x0, #1 << 6
    msr s3_1_c15_c2_1, x0
1:  msr cptr_el3, xzr
    mov x0, #0x430             /* EL1 is secure, and has 64 bits */
    msr scr_el3, x0
    cbz x4, 2f
    msr icc_sre_el3, x5
2:  msr spsr_el3, x2
    msr elr_el3, x3
    eret

at_el2:
    mov x0, #1 << 31           /* EL1 has 64 bits, and nothing is trapped */
    msr hcr_el2, x0
    mov x0, #0x33FF
    msr cptr_el2, x0
    msr vttbr_el2, xzr
    cbz x4, 1f
    msr icc_sre_el2, x5
    isb
    msr ich_hcr_el2, xzr
1:  msr spsr_el2, x2
    msr elr_el2, x3
    eret

park:
    wfi
    b park

at_el1:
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
    mrs x0, elr_el1
    b board_fault_at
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
