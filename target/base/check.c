#include "check.h"

#include "confidence.h"
#include "graph.h"
#include "warping.h"

#define MOST_LAYERS 64
#define SUM_ROOM ((int64_t)INT32_MAX - (1 << 23)) /* leaves space to round */

static inline bool outside(int64_t value, int64_t low, int64_t high)
{
    return value < low || value > high;
}

static bool values_are_in_range(const dvx_tables *t)
{
    bool wrong = false;
#define X(name, low, high) wrong |= outside(t->name, low, high);
    DVX_SCALARS(X)
#undef X
#define X(name, type, width, low, high)          \
    for (size_t i = 0; i < t->name##_count; i++) \
        wrong |= outside(t->name[i], low, high);
    DVX_ARRAYS(X)
#undef X
    return !wrong;
}

static bool all_below(const uint32_t *values, size_t count, size_t limit)
{
    while (count && values[count - 1u] < limit) {
        count--;
    }
    return !count;
}

/* Whether `firsts`, which has one entry more than `count`, divides `total` items into consecutive ranges. */
static bool divides(const uint32_t *firsts, size_t count, size_t total)
{
    for (size_t i = 0; i < count; i++) {
        if (firsts[i] > firsts[i + 1u]) {
            return false;
        }
    }
    return firsts[count] == total;
}

static bool sum_fits(const int16_t *weights, size_t count, int32_t largest_input)
{
    int64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += weights[i] < 0 ? -weights[i] : weights[i];
    }
    return sum * largest_input <= SUM_ROOM;
}

static bool is_rotation(int32_t re_q31, int32_t im_q31)
{
    return (int64_t)re_q31 * re_q31 + (int64_t)im_q31 * im_q31 <= ((int64_t)1 << 62) + ((int64_t)1 << 33);
}

static bool front_end_is_sound(const dvx_tables *t)
{
    size_t weight = 0;
    if (t->window_q31_count != DVX_FRAME_SAMPLES || t->fft_twiddles_q31_count != 3 * 16 * 24 ||
        t->split_twiddles_q31_count != 2 * 128 || t->mel_starts_count != DVX_BANDS ||
        t->mel_lengths_count != DVX_BANDS || t->log2_q8_count != 256u || t->mean_prior_q16_count != DVX_BANDS) {
        return false;
    }
    for (size_t i = 0; i < t->fft_twiddles_q31_count; i++) {
        if (i % 8u < 4u && !is_rotation(t->fft_twiddles_q31[i], t->fft_twiddles_q31[i + 4u])) {
            return false;
        }
    }
    for (size_t i = 0; i < 128u; i++) {
        if (!is_rotation(t->split_twiddles_q31[i], t->split_twiddles_q31[i + 128u])) {
            return false;
        }
    }
    for (size_t band = 0; band < DVX_BANDS; band++) {
        const size_t length = t->mel_lengths[band];
        int64_t area_q31 = 0;
        if (length % 4u || t->mel_starts[band] + length > DVX_POINTS || weight + length > t->mel_weights_q31_count) {
            return false;
        }
        for (size_t i = 0; i < length; i++) {
            area_q31 += t->mel_weights_q31[weight++];
        }
        if (area_q31 > ((int64_t)1 << 31) + DVX_POINTS) {
            return false;
        }
    }
    return true;
}

static bool network_is_sound(const dvx_tables *t)
{
    const size_t layers = t->layer_outputs_count;
    size_t below = 0, width = (size_t)t->window_frames * DVX_BANDS, weights = 0, nibbles = 0, rows = 0;
    if (layers > MOST_LAYERS || t->layer_gaps_count != layers || t->layer_rectified_count != layers ||
        t->layer_bypasses_count != layers || (t->layer_bits_count && t->layer_bits_count != layers)) {
        return false;
    }
    for (size_t layer = 0; layer < layers; layer++) {
        const size_t outputs = t->layer_outputs[layer];
        if (outputs % 32u || (t->layer_bypasses[layer] >= 0 && outputs != below)) {
            return false;
        }
        *(t->layer_bits_count && t->layer_bits[layer] == 4u ? &nibbles : &weights) +=
            outputs * width * (t->layer_gaps[layer] ? 2 : 1);
        rows += outputs;
        below = width;
        width = outputs;
    }
    return width == DVX_FEATURES && t->layer_bypasses[layers - 1u] < 0 && !t->layer_rectified[layers - 1u] &&
           t->net_weights_count == weights && t->net_nibbles_count == nibbles / 2u && t->net_biases_count == rows &&
           t->net_gains_q25_count == rows;
}

static bool lda_is_sound(const dvx_tables *t)
{
    const size_t inputs = (size_t)t->window_frames * DVX_BANDS;
    bool sound = t->lda_weights_count == DVX_FEATURES * inputs && t->lda_offsets_q8_count == DVX_FEATURES;
    for (size_t row = 0; sound && row < DVX_FEATURES; row++) {
        sound = sum_fits(t->lda_weights + row * inputs, inputs, DVX_VALUE_LIMIT);
    }
    return sound;
}

static bool weights_are_sound(const dvx_tables *t)
{
    const size_t gaussians = t->gaussian_costs_q3_count, weights = t->weight_columns_count;
    if (t->columns % 16 || t->log_add_q3_count != 32u) {
        return false;
    }
    if (!t->floors_q3_count) {
        return t->weights_q3_count == gaussians * (size_t)t->columns;
    }
    bool sound = t->floors_q3_count == (size_t)t->columns && t->first_weights_count == gaussians + 1u &&
                 t->sparse_weights_q3_count == weights && divides(t->first_weights, gaussians, weights) &&
                 all_below(t->first_weights, gaussians, weights);
    for (size_t i = 0; sound && i < weights; i++) {
        sound = t->weight_columns[i] < t->columns;
    }
    return sound;
}

static bool codebook_is_sound(const dvx_tables *t)
{
    const size_t gaussians = t->gaussian_costs_q3_count;
    const int16_t *factor = t->gaussian_factors_q15;
    if (gaussians > DVX_MOST_GAUSSIANS || gaussians < (size_t)t->best_count) {
        return false;
    }
    if (t->byte_means_count != 0u) {
        return t->byte_shift && t->byte_means_count == gaussians * DVX_FEATURES &&
               t->byte_scales_q6_count == t->byte_means_count;
    }
    if (t->gaussian_means_q8_count != gaussians * DVX_FEATURES) {
        return false;
    }
    if (!t->gaussian_factors_q15_count) {
        return t->gaussian_scales_q15_count == gaussians * DVX_FEATURES;
    }
    bool sound = t->gaussian_factors_q15_count == gaussians * DVX_TRIANGLE;
    for (size_t row = 0; sound && row < gaussians * DVX_FEATURES; row++) {
        const size_t length = (row % DVX_FEATURES | 7u) + 1u;
        sound = sum_fits(factor, length, 2 * DVX_VALUE_LIMIT);
        factor += length;
    }
    return sound;
}

static bool is_node(const dvx_tables *t, uint32_t node)
{
    return t->packed_nodes_count ? node + 1u < t->packed_nodes_count && t->packed_nodes[node] & DVX_NODE_BEGINS
                                 : node < t->node_columns_count;
}

/* The last unit begins a node, and each loop stops at such a unit, so no read passes the end. */
static bool packed_nodes_are_sound(const dvx_tables *t)
{
    const uint16_t *const units = t->packed_nodes;
    const size_t last = t->packed_nodes_count - 1u, pauses = t->node_columns_count;
    if (last < pauses || last >> (32 - DVX_ARC_COST_BITS) || !(units[last] & DVX_NODE_BEGINS)) {
        return false;
    }
    for (uint32_t node = 0, place; node < last; node = place) {
        if (!(units[node] & DVX_NODE_BEGINS) || (int32_t)(units[node] & DVX_NODE_COLUMN) >= t->columns) {
            return false;
        }
        place = node + 1u;
        if (node < pauses) {
            continue;
        }
        for (; place < dvx_packed_arcs(t, node); place++) {
            if ((units[place] & DVX_NODE_BEGINS) != 0u) {
                return false;
            }
        }
        if (dvx_node_label(t, node) >= t->label_words_count) {
            return false;
        }
        do {
            const bool is_far = (units[place] & (DVX_NODE_BEGINS | DVX_ARC_FAR)) == DVX_ARC_FAR;
            if (is_far && units[place + 1] & DVX_NODE_BEGINS) {
                return false;
            }
            const uint32_t target = dvx_packed_arc(units, &place).target;
            if (!is_node(t, target) || (units[node] & DVX_NODE_SKIPS && target < pauses)) {
                return false;
            }
        } while (!(units[place] & DVX_NODE_BEGINS));
    }
    return true;
}

static bool graph_is_sound(const dvx_tables *t)
{
    const size_t nodes = t->node_columns_count, pauses = (size_t)t->pause_nodes, labels = t->label_words_count;
    if (pauses > nodes || t->node_labels_count != nodes || t->first_arcs_count != nodes + 1u ||
        t->ending_labels_count != pauses || t->ending_costs_q3_count != pauses) {
        return false;
    }
    for (size_t node = 0; node < nodes; node++) {
        if (t->node_columns[node] >= t->columns) {
            return false;
        }
    }
    for (size_t arc = 0; arc < t->arcs_count; arc++) {
        if (!is_node(t, dvx_plain_arc(t->arcs[arc]).target)) {
            return false;
        }
    }
    return divides(t->first_arcs, nodes, t->arcs_count) && all_below(t->node_labels, nodes, labels) &&
           all_below(t->ending_labels, pauses, labels) && (!t->packed_nodes_count || packed_nodes_are_sound(t));
}

static bool labels_are_sound(const dvx_tables *t)
{
    const size_t labels = t->label_words_count, marks = t->mark_kinds_count, bytes = t->strings_count;
    const size_t roles = t->label_languages_count;
    for (size_t label = 0; label < t->label_roles_count; label++) {
        if (t->label_roles[label] >= roles) {
            return false;
        }
    }
    return bytes && !t->strings[0] && !t->strings[bytes - 1u] &&
           (t->label_roles_count ? t->label_roles_count : roles) == labels && t->first_marks_count == roles + 1u &&
           t->mark_names_count == marks && t->mark_values_count == marks && divides(t->first_marks, roles, marks) &&
           all_below(t->label_words, labels, bytes) && all_below(t->label_languages, roles, bytes) &&
           all_below(t->mark_names, marks, bytes) && all_below(t->mark_values, marks, bytes);
}

static bool adaptation_is_sound(const dvx_tables *t)
{
    const size_t cells = (size_t)t->columns * DVX_CEPSTRA;
    if (t->profile_count && dvx_profile_check(t, t->profile, t->profile_count) != DVX_OK) {
        return false;
    }
    return !t->second_pass_frames || (t->warp_places_q8_count && t->warp_places_q8_count % DVX_BANDS == 0u &&
                                      t->dct_q14_count == DVX_CEPSTRA * DVX_BANDS && t->state_means_q6_count == cells &&
                                      t->state_precisions_q12_count == cells);
}

static bool list_languages_are_sound(const dvx_tables *t)
{
    const size_t languages = t->list_languages_count, phones = t->phone_languages_count;
    bool sound = languages && languages <= DVX_MOST_LIST_LANGUAGES && phones >= (size_t)t->contact_phones &&
                 t->phone_contexts_count == languages * phones && t->contact_phones <= t->context_phones &&
                 all_below(t->list_languages, languages, t->strings_count);
    for (size_t i = 0; sound && i < phones; i++) {
        sound = t->phone_languages[i] < languages && t->phone_contexts[i] < t->contact_phones;
    }
    for (size_t i = 0; sound && i < t->phone_contexts_count; i++) {
        sound = t->phone_contexts[i] < t->context_phones;
    }
    return sound;
}

static bool tying_is_sound(const dvx_tables *t)
{
    const size_t phones = dvx_list_phones(t), contexts = dvx_context_phones(t);
    bool sound = t->contact_phones && t->contact_positions >= 2 && t->contact_positions <= 1 << DVX_POSITION_BITS &&
                 t->phone_numbers_count == t->phone_names_count &&
                 t->tying_rows_count == (size_t)t->contact_positions * contexts * phones &&
                 all_below(t->phone_names, t->phone_names_count, t->strings_count) &&
                 (!t->context_phones || list_languages_are_sound(t));
    for (size_t i = 0; sound && i < t->phone_numbers_count; i++) {
        sound = t->phone_numbers[i] < phones;
    }
    for (size_t i = 0; sound && i < t->tying_rows_count; i++) {
        sound = (t->tying_rows[i] + (size_t)1) * contexts <= t->tying_columns_count;
    }
    for (size_t i = 0; sound && i < t->tying_columns_count; i++) {
        sound = t->tying_columns[i] < t->columns;
    }
    return sound;
}

static bool doors_are_sound(const dvx_tables *t)
{
    const size_t doors = t->contact_doors_count, sites = t->contact_labels_count;
    bool sound =
        t->contact_exits_count == sites * (doors ? (size_t)t->contact_phones : 1) && dvx_door_count(t) < 1 << 14 &&
        (!t->site_slots_count || t->site_slots_count == sites) && t->list_slots_count <= DVX_MOST_LISTS &&
        all_below(t->list_slots, t->list_slots_count, t->strings_count) &&
        all_below(t->contact_entries, t->contact_entries_count, (doors ? doors << 8 : sites) << DVX_ARC_COST_BITS);
    for (size_t i = 0; sound && i < doors; i++) {
        sound = t->contact_doors[i] >> 8 < sites && t->contact_doors[i] % 256u < (uint32_t)t->contact_phones;
    }
    for (size_t i = 0; sound && doors && i < t->contact_entries_count; i++) {
        sound = dvx_plain_arc(t->contact_entries[i]).target % 256u < (uint32_t)t->contact_phones;
    }
    return sound;
}

static bool contacts_are_sound(const dvx_tables *t)
{
    const size_t sites = t->contact_labels_count, entries = t->contact_sources_count, nodes = t->node_columns_count;
    return !sites || (doors_are_sound(t) && t->contact_entries_count == entries && !t->packed_nodes_count &&
                      !t->label_roles_count && t->pause_nodes <= t->boundary_nodes &&
                      (size_t)t->boundary_nodes <= nodes && all_below(t->contact_labels, sites, t->label_words_count) &&
                      all_below(t->contact_exits, t->contact_exits_count, nodes) &&
                      all_below(t->contact_sources, entries, nodes) && tying_is_sound(t));
}

static bool phone_loop_is_sound(const dvx_tables *t)
{
    bool sound = !t->loop_phones || (t->gaussian_phones_count == t->gaussian_costs_q3_count &&
                                     t->column_phones_count == (size_t)t->columns);
    for (size_t i = 0; sound && i < t->column_phones_count; i++) {
        sound = t->column_phones[i] / 2 < t->loop_phones;
    }
    for (size_t i = 0; sound && i < t->gaussian_phones_count; i++) {
        sound = t->gaussian_phones[i] < t->loop_phones;
    }
    return sound;
}

static bool wake_phrases_are_sound(const dvx_tables *t)
{
    return !t->wake_start || (t->wake_start + 1 < t->pause_nodes && t->wake_active);
}

bool dvx_tables_are_sound(const dvx_tables *t)
{
    return values_are_in_range(t) && front_end_is_sound(t) && t->stride <= t->window_frames &&
           (t->layer_outputs_count ? network_is_sound(t) : lda_is_sound(t)) && codebook_is_sound(t) &&
           weights_are_sound(t) && graph_is_sound(t) && labels_are_sound(t) && phone_loop_is_sound(t) &&
           dvx_confidence_is_sound(t) && t->logistic_count == 256u && wake_phrases_are_sound(t) &&
           adaptation_is_sound(t) && contacts_are_sound(t);
}
