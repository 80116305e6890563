/* Loads and stores that move their pointer on by a number of values, for NEON and Helium. 32-bit NEON has no offsets,
 * and GCC would work each address out anew; so it gets assembly. */
#ifndef DVX_STRIDES_H
#define DVX_STRIDES_H

#if defined(DVX_NEON) && defined(__arm__) && !defined(__clang__) && defined(__OPTIMIZE__)
static inline int32x4_t load_on(const int32_t **place, int32_t stride)
{
    int32x4_t values;
    __asm__ volatile("vld1.32 {%q0}, [%1], %2" : "=w"(values), "+r"(*place) : "r"(4 * stride) : "memory");
    return values;
}

static inline void store_on(int32_t **place, int32_t stride, int32x4_t values)
{
    __asm__ volatile("vst1.32 {%q1}, [%0], %2" : "+r"(*place) : "w"(values), "r"(4 * stride) : "memory");
}
#else
static inline int32x4_t load_on(const int32_t **place, int32_t stride)
{
    const int32x4_t values = vld1q_s32(*place);
    *place += stride;
    return values;
}

static inline void store_on(int32_t **place, int32_t stride, int32x4_t values)
{
    vst1q_s32(*place, values);
    *place += stride;
}
#endif

#ifdef DVX_HELIUM
static inline uint8x16_t next_u8(const uint8_t **place)
{
    uint8x16_t values;
#if !defined(__clang__) && defined(__OPTIMIZE__) /* GCC 12 would work out each address by itself */
    __asm__ volatile("vldrb.8 %q0, [%1], #16" : "=w"(values), "+r"(*place) : : "memory");
#else
    values = vld1q_u8(*place);
    *place += 16;
#endif
    return values;
}
#endif

#endif
