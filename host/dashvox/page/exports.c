/* What the page calls: one decoder for each instance of the module. Results and events leave as lines of JSON. */
#include "dashvox.h"
#include "tables.h"

#define EXPORT(name) __attribute__((export_name(#name))) name

__attribute__((import_name("write"))) void page_write(void *user, const char *text, size_t length);

static unsigned char image_memory[DVX_IMAGE_MEMORY];
static const dvx_tables *opened;
static dvx_tables tables;
static dvx_decoder *decoder;

static void tell_result(const dvx_result *result)
{
    dvx_result_json(result, page_write, NULL);
    page_write(NULL, "\n", 1);
}

static void tell_event(void *user, const dvx_event *event)
{
    dvx_event_json(event, page_write, user);
    page_write(user, "\n", 1);
}

const char *EXPORT(status_text)(dvx_status status)
{
    return dvx_status_text(status);
}

dvx_status EXPORT(open_image)(const void *image, size_t size)
{
    return dvx_open_image(&opened, image_memory, image, size);
}

size_t EXPORT(memory_size)(void)
{
    const dvx_config config = dvx_default_config();
    return dvx_memory_size(opened, &config);
}

dvx_status EXPORT(start)(void *memory, size_t size, bool always_on, bool needs_phrase, int32_t sensitivity)
{
    dvx_config config = dvx_default_config();
    config.mode = always_on ? DVX_ALWAYS_ON : DVX_PUSH_TO_TALK;
    config.sensitivity = sensitivity;
    config.confirm = true;
    tables = *opened;
    if (!needs_phrase)
        tables.wake_start = 0; /* the phrases' graph lies apart from that of the sentences */
    const dvx_status status = dvx_init(&decoder, memory, size, &tables, &config);
    if (status == DVX_OK)
        dvx_set_listener(decoder, tell_event, NULL);
    return status;
}

dvx_status EXPORT(feed)(const int16_t *samples, size_t count)
{
    for (size_t used; count > 0; samples += used, count -= used) {
        const dvx_status status = dvx_feed(decoder, samples, count, &used);
        if (status < 0)
            return status;
        if (status == DVX_RESULT)
            tell_result(dvx_get_result(decoder, 0));
    }
    return DVX_OK;
}

dvx_status EXPORT(finish)(void)
{
    const dvx_status status = dvx_finish(decoder);
    if (status == DVX_RESULT)
        tell_result(dvx_get_result(decoder, 0));
    return status;
}

void EXPORT(partial)(void)
{
    tell_result(dvx_get_partial(decoder));
}
