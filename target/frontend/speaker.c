#include "speaker.h"

#include "check.h"
#include "kernels.h"

#define MAGIC 0x50585644u /* "DVXP" */
#define VERSION 1
#define ONE_Q12 4096

enum { AT_MAGIC, AT_VERSION, AT_CRC, AT_SIZE, AT_MODEL, HEADER_WORDS };
enum { MEAN_START = 4 * HEADER_WORDS, VOICE_START = MEAN_START + 4 * DVX_BANDS };

typedef char dvx_profile_bytes_are_right[VOICE_START + sizeof(dvx_voice) == DVX_PROFILE_BYTES ? 1 : -1];

static uint32_t checksum(const unsigned char *profile)
{
    return dvx_crc32(profile + 4 * AT_SIZE, DVX_PROFILE_BYTES - 4 * AT_SIZE);
}

bool dvx_takes_profiles_of(const dvx_tables *tables, uint32_t model_id)
{
    bool takes = model_id == (uint32_t)tables->model_id;
    for (size_t i = 0; i < tables->former_model_ids_count; i++) {
        takes = takes || model_id == (uint32_t)tables->former_model_ids[i];
    }
    return takes;
}

dvx_status dvx_profile_check(const dvx_tables *tables, const void *profile, size_t size)
{
    const unsigned char *bytes = profile;
    const size_t first_place = VOICE_START + offsetof(dvx_voice, warp);
    uint32_t words[HEADER_WORDS + DVX_BANDS];
    if (size < sizeof words) {
        return DVX_DAMAGED;
    }
    dvx_copy(words, bytes, sizeof words);
    const dvx_status status = words[AT_MAGIC] == MAGIC ? dvx_check_version(words[AT_VERSION], VERSION) : DVX_DAMAGED;
    if (status != DVX_OK) {
        return status;
    }
    bool sound = words[AT_SIZE] == DVX_PROFILE_BYTES && size >= DVX_PROFILE_BYTES && words[AT_CRC] == checksum(bytes);
    for (size_t band = 0; band < DVX_BANDS; band++) {
        sound = sound && words[HEADER_WORDS + band] <= 1u << 22;
    }
    for (size_t at = VOICE_START; sound && at < DVX_PROFILE_BYTES; at += 2u) {
        const bool is_place = at >= first_place && at < first_place + 2 * DVX_BANDS;
        int16_t value;
        dvx_copy(&value, bytes + at, sizeof value);
        sound = is_place ? value >= 0 && value <= 256 * (DVX_BANDS - 1) : value == dvx_saturate(value);
    }
    return !sound ? DVX_DAMAGED : dvx_takes_profiles_of(tables, words[AT_MODEL]) ? DVX_OK : DVX_WRONG_MODEL;
}

void dvx_speaker_load(dvx_speaker *speaker, dvx_mean *mean, const dvx_tables *tables, const void *profile)
{
    const unsigned char *bytes = profile;
    dvx_voice *voice = &speaker->voice;
    dvx_mean_init(mean, tables);
    speaker->neutral = true;
    if (profile != NULL) {
        dvx_copy(mean->mean_q16, bytes + MEAN_START, sizeof mean->mean_q16);
        dvx_copy(voice, bytes + VOICE_START, sizeof *voice);
    }
    for (size_t row = 0; row < DVX_BANDS; row++) {
        if (!profile) {
            voice->offsets_q8[row] = voice->warp.bias_q8[row] = 0;
            voice->warp.places_q8[row] = (int16_t)(256u * row);
        }
        for (size_t i = 0; i < DVX_BANDS; i++) {
            int16_t *entry = &voice->matrix_q12[row * DVX_BANDS + i];
            const int16_t unit = i == row ? ONE_Q12 : 0;
            *entry = profile ? *entry : unit;
            speaker->neutral = speaker->neutral && *entry == unit && !voice->offsets_q8[row];
        }
    }
}

void dvx_speaker_save(const dvx_speaker *speaker, const dvx_mean *mean, const dvx_tables *tables, void *profile)
{
    unsigned char *bytes = profile;
    uint32_t header[HEADER_WORDS] = {MAGIC, VERSION, 0, DVX_PROFILE_BYTES, (uint32_t)tables->model_id};
    dvx_copy(bytes, header, sizeof header);
    dvx_copy(bytes + MEAN_START, mean->mean_q16, sizeof mean->mean_q16);
    dvx_copy(bytes + VOICE_START, &speaker->voice, sizeof speaker->voice);
    header[AT_CRC] = checksum(bytes);
    dvx_copy(bytes, header, sizeof header);
}

void dvx_speaker_apply(const dvx_speaker *speaker, dvx_frame *frame)
{
    int32_t sums[DVX_BANDS];
    if (speaker->neutral) {
        return;
    }
    DVX_KERNEL(dot16)(speaker->voice.matrix_q12, frame->q8, DVX_BANDS, DVX_BANDS, sums);
    for (size_t band = 0; band < DVX_BANDS; band++) {
        frame->q8[band] = dvx_saturate(dvx_shift_round(sums[band], 12) + speaker->voice.offsets_q8[band]);
    }
}
