/* Listens to an ALSA device, and prints each result and event as a line of JSON. `make listen` builds this.
 *
 *     ./listen [-d SECONDS] [DEVICE]
 *
 * It records in the format that the build was given, and stops after SECONDS of audio or at a signal. */
#define _POSIX_C_SOURCE 200809L
#include <alsa/asoundlib.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dashvox_tables.h"
#include "intake.h"

#if !DASHVOX_CONVERTER_BYTES
#define DASHVOX_RATE DVX_SAMPLE_RATE
#define DASHVOX_ENCODING DVX_S16
#define DASHVOX_CHANNELS "m"
#define DASHVOX_FRAME_BYTES 2
#endif

#define PERIOD_FRAMES (DASHVOX_RATE / 50)
#define BUFFER_MICROSECONDS 500000

static unsigned char memory[DASHVOX_MEMORY_BYTES];
static dvx_decoder *decoder;
static uint64_t samples_fed;
static volatile sig_atomic_t is_stopped;

static void fail(const char *subject, const char *reason)
{
    fprintf(stderr, "listen: %s: %s\n", subject, reason);
    exit(EXIT_FAILURE);
}

static void stop(int number)
{
    (void)number;
    is_stopped = 1;
}

static void print_text(void *user, const char *text, size_t length)
{
    (void)user;
    fwrite(text, 1, length, stdout);
}

static void end_line(void)
{
    if (putchar('\n') == EOF || fflush(stdout))
        fail("standard output", strerror(errno));
}

static void print_result(void)
{
    dvx_result_json(dvx_get_result(decoder, 0), print_text, NULL);
    end_line();
}

static void print_event(void *user, const dvx_event *event)
{
    dvx_event_json(event, print_text, user);
    end_line();
}

static void feed(const int16_t *samples, size_t count)
{
    for (size_t done = 0, used; done < count; done += used)
        if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
            print_result();
    samples_fed += count;
}

#if DASHVOX_CONVERTER_BYTES
static void pass_on(dvx_stage stage, const int16_t *samples, size_t count)
{
    if (stage == INTAKE_LAST_STAGE)
        feed(samples, count);
}
#endif

/* Also after an overrun. An utterance under way is then dropped, as it could mean something else with a word missing.
 * What was learnt of the microphone stays; the echo's path is learnt anew. */
static void start_decoder(void)
{
    unsigned char profile[DVX_PROFILE_BYTES];
    const bool has_profile = decoder && dvx_save_profile(decoder, profile, sizeof profile) == DVX_OK;
    dvx_config config = dvx_default_config();
    config.mode = DVX_ALWAYS_ON;
    config.first_sample = samples_fed;
    const dvx_status status = dvx_init(&decoder, memory, sizeof memory, &dashvox_tables, &config);
    if (status != DVX_OK)
        fail("the decoder", dvx_status_text(status));
    if (has_profile)
        dvx_load_profile(decoder, profile, sizeof profile);
    dvx_set_listener(decoder, print_event, NULL);
#if DASHVOX_CONVERTER_BYTES
    intake_start();
    intake_serve(decoder);
#endif
}

static snd_pcm_t *open_device(const char *name)
{
    static const snd_pcm_format_t formats[] = {
        [DVX_S16] = SND_PCM_FORMAT_S16_LE,
        [DVX_S24] = SND_PCM_FORMAT_S24_3LE,
        [DVX_S24_IN_32] = SND_PCM_FORMAT_S24_LE,
        [DVX_S32] = SND_PCM_FORMAT_S32_LE,
    };
    snd_pcm_t *device;
    int error = snd_pcm_open(&device, name, SND_PCM_STREAM_CAPTURE, 0);
    if (!error)
        error = snd_pcm_set_params(device, formats[DASHVOX_ENCODING], SND_PCM_ACCESS_RW_INTERLEAVED,
                                   sizeof DASHVOX_CHANNELS - 1, DASHVOX_RATE, 1, BUFFER_MICROSECONDS);
    if (!error)
        error = snd_pcm_start(device);
    if (error)
        fail(name, snd_strerror(error));
    return device;
}

/* From an overrun or a suspension. Any other error, such as a device that was unplugged, ends the program. */
static void recover(snd_pcm_t *device, const char *name, int error)
{
    error = snd_pcm_recover(device, error, 1);
    if (!error && snd_pcm_state(device) == SND_PCM_STATE_PREPARED)
        error = snd_pcm_start(device);
    if (error)
        fail(name, snd_strerror(error));
    printf("{\"event\":\"overrun\",\"start_sample\":%" PRIu64 "}", samples_fed);
    end_line();
    start_decoder();
}

static void record(const char *name, uint64_t frames_left)
{
    static int16_t frames[(PERIOD_FRAMES * DASHVOX_FRAME_BYTES + 1) / 2];
    snd_pcm_t *const device = open_device(name);
    while (frames_left && !is_stopped) {
        const snd_pcm_uframes_t wanted = frames_left < PERIOD_FRAMES ? (snd_pcm_uframes_t)frames_left : PERIOD_FRAMES;
        const snd_pcm_sframes_t count = snd_pcm_readi(device, frames, wanted);
        if (count >= 0) {
#if DASHVOX_CONVERTER_BYTES
            intake_take((const uint8_t *)frames, (size_t)count, pass_on);
#else
            feed(frames, (size_t)count);
#endif
            frames_left -= (uint64_t)count;
        } else if (count != -EINTR && count != -EAGAIN) {
            recover(device, name, (int)count);
        }
    }
    snd_pcm_close(device);
}

int main(int argc, char **argv)
{
    static const char usage[] = "listen [-d SECONDS] [DEVICE]";
    uint64_t frames = UINT64_MAX;
    for (int option; (option = getopt(argc, argv, "d:")) != -1;) {
        if (option != 'd' || !*optarg || strlen(optarg) > 9 || optarg[strspn(optarg, "0123456789")])
            fail("usage", usage);
        frames = (uint64_t)strtoul(optarg, NULL, 10) * DASHVOX_RATE;
    }
    if (argc - optind > 1)
        fail("usage", usage);

    const struct sigaction action = {.sa_handler = stop};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    start_decoder();
    record(optind < argc ? argv[optind] : "default", frames);
#if DASHVOX_CONVERTER_BYTES
    intake_finish(pass_on);
#endif
    if (dvx_finish(decoder) == DVX_RESULT)
        print_result();
    return EXIT_SUCCESS;
}
