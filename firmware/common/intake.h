/* From the frames that the hardware gives, to the samples that the decoder takes. One file of an application includes
 * this. A build with no --channels, --rate or --samples has none of it. */
#ifndef INTAKE_H
#define INTAKE_H

#include "dashvox_tables.h"

#if DASHVOX_CONVERTER_BYTES
#define INTAKE_PIECE (DASHVOX_RATE / 125) /* frames that are converted at a time */

/* Takes what the stage DVX_STAGE_INPUT or DVX_STAGE_ECHO gave. That of INTAKE_LAST_STAGE is for the decoder. */
typedef void intake_sink(dvx_stage stage, const int16_t *samples, size_t count);

static unsigned char converter_memory[DASHVOX_CONVERTER_BYTES];
static dvx_converter *converter;
static int16_t converted[DVX_CONVERTED(INTAKE_PIECE, DASHVOX_RATE) * (1 + DASHVOX_PLAYED)];

#if DASHVOX_PLAYED
#define INTAKE_LAST_STAGE DVX_STAGE_ECHO
static unsigned char canceller_memory[DASHVOX_CANCELLER_BYTES];
static dvx_canceller *canceller;
static int16_t cleaned[2 * DVX_ECHO_BLOCK];
#else
#define INTAKE_LAST_STAGE DVX_STAGE_INPUT
#endif

/* Forgets all, the echo's path too. */
static inline void intake_start(void)
{
    const dvx_format format = {DASHVOX_RATE, DASHVOX_ENCODING, DASHVOX_CHANNELS};
    dvx_converter_init(&converter, converter_memory, sizeof converter_memory, &format);
#if DASHVOX_PLAYED
    dvx_canceller_init(&canceller, canceller_memory, sizeof canceller_memory, &dashvox_tables, DASHVOX_PLAYED);
#endif
}

static inline void intake_take(const uint8_t *frames, size_t count, intake_sink *sink)
{
    for (size_t taken; count; count -= taken, frames += taken * DASHVOX_FRAME_BYTES) {
        taken = count < INTAKE_PIECE ? count : INTAKE_PIECE;
        const size_t made = dvx_convert(converter, frames, taken, converted);
        sink(DVX_STAGE_INPUT, converted, made * (1 + DASHVOX_PLAYED));
#if DASHVOX_PLAYED
        sink(DVX_STAGE_ECHO, cleaned, dvx_cancel(canceller, converted, made, cleaned));
#endif
    }
}

static inline void intake_finish(intake_sink *sink)
{
#if DASHVOX_PLAYED
    sink(DVX_STAGE_ECHO, cleaned, dvx_cancel_finish(canceller, cleaned));
#else
    (void)sink;
#endif
}

static inline int32_t intake_echo_delay_ms(void)
{
#if DASHVOX_PLAYED
    return dvx_echo_delay_ms(canceller);
#else
    return -1;
#endif
}
#endif

#endif
