/* How loud the last seconds were, before the canceller and after it. */
#include "echo.h"

#define RECENT_BLOCKS 256  /* those that lie further back are not looked at */
#define FAINTEST_SHARE 100 /* a voice keeps at least the microphone's power divided by this */

void dvx_echo_remember(dvx_echo_history *history, uint32_t heard, uint32_t cleaned)
{
    history->newest = (history->newest + 1u) % DVX_REMEMBERED_BLOCKS;
    history->heard[history->newest] = (uint16_t)(heard >> 12);
    history->cleaned[history->newest] = (uint16_t)dvx_min((int32_t)(cleaned >> 12), UINT16_MAX);
    history->end += DVX_ECHO_BLOCK;
}

/* The last two blocks before `now` are left out, as dvx_cancel_finish may have given them. */
bool dvx_echo_was_all(const dvx_echo_history *history, uint32_t start, uint32_t end, uint32_t now)
{
    uint64_t heard = 0, cleaned = 0;
    for (uint32_t age = 0; age < DVX_REMEMBERED_BLOCKS; age++) {
        const uint32_t first = history->end - (age + 1u) * DVX_ECHO_BLOCK, ago = now - first;
        const uint32_t place = (history->newest + DVX_REMEMBERED_BLOCKS - age) % DVX_REMEMBERED_BLOCKS;
        if (first - start < end - start && ago > 2 * DVX_ECHO_BLOCK && ago <= RECENT_BLOCKS * DVX_ECHO_BLOCK) {
            heard += (uint32_t)history->heard[place] * history->heard[place];
            cleaned += (uint32_t)history->cleaned[place] * history->cleaned[place];
        }
    }
    return FAINTEST_SHARE * cleaned < heard;
}
