/* Arm's interrupt controller at GIC. Version 2 needs GIC_CPU; with GIC_REDISTRIBUTOR, version 3 serves too. */
#ifndef GIC_H
#define GIC_H

#include <stdbool.h>

#include "uart.h"

enum { GIC_GROUPS = 0x080, GIC_ENABLE = 0x100, GIC_TARGETS = 0x800, GIC_MODIFIERS = 0xD00, GIC_ROUTES = 0x6000 };
enum { GIC_MASK = 0x04, GIC_ACKNOWLEDGE = 0x0C, GIC_END = 0x10, GIC_WAKER = 0x14, GIC_ANY_PRIORITY = 0xF0 };

#ifdef GIC_REDISTRIBUTOR
#define GIC_READ(name, value) __asm__ volatile("mrs %0, " name : "=r"(value) : : "memory")
#define GIC_WRITE(name, value) __asm__ volatile("msr " name ", %0\n\tisb" : : "r"((uint64_t)(value)) : "memory")

IN_INTERRUPT static inline bool gic_is_version_3(void)
{
    uint64_t features;
    GIC_READ("id_aa64pfr0_el1", features);
    return features >> 24 & 15;
}

static inline void gic_control(uint32_t value)
{
    AT(GIC) = value;
    while (AT(GIC) >> 31)
        continue;
}

/* The interrupt joins group 1 of the state that the core is in. Only the secure state can set a modifier. */
static inline void gic_open_version_3(uint32_t interrupt)
{
    const uint32_t word = interrupt / 32 * 4, bit = 1u << interrupt % 32, routed = 0x30;
    gic_control(routed);
    AT(GIC_REDISTRIBUTOR + GIC_WAKER) &= ~2u;
    while (AT(GIC_REDISTRIBUTOR + GIC_WAKER) & 4)
        continue;
    AT(GIC + GIC_MODIFIERS + word) = bit;
    const bool secure = AT(GIC + GIC_MODIFIERS + word) & bit;
    AT(GIC + GIC_GROUPS + word) = secure ? 0 : bit;
    AT(GIC + GIC_ROUTES + 8 * interrupt) = 0; /* to the first core */
    AT(GIC + GIC_ROUTES + 8 * interrupt + 4) = 0;
    AT(GIC + GIC_ENABLE + word) = bit;
    gic_control(routed | (secure ? 4 : 2));
    GIC_WRITE("icc_sre_el1", 7);
    GIC_WRITE("icc_pmr_el1", GIC_ANY_PRIORITY);
    GIC_WRITE("icc_igrpen1_el1", 1);
}
#endif

static inline void gic_open(uint32_t interrupt)
{
#ifdef GIC_REDISTRIBUTOR
    if (gic_is_version_3()) {
        gic_open_version_3(interrupt);
        return;
    }
#endif
    AT(GIC + GIC_TARGETS + interrupt / 4 * 4) = 0x01010101; /* to the first core */
    AT(GIC + GIC_ENABLE + interrupt / 32 * 4) = 1u << interrupt % 32;
    AT(GIC) = 1;
    AT(GIC_CPU + GIC_MASK) = GIC_ANY_PRIORITY;
    AT(GIC_CPU) = 1;
}

IN_INTERRUPT static inline uint32_t gic_acknowledge(void)
{
#ifdef GIC_REDISTRIBUTOR
    uint64_t interrupt;
    if (gic_is_version_3()) {
        GIC_READ("icc_iar1_el1", interrupt);
        return (uint32_t)interrupt;
    }
#endif
    return AT(GIC_CPU + GIC_ACKNOWLEDGE);
}

IN_INTERRUPT static inline void gic_end(uint32_t interrupt)
{
#ifdef GIC_REDISTRIBUTOR
    if (gic_is_version_3()) {
        GIC_WRITE("icc_eoir1_el1", interrupt);
        return;
    }
#endif
    AT(GIC_CPU + GIC_END) = interrupt;
}

#endif
