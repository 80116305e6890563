/* G2P for one word: a small neural network and a narrow beam search, from the last letter to the first. */
#include "kernels.h"
#include "speller.h"

#define REACH DVX_G2P_REACH
#define PLACES DVX_G2P_PLACES
#define LETTER_ROWS (2 * REACH + 3)
#define HISTORY_ROWS 5
enum { INPUT_SHIFT = 1, MIDDLE_SHIFT = 7, STATE_SHIFT = 1, OUTPUT_SHIFT = 6 };

typedef struct {
    int32_t cost_q3;
    const dvx_g2p_hypothesis *parent;
    size_t sound;
} offer;

/* Sums the rows, adds `extra` unless it is null, and applies a ReLU. Four bytes of a row are added at a time, in two
 * 32-bit words. */
DVX_ALWAYS_INLINE void add_rows(const uint8_t *const *rows, size_t count, size_t width, const int32_t *extra,
                                int32_t shift, int8_t *out)
{
    for (size_t at = 0; at < width; at += 4u) {
        uint32_t even = 0, odd = 0;
#pragma GCC unroll 13
        for (size_t row = 0; row < count; row++) {
            const uint32_t word = dvx_load_word(rows[row] + at);
            even += word & 0x00FF00FFu;
            odd += word >> 8 & 0x00FF00FFu;
        }
        const uint32_t sums[] = {even & 0xFFFFu, odd & 0xFFFFu, even >> 16, odd >> 16};
#pragma GCC unroll 4
        for (size_t i = 0; i < 4u; i++) {
            const int32_t sum = (int32_t)sums[i] - 128 * (int32_t)count + (extra ? extra[at + i] : 0);
            out[at + i] = (int8_t)dvx_clamp(dvx_shift_round(sum, shift), 0, 127);
        }
    }
}

static void read_letters(const dvx_speller *s, const uint8_t *word, int32_t length, int32_t place,
                         dvx_g2p_workspace *workspace)
{
    const uint8_t *rows[LETTER_ROWS], *const distances = s->letter_weights + (2 * REACH + 1) * s->letters * s->inputs;
    int8_t *const inputs = workspace->signal;
    int32_t *const middle = workspace->middle;
    for (int32_t row = 0, at = place - REACH; row <= 2 * REACH; row++, at++) {
        rows[row] = s->letter_weights + (row * s->letters + (at >= 0 && at < length ? word[at] : 0)) * s->inputs;
    }
    rows[LETTER_ROWS - 2] = distances + dvx_min(place, PLACES - 1) * s->inputs;
    rows[LETTER_ROWS - 1] = distances + (PLACES + dvx_min(length - 1 - place, PLACES - 1)) * s->inputs;
    add_rows(rows, LETTER_ROWS, (size_t)s->inputs, NULL, INPUT_SHIFT, inputs);
    DVX_BYTE_KERNEL(dot8)(s->middle_weights, inputs, (size_t)s->inputs, (size_t)s->state, middle);
    for (int32_t i = 0; i < s->state; i++) {
        middle[i] = dvx_shift_round(middle[i], MIDDLE_SHIFT);
    }
}

/* Scores `count` of the letter's sounds from `first` on, as extensions of a hypothesis. */
static void score_sounds(const dvx_speller *s, const dvx_g2p_hypothesis *after, size_t first, size_t count,
                         dvx_g2p_workspace *workspace)
{
    const int32_t phones = s->phone_count + 1, vowels = s->vowels + 1;
    const int32_t numbers[] = {after->phones[after->count + 1], phones + after->phones[after->count],
                               2 * phones + after->vowels[0], 2 * phones + vowels + after->vowels[1],
                               2 * (phones + vowels) + after->silent};
    const size_t width = (size_t)s->state;
    const uint8_t *rows[HISTORY_ROWS];
    int8_t *const state = workspace->signal;
    int32_t *const costs_q3 = workspace->costs_q3, total_q3 = 0;
    for (size_t row = 0; row < HISTORY_ROWS; row++) {
        rows[row] = s->history_weights + numbers[row] * s->state;
    }
    add_rows(rows, HISTORY_ROWS, width, workspace->middle, STATE_SHIFT, state);
    DVX_BYTE_KERNEL(dot8)(s->sound_weights + first * width, state, width, (count + 3u) / 4u * 4u, costs_q3);
    for (size_t i = 0; i < count; i++) {
        costs_q3[i] = -dvx_shift_round(costs_q3[i], OUTPUT_SHIFT);
        total_q3 = i ? dvx_log_add_by(s->log_add_q3, total_q3, costs_q3[i]) : costs_q3[i];
    }
    for (size_t i = 0; i < count; i++) {
        costs_q3[i] += after->cost_q3 - total_q3;
    }
}

/* Keeps the DVX_G2P_BEAM_SIZE cheapest offers in order; the earlier wins a tie. `best` has room for one more. */
static size_t rank_offer(offer *best, size_t count, offer candidate)
{
    size_t place = count;
    for (; place && candidate.cost_q3 < best[place - 1u].cost_q3; place--) {
        best[place] = best[place - 1u];
    }
    best[place] = candidate;
    return count + (count < DVX_G2P_BEAM_SIZE);
}

static void extend(const dvx_speller *s, const offer *candidate, int32_t least_q3, dvx_g2p_hypothesis *out)
{
    const uint8_t *phones = s->sound_phones + 2u * candidate->sound;
    *out = *candidate->parent;
    out->cost_q3 = candidate->cost_q3 - least_q3;
    out->silent = !phones[1];
    for (size_t i = 2; i-- && phones[i];) {
        out->phones[2 + out->count++] = phones[i];
        if (phones[i] <= s->vowels) {
            out->vowels[1] = out->vowels[0];
            out->vowels[0] = phones[i];
        }
    }
}

/* Adds the hypothesis unless it is empty or repeats an earlier variant. Its penalty is its cost above `least_q3`. */
static void add_variant(const dvx_g2p_hypothesis *candidate, int32_t least_q3, dvx_variants *variants)
{
    dvx_pronunciation *const said = &variants->said[variants->count];
    bool is_new = candidate->count;
    said->count = candidate->count;
    said->penalty_q3 = (uint8_t)(candidate->cost_q3 - least_q3);
    for (size_t i = 0; i < candidate->count; i++) {
        said->phones[i] = candidate->phones[candidate->count + 1 - i];
    }
    for (const dvx_pronunciation *other = variants->said; other < said; other++) {
        is_new = is_new && (other->count != said->count || !dvx_same(other->phones, said->phones, said->count));
    }
    variants->count += is_new;
}

void dvx_g2p_word(const dvx_speller *speller, const uint8_t *word, size_t length, dvx_g2p_workspace *workspace)
{
    static const dvx_g2p_hypothesis nothing = {0};
    dvx_g2p_hypothesis *beam = workspace->beam[length % 2u];
    dvx_variants *const variants = &workspace->piece;
    size_t count = 1;
    beam[0] = nothing;
    for (size_t place = length; place--;) {
        const size_t first = speller->first_sounds[word[place]],
                     sounds = speller->first_sounds[word[place] + 1] - first;
        offer best[DVX_G2P_BEAM_SIZE + 1];
        size_t offers = 0;
        read_letters(speller, word, (int32_t)length, (int32_t)place, workspace);
        for (const dvx_g2p_hypothesis *parent = beam; parent < beam + count; parent++) {
            score_sounds(speller, parent, first, sounds, workspace);
            for (size_t i = 0; i < sounds; i++) {
                const offer candidate = {.cost_q3 = workspace->costs_q3[i], .parent = parent, .sound = first + i};
                offers = rank_offer(best, offers, candidate);
            }
        }
        beam = workspace->beam[place % 2u];
        for (count = 0; count < offers && best[count].cost_q3 - best[0].cost_q3 <= DVX_G2P_BEAM_Q3; count++) {
            extend(speller, &best[count], best[0].cost_q3, &beam[count]);
        }
    }
    variants->count = 0;
    for (const dvx_g2p_hypothesis *candidate = beam, *first = beam;
         candidate < beam + count && variants->count < DVX_MOST_VARIANTS; candidate++) {
        first = variants->count ? first : candidate;
        add_variant(candidate, first->cost_q3, variants);
    }
}
