/* Start-up for an ARMv7-A core, with the MMU off. */
    .syntax unified
    .arm
    .section .vectors, "ax"
    .global reset
    .balign 32
vectors:
    b reset
    .rept 5
    b fault
    .endr
    b interrupt
    b fault

reset:
    ldr r0, =vectors
    mcr p15, 0, r0, c12, c0, 0 /* VBAR */
    mov r0, #0xF << 20
    mcr p15, 0, r0, c1, c0, 2  /* CPACR: allow NEON */
    isb
    mov r0, #1 << 30
    vmsr fpexc, r0             /* and switch it on */
    ldr sp, =stack_top
    b board_run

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

fault:
    ldr sp, =stack_top
    b board_fault

    .text
    .global board_semihost
    .type board_semihost, %function
board_semihost:
    push {r4, lr}              /* on a real core, the trap overwrites lr */
    svc 0x123456
    pop {r4, pc}
    .size board_semihost, . - board_semihost
