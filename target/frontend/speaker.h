/* The speaker profile: an affine transform of each frame, and the VTLN warp and bias that the last second pass found.
 */
#ifndef DVX_SPEAKER_H
#define DVX_SPEAKER_H

#include "mean.h"

typedef struct {
    int16_t places_q8[DVX_BANDS]; /* where among the bands each band is read */
    int16_t bias_q8[DVX_BANDS];
} dvx_warp;

/* As it is stored, after the header. docs/formats.md describes it. */
typedef struct {
    DVX_ALIGNED int16_t matrix_q12[DVX_BANDS * DVX_BANDS];
    int16_t offsets_q8[DVX_BANDS];
    dvx_warp warp;
} dvx_voice;

typedef struct {
    dvx_voice voice;
    bool neutral; /* the transform is the identity */
} dvx_speaker;

dvx_status dvx_profile_check(const dvx_tables *tables, const void *profile, size_t size);
/* Takes a profile that has passed the check, or null for none. CMN starts again from the profile's mean. */
void dvx_speaker_load(dvx_speaker *speaker, dvx_mean *mean, const dvx_tables *tables, const void *profile);
void dvx_speaker_save(const dvx_speaker *speaker, const dvx_mean *mean, const dvx_tables *tables, void *profile);
void dvx_speaker_apply(const dvx_speaker *speaker, dvx_frame *frame);

/* Whether a profile that was made for this model suits the tables. */
bool dvx_takes_profiles_of(const dvx_tables *tables, uint32_t model_id);

#endif
