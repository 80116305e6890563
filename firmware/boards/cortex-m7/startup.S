/* Start-up for a Cortex-M core. */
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
    ldr r0, =0xE000ED08
    ldr r1, =vectors
    str r1, [r0]               /* VTOR */
#ifdef __ARM_FEATURE_MVE
    mov r1, #0xF << 20
    str r1, [r0, #0x80]        /* CPACR: allow Helium */
    dsb
    isb
#endif
    b board_run

    .type fault, %function
fault:
    ldr r0, =stack_top
    mov sp, r0
    b board_fault

    .text
    .global board_semihost
    .type board_semihost, %function
board_semihost:
    bkpt 0xAB
    bx lr
    .size board_semihost, . - board_semihost
