/* Start-up for a Cortex-M core. The default memory map serves, so the MPU stays off. */
#define SCB 0xE000ED00
#define CPUID 0x00
#define VTOR 0x08
#define CCR 0x14
#define CCSIDR 0x80
#define CSSELR 0x84
#define CPACR 0x88
#define ICIALLU 0x250
#define DCISW 0x260
#define CPDLPSTATE 0xE001E300

    .syntax unified
    .thumb
    .section .vectors, "ax"
vectors:
    .word stack_top, reset
    .rept 14
    .word fault
    .endr
    .rept 48
    .word board_interrupt
    .endr

    .global reset
    .type reset, %function
reset:
    ldr r0, =SCB
    ldr r1, =vectors
    str r1, [r0, #VTOR]
    ldr r1, =stack_top         /* a boot loader may have jumped here */
    mov sp, r1
#if __ARM_ARCH >= 8
    ldr r1, =stack_bottom
    msr msplim, r1
#endif
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    mov r1, #0xF << 20         /* the compiler may use these registers for integers too */
    str r1, [r0, #CPACR]
#endif
#ifndef __ARM_FEATURE_UNALIGNED
    ldr r1, [r0, #CCR]         /* the code was compiled to make no unaligned access, so let one fault */
    orr r1, r1, #1 << 3
    str r1, [r0, #CCR]
#endif
    ldr r1, [r0, #CPUID]
    ubfx r1, r1, #4, #12
    mov r7, #3 << 16           /* both caches, on the M7 */
    movw r2, #0xC27
    cmp r1, r2
    beq caches
    mov r7, #11 << 16          /* and the loop cache, from the M55 on */
    movw r2, #0xD22
    cmp r1, r2
    blo run
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    ldr r2, =CPDLPSTATE        /* ELPSTATE, as in CMSIS: an idle Helium unit stops its clock, and keeps its power */
    ldr r1, [r2]
    bic r1, r1, #3 << 4
    orr r1, r1, #1 << 4
    str r1, [r2]
#endif

caches:
    ldr r6, [r0, #CCR]
    movs r1, #0
    str r1, [r0, #ICIALLU]
    str r1, [r0, #CSSELR]      /* the data cache */
    dsb
    tst r6, #1 << 16           /* if it is on already, its lines are valid */
    bne enable
    ldr r1, [r0, #CCSIDR]
    ubfx r2, r1, #13, #15      /* sets and ways, each less one */
1:  ubfx r3, r1, #3, #10
2:  lsl r4, r2, #5
    orr r4, r4, r3, lsl #30
    str r4, [r0, #DCISW]
    subs r3, #1
    bpl 2b
    subs r2, #1
    bpl 1b
enable:
    dsb
    isb
    orrs r6, r7
    str r6, [r0, #CCR]
run:
    dsb
    isb
    b board_run

    .type fault, %function
fault:
    ldr r0, [sp, #24]          /* the stacked pc */
    ldr r1, =stack_top
    mov sp, r1
    b board_fault_at

    .text
    .global board_semihost
    .type board_semihost, %function
board_semihost:
    bkpt 0xAB
    bx lr
    .size board_semihost, . - board_semihost
