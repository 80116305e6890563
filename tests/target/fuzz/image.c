/* Any image that the loader accepts must be safe to decode with, and to fill with contacts. */
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const dvx_contact contacts[] = {{"Anna", "AE N AX"}, {"Bo", "B OW"}};
    unsigned char memory[DVX_IMAGE_MEMORY];
    const dvx_tables *tables;
    uint8_t *image = with_right_crc(data, size);
    if (dvx_open_image(&tables, memory, image, size) == DVX_OK) {
        const size_t needed = dvx_contacts_size(tables, contacts, 2);
        void *room = needed && needed < 1 << 24 ? malloc(needed) : NULL;
        if (room && dvx_fill_contacts(&tables, room, needed, tables, contacts, 2, NULL))
            abort();
        exercise(tables, NULL, 0);
        free(room);
    }
    free(image);
    return 0;
}
