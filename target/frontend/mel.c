/* Spectra to the base-2 logarithms of their mel bands. */
#include "spectrum.h"
#include "kernels.h"

void dvx_mel(const dvx_tables *tables, const int32_t *bins_q5, dvx_frame *frame)
{
    int64_t energies_q10[DVX_BANDS];
    DVX_KERNEL(energies)(tables, bins_q5, energies_q10);
    for (size_t band = 0; band < DVX_BANDS; band++) {
        uint64_t energy = (uint64_t)(energies_q10[band] + tables->energy_floor_q10);
        int32_t exponent = -10;
        for (; energy >> 32; exponent += 16) {
            energy >>= 16;
        }
        const int32_t top = dvx_top_bit((uint32_t)energy);
        frame->q8[band] = (int16_t)((exponent + top) * 256 + tables->log2_q8[((uint32_t)energy >> (top - 8)) & 255u]);
    }
}
