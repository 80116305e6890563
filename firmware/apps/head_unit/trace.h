/* Checksums of what the decoder holds and computes, so that `dashvox verify` needs no debugger. The manual defines them. */
#ifndef TRACE_H
#define TRACE_H

#include "dashvox_tables.h"
#include "link.h"

/* Counts rows from 0 again, and reports none until trace_checksums or trace_values is called. */
void trace_reset(link_sender *sender);
void trace_checksums(void);
void trace_values(uint8_t stage, uint32_t row);

/* A dvx_tracer. It also takes the streams DVX_STAGE_INPUT and DVX_STAGE_ECHO, in pieces of any size. */
void trace_take(void *user, dvx_stage stage, const void *values, size_t count, int width);

/* Ends the streams' last rows. */
void trace_finish(void);

/* Sends the checksums that are waiting. */
void trace_flush(void);

/* Each adds to the message that is being sent: every stage's latest checksum; a checksum for every table. */
void trace_add_totals(void);
void trace_add_tables(const dvx_tables *tables);

/* Continues a CRC-32, which starts from 0. */
uint32_t trace_crc(uint32_t crc, const void *data, size_t size);

#endif
