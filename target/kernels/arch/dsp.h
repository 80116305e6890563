/* What the twins for the DSP instructions share. */
#ifndef DVX_DSP_H
#define DVX_DSP_H

#include <arm_acle.h>

static inline int32_t word_at(const void *place)
{
    return (int32_t)dvx_load_word(place);
}

/* Two samples, which need not start a word. */
static inline int32_t pair_at(const int16_t *place)
{
#ifdef DVX_STRICT_ALIGNMENT
    return (int32_t)((uint16_t)place[0] | (uint32_t)(uint16_t)place[1] << 16);
#else
    int32_t pair;
    dvx_copy(&pair, place, sizeof pair);
    return pair;
#endif
}

/* Keeps the compiler from loading far ahead, which runs it out of registers. */
#define IN_THIS_ORDER() __asm__ volatile("" : : : "memory")

static inline int32_t upper_product(int32_t doubled, int32_t factor_q31)
{
    int32_t product;
    __asm__ volatile("smmulr %0, %1, %2" : "=r"(product) : "r"(doubled), "r"(factor_q31));
    return product;
}

static inline int32_t add_upper_product(int32_t sum, int32_t doubled, int32_t factor_q31)
{
    __asm__ volatile("smmlar %0, %1, %2, %0" : "+r"(sum) : "r"(doubled), "r"(factor_q31));
    return sum;
}

#endif
