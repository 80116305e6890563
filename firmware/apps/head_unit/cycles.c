#include "cycles.h"

#define PMCR_ENABLE 1u
#define PMCNTENSET_CYCLES 0x80000000u

#if defined(__aarch64__) && !__STDC_HOSTED__

void cycles_start(void)
{
    __asm__ volatile("msr pmccfiltr_el0, xzr\n msr pmcr_el0, %0\n msr pmcntenset_el0, %1\n isb"
                     :
                     : "r"((uint64_t)PMCR_ENABLE), "r"((uint64_t)PMCNTENSET_CYCLES));
}

uint32_t cycles_now(void)
{
    uint64_t count;
    __asm__ volatile("mrs %0, pmccntr_el0" : "=r"(count));
    return (uint32_t)count;
}

#elif defined(__arm__) && __ARM_ARCH_PROFILE == 'A'

void cycles_start(void)
{
    __asm__ volatile("mcr p15, 0, %0, c9, c12, 0\n mcr p15, 0, %1, c9, c12, 1\n isb"
                     :
                     : "r"(PMCR_ENABLE), "r"(PMCNTENSET_CYCLES));
}

uint32_t cycles_now(void)
{
    uint32_t count;
    __asm__ volatile("mrc p15, 0, %0, c9, c13, 0" : "=r"(count));
    return count;
}

#elif defined(__arm__) && __ARM_ARCH_PROFILE == 'M' && __ARM_ARCH_ISA_THUMB == 2

#include "uart.h"

#define DEMCR AT(0xE000EDFC)
#define DWT_CTRL AT(0xE0001000)
#define DWT_CYCCNT AT(0xE0001004)
#define DWT_LAR AT(0xE0001FB0)

void cycles_start(void)
{
    DEMCR |= 1u << 24;    /* TRCENA */
    DWT_LAR = 0xC5ACCE55; /* a Cortex-M7 may have the unit locked */
    DWT_CTRL |= 1u;       /* CYCCNTENA */
}

uint32_t cycles_now(void)
{
    return DWT_CYCCNT;
}

#else

void cycles_start(void)
{
}

uint32_t cycles_now(void)
{
    return 0;
}

#endif
