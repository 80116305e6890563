/* Start-up for an ARMv7-A core. The data cache needs the MMU, which maps all addresses one to one. */
#ifndef DRAM_START
#define DRAM_START 0x60000000
#define DRAM_END 0xA0000000
#endif

    .syntax unified
    .arm
    .section .vectors, "ax"
    .global reset
    .balign 32
sections:                      /* of 1 MiB. As an entry, the first branch maps nothing; so a null pointer faults */
    b sections + 0x4008
    .set address, 1 << 20
    .rept 4095
    .if address >= DRAM_START && address < DRAM_END
    .word address | 0x1C0E     /* normal memory, write-back */
    .else
    .word address | 0x0C16     /* a device, never executed */
    .endif
    .set address, address + (1 << 20)
    .endr
    nop
    nop
    b reset

    .balign 32
vectors:
    b reset
    .rept 3
    b fault
    .endr
    b data_fault
    b fault
    b interrupt
    b fault

reset:
    cpsid if, #0x13
    mrc p15, 0, r0, c0, c0, 5  /* MPIDR: only the first core runs */
    lsls r0, r0, #8
    bne park
    ldr r0, =vectors
    mcr p15, 0, r0, c12, c0, 0 /* VBAR */
#ifdef __ARM_FP
    mov r0, #0xF << 20
    mcr p15, 0, r0, c1, c0, 2  /* CPACR: allow NEON */
    isb
    mov r0, #1 << 30
    vmsr fpexc, r0             /* and switch it on */
#endif
    ldr sp, =stack_top
    mrc p15, 0, r7, c1, c0, 0  /* SCTLR */
    bic r7, r7, #1 << 13       /* the vectors are at VBAR */
    tst r7, #1                 /* a boot loader's MMU stays */
    bne run

    ldr r6, =sections          /* nor is it set up if this image lies outside DRAM, or off a 16 KiB border */
    lsls r0, r6, #18
    bne run
    ldr r0, =DRAM_START
    ldr r1, =DRAM_END - DRAM_START
    sub r2, r6, r0
    sub r3, sp, r0
    cmp r2, r1
    cmplo r3, r1
    bhs run

    mov r0, #0
    mcr p15, 0, r0, c8, c7, 0  /* invalidate the TLB, */
    mcr p15, 0, r0, c7, c5, 0  /* the instruction cache, */
    mcr p15, 0, r0, c7, c5, 6  /* the branch predictor, */
    mcr p15, 2, r0, c0, c0, 0  /* and each line of the first data cache */
    isb
    mrc p15, 1, r1, c0, c0, 0  /* CCSIDR */
    and r5, r1, #7
    add r5, r5, #4             /* where the set's number goes */
    ubfx r3, r1, #3, #10
    clz r8, r3                 /* and the way's */
    ubfx r2, r1, #13, #15
1:  ubfx r3, r1, #3, #10
2:  lsl r4, r2, r5
    orr r4, r4, r3, lsl r8
    mcr p15, 0, r4, c7, c6, 2
    subs r3, r3, #1
    bpl 2b
    subs r2, r2, #1
    bpl 1b

    mcr p15, 0, r0, c2, c0, 2  /* TTBCR: one table */
    mcr p15, 0, r6, c2, c0, 0  /* TTBR0 */
    mov r0, #1
    mcr p15, 0, r0, c3, c0, 0  /* DACR: domain 0 obeys the entries */
    dsb
    isb
    bic r7, r7, #3 << 28       /* which have their plain meaning */
    orr r7, r7, #0x1800        /* instruction cache, branch prediction */
    orr r7, r7, #0x0005        /* data cache, MMU */
run:
    mcr p15, 0, r7, c1, c0, 0
    isb
    b board_run

park:
    wfi
    b park

interrupt:                     /* on the one stack */
    sub lr, lr, #4
    srsdb sp!, #0x13
    cps #0x13
    push {r0-r4, r12, lr}
    mov r4, sp
    bic sp, sp, #7
    bl board_interrupt
    mov sp, r4
    pop {r0-r4, r12, lr}
    rfeia sp!

data_fault:
    sub lr, lr, #4
fault:
    sub r0, lr, #4
    ldr sp, =stack_top
    b board_fault_at

    .text
    .global board_semihost
    .type board_semihost, %function
board_semihost:
    push {r4, lr}              /* on a real core, the trap overwrites lr */
    svc 0x123456
    pop {r4, pc}
    .size board_semihost, . - board_semihost
