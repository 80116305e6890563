#include "trace.h"

#include "messages.h"

enum { STAGES = 24, TOKEN_VALUES = 5, STREAM_ROW_VALUES = 256, ENTRY_BYTES = 9, WAITING_ENTRIES = 24 };

static link_sender *line;
static enum { NOTHING, CHECKSUMS_OF_ALL, VALUES_OF_ONE } asked;
static uint8_t asked_stage;
static uint32_t asked_row;

static struct {
    uint32_t rows, running;
} stages[STAGES];

/* The rows of DVX_STAGE_INPUT and DVX_STAGE_ECHO that are not yet full. */
static struct {
    uint32_t count, crc;
} streams[2];

static uint8_t waiting[WAITING_ENTRIES * ENTRY_BYTES];
static size_t waiting_bytes;

uint32_t trace_crc(uint32_t crc, const void *data, size_t size)
{
    static const uint32_t table[16] = {
        0x00000000, 0x1DB71064, 0x3B6E20C8, 0x26D930AC, 0x76DC4190, 0x6B6B51F4, 0x4DB26158, 0x5005713C,
        0xEDB88320, 0xF00F9344, 0xD6D6A3E8, 0xCB61B38C, 0x9B64C2B0, 0x86D3D2D4, 0xA00AE278, 0xBDBDF21C,
    };
    crc = ~crc;
    for (const uint8_t *byte = data; size--; byte++) {
        crc ^= *byte;
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

void trace_reset(link_sender *sender)
{
    line = sender;
    asked = NOTHING;
    waiting_bytes = 0;
    for (size_t stage = 0; stage < STAGES; stage++)
        stages[stage].rows = stages[stage].running = 0;
    streams[0].count = streams[0].crc = streams[1].count = streams[1].crc = 0;
}

void trace_checksums(void)
{
    asked = CHECKSUMS_OF_ALL;
}

void trace_values(uint8_t stage, uint32_t row)
{
    asked = VALUES_OF_ONE;
    asked_stage = stage;
    asked_row = row;
}

void trace_flush(void)
{
    if (waiting_bytes)
        link_send(line, CHECKSUMS, waiting, waiting_bytes);
    waiting_bytes = 0;
}

static void write_entry(uint8_t *entry, size_t stage)
{
    entry[0] = (uint8_t)stage;
    for (int byte = 0; byte < 4; byte++) {
        entry[1 + byte] = (uint8_t)((stages[stage].rows - 1) >> 8 * byte);
        entry[5 + byte] = (uint8_t)(stages[stage].running >> 8 * byte);
    }
}

static void end_row(size_t stage, uint32_t checksum)
{
    stages[stage].running = trace_crc(stages[stage].running, &checksum, sizeof checksum);
    stages[stage].rows++;
    if (asked != CHECKSUMS_OF_ALL)
        return;
    write_entry(waiting + waiting_bytes, stage);
    waiting_bytes += ENTRY_BYTES;
    if (waiting_bytes == sizeof waiting)
        trace_flush();
}

/* A row need not be aligned. */
static uint32_t widened(const uint8_t *values, size_t index, int width)
{
    const size_t size = (size_t)(width < 0 ? -width : width);
    const uint8_t *const bytes = values + index * size;
    uint32_t value = width < 0 && bytes[size - 1] & 0x80 ? UINT32_MAX : 0;
    for (size_t byte = size; byte--;)
        value = value << 8 | bytes[byte];
    return value;
}

/* Continues a row's CRC over some of its values, and sends them if that row was asked for. */
static uint32_t take_values(size_t stage, uint32_t crc, const uint8_t *values, size_t first, size_t end, int width)
{
    const bool is_sent = asked == VALUES_OF_ONE && stage == asked_stage && stages[stage].rows == asked_row;
    if (is_sent)
        link_begin(line, VALUES);
    for (size_t index = first; index < end; index++) {
        const uint32_t value = widened(values, index, width);
        crc = trace_crc(crc, &value, sizeof value);
        if (is_sent)
            link_add(line, &value, sizeof value);
    }
    if (is_sent)
        link_end(line);
    return crc;
}

static void end_stream_row(size_t stage)
{
    end_row(stage, streams[stage - DVX_STAGE_INPUT].crc);
    streams[stage - DVX_STAGE_INPUT].count = streams[stage - DVX_STAGE_INPUT].crc = 0;
}

static void take_stream(size_t stage, const uint8_t *values, size_t count, int width)
{
    const size_t stream = stage - DVX_STAGE_INPUT;
    for (size_t first = 0, part; first < count; first += part) {
        part = STREAM_ROW_VALUES - streams[stream].count;
        part = part < count - first ? part : count - first;
        streams[stream].crc = take_values(stage, streams[stream].crc, values, first, first + part, width);
        streams[stream].count += (uint32_t)part;
        if (streams[stream].count == STREAM_ROW_VALUES)
            end_stream_row(stage);
    }
}

void trace_take(void *user, dvx_stage stage, const void *values, size_t count, int width)
{
    uint32_t checksum = 0;
    (void)user;
    if (asked == NOTHING || (size_t)stage >= STAGES)
        return;
    if (stage == DVX_STAGE_INPUT || stage == DVX_STAGE_ECHO) {
        take_stream(stage, values, count, width);
        return;
    }
    /* A search keeps its tokens in no order, so their CRCs are added. */
    const size_t part = stage == DVX_STAGE_SEARCH || stage == DVX_STAGE_WAKE ? TOKEN_VALUES : count;
    for (size_t first = 0; first < count; first += part)
        checksum += take_values(stage, 0, values, first, first + part, width);
    end_row(stage, checksum);
}

void trace_finish(void)
{
    for (size_t stage = DVX_STAGE_INPUT; stage <= DVX_STAGE_ECHO; stage++)
        if (streams[stage - DVX_STAGE_INPUT].count)
            end_stream_row(stage);
}

void trace_add_totals(void)
{
    uint8_t entry[ENTRY_BYTES];
    for (size_t stage = 0; stage < STAGES; stage++) {
        write_entry(entry, stage);
        link_add(line, entry, stages[stage].rows ? sizeof entry : 0);
    }
}

static void add_table(void *user, dvx_stage stage, const void *values, size_t count, int width)
{
    const uint32_t crc = trace_crc(0, values, count * (size_t)(width < 0 ? -width : width));
    (void)stage;
    link_add(user, &crc, sizeof crc);
}

void trace_add_tables(const dvx_tables *tables)
{
    dvx_trace_tables(tables, add_table, line);
}
