/* Fixed-point arithmetic. These shifts and products round to nearest, with ties upward; docs/formats.md lists the
 * stages that round down. The tables' ranges rule out any overflow that is not saturated. */
#ifndef DVX_ARITHMETIC_H
#define DVX_ARITHMETIC_H

#include <stdint.h>
#if defined(__ARM_FEATURE_SAT) && !defined(DVX_PORTABLE)
#include <arm_acle.h>
#endif

typedef char dvx_right_shifts_keep_the_sign[(-3 >> 1) == -2 ? 1 : -1];

/* With DVX_PORTABLE, compiled tables serve in either byte order. G2P, profiles and table images do not. */
#if !defined(DVX_PORTABLE) && \
    (defined(__ARM_BIG_ENDIAN) || (defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__))
#error "Dashvox needs a little-endian processor; compile with -mlittle-endian"
#endif

#define DVX_VALUE_LIMIT 8191 /* of normalised frames and features, in Q8 */

/* `bits` is 1 or more. */
static inline int32_t dvx_shift_round(int32_t value, int32_t bits)
{
    return (value + ((int32_t)1 << (bits - 1))) >> bits;
}

static inline int32_t dvx_mul_q31(int32_t value, int32_t factor)
{
    return (int32_t)(((int64_t)value * factor + ((int64_t)1 << 30)) >> 31);
}

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__) && !defined(__ARM_NEON) && !defined(__ARM_FEATURE_MVE) && \
    !defined(DVX_PORTABLE)
#define DVX_DSP
#endif

/* The same as dvx_mul_q31, for a `value` that can be doubled without overflow. */
static inline int32_t dvx_mul_small_q31(int32_t value, int32_t factor)
{
#ifdef DVX_DSP
    int32_t product;
    __asm__("smmulr %0, %1, %2" : "=r"(product) : "r"(2 * value), "r"(factor));
    return product;
#else
    return dvx_mul_q31(value, factor);
#endif
}

static inline int32_t dvx_min(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t dvx_max(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static inline int32_t dvx_abs(int32_t value)
{
    return value < 0 ? -value : value;
}

static inline int32_t dvx_clamp(int32_t value, int32_t low, int32_t high)
{
    return dvx_min(dvx_max(value, low), high);
}

static inline int32_t dvx_to_byte(int32_t value)
{
#if defined(__ARM_FEATURE_SAT) && !defined(DVX_PORTABLE)
    return (int32_t)__usat(value, 8);
#else
    return dvx_clamp(value, 0, 255);
#endif
}

/* The position of the highest bit that is set. `value` is not zero. */
static inline int32_t dvx_top_bit(uint32_t value)
{
#if defined(__GNUC__) && __SIZEOF_INT__ == 4 && !defined(DVX_PORTABLE)
    return 31 - __builtin_clz(value);
#else
    int32_t bit = 0;
    for (int32_t jump = 16; jump; jump /= 2) {
        if (value >> (bit + jump) != 0u) {
            bit += jump;
        }
    }
    return bit;
#endif
}

/* The sine of an angle in units of pi. The error is at most 0.00001. */
static inline int32_t dvx_sine_q30(int32_t half_turns_q16)
{
    const int32_t phase = half_turns_q16 & 0xFFFF, x_q31 = dvx_min(dvx_min(phase, 0x10000 - phase), 0x7FFF) * 0x10000;
    const int32_t square = dvx_mul_q31(x_q31, x_q31);
    const int32_t inner = dvx_mul_q31(85291978 + dvx_mul_q31(-4652626, square), square);
    const int32_t sine = dvx_mul_q31(1686624005 + dvx_mul_q31(inner - 693522166, square), x_q31);
    return half_turns_q16 & 0x10000 ? -sine : sine;
}

static inline int16_t dvx_to_sample(int32_t value)
{
    return (int16_t)dvx_clamp(value, -32768, 32767);
}

static inline int16_t dvx_saturate(int32_t value)
{
    return (int16_t)dvx_clamp(value, -DVX_VALUE_LIMIT, DVX_VALUE_LIMIT);
}

#endif
