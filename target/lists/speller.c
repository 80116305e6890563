/* A G2P model in a bundle. Its fields come in the order of the struct. */
#include "speller.h"

static bool is_width(int32_t width)
{
    return width > 0 && width <= DVX_SPELLER_WIDTH && width % 32 == 0;
}

static bool sizes_are_sound(const dvx_speller *s)
{
    return s->phone_count > 0 && s->phone_count <= DVX_SPELLER_PHONES && s->vowels >= 0 &&
           s->vowels <= s->phone_count && s->letters > 1 && s->letters <= DVX_SYMBOL_ZERO && is_width(s->inputs) &&
           is_width(s->state);
}

/* Reads an array of bytes that must have `count` of them. */
static const void *next_bytes(dvx_directory *directory, int32_t count)
{
    size_t found;
    const void *const bytes = dvx_next_array(directory, 1, &found);
    directory->sound = directory->sound && found == (size_t)count;
    return bytes;
}

static bool folds_are_sound(const dvx_speller *s)
{
    bool sound = true;
    for (size_t i = 0; sound && i < 2u * (DVX_LATIN_END + 256); i++) {
        const int32_t symbol = s->folds[i] % 128;
        sound = symbol < s->letters || symbol >= DVX_SYMBOL_ZERO;
    }
    return sound;
}

static bool accents_are_sound(const dvx_speller *s, size_t count)
{
    bool sound = count % 3u == 1u && !s->accents[count - 1u];
    for (size_t i = 2; sound && i < count; i += 3u) {
        sound = s->accents[i] < s->letters;
    }
    return sound;
}

static bool are_phones(const dvx_speller *s, const uint8_t *phones, size_t count, int32_t lowest)
{
    bool sound = true;
    for (size_t i = 0; i < count; i++) {
        sound = sound && phones[i] >= lowest && phones[i] <= s->phone_count;
    }
    return sound;
}

static bool words_are_sound(const dvx_speller *s, size_t count)
{
    size_t at = 0;
    while (at + 2u < count && s->words[at]) {
        const size_t phones_at = at + 2u + s->words[at], phones = s->words[at + 1u];
        at = phones_at + phones;
        if (at >= count || !are_phones(s, s->words + phones_at, phones, 1)) {
            return false;
        }
    }
    return at < count && !s->words[at];
}

/* The kernel reads the sounds' weights four rows at a time. */
static bool sounds_are_sound(const dvx_speller *s, size_t weights, size_t phones)
{
    const size_t sounds = s->first_sounds[s->letters];
    bool sound = weights >= (sounds + 3u) * (size_t)s->state && phones == 2u * sounds;
    for (int32_t letter = 1; sound && letter < s->letters; letter++) {
        const int32_t count = s->first_sounds[letter + 1] - s->first_sounds[letter];
        sound = count > 0 && count <= DVX_LETTER_SOUNDS;
    }
    return sound && are_phones(s, s->sound_phones, phones, 0);
}

bool dvx_read_speller(dvx_directory *directory, dvx_speller *speller)
{
    dvx_speller *const s = speller;
    size_t accents, words, weights, firsts, phones;
    s->language = dvx_next_text(directory);
    s->phones = dvx_next_text(directory);
    s->phone_count = dvx_next_scalar(directory);
    s->vowels = dvx_next_scalar(directory);
    s->letters = dvx_next_scalar(directory);
    s->vowel_letters = dvx_next_scalar(directory);
    s->pairs_digits = dvx_next_scalar(directory);
    s->inputs = dvx_next_scalar(directory);
    s->state = dvx_next_scalar(directory);
    if (!sizes_are_sound(s)) {
        return false;
    }
    s->folds = next_bytes(directory, 2 * (DVX_LATIN_END + 256));
    s->accents = dvx_next_array(directory, 1, &accents);
    s->words = dvx_next_array(directory, 1, &words);
    s->letter_weights = next_bytes(directory, ((2 * DVX_G2P_REACH + 1) * s->letters + 2 * DVX_G2P_PLACES) * s->inputs);
    s->middle_weights = next_bytes(directory, s->state * s->inputs);
    s->history_weights = next_bytes(directory, 2 * (s->phone_count + s->vowels + 3) * s->state);
    s->sound_weights = dvx_next_array(directory, 1, &weights);
    s->first_sounds = dvx_next_array(directory, 2, &firsts);
    s->sound_phones = dvx_next_array(directory, 1, &phones);
    s->log_add_q3 = next_bytes(directory, 32);
    return directory->sound && firsts == (size_t)s->letters + 1u && folds_are_sound(s) &&
           accents_are_sound(s, accents) && words_are_sound(s, words) && sounds_are_sound(s, weights, phones);
}
