/* The layout of the tables. Written from the schema by `python -m dashvox_codegen.emit`; do not edit. */
#ifndef DVX_TABLES_H
#define DVX_TABLES_H

#include "dashvox.h"

#define DVX_MOST_GAUSSIANS 4096
#define DVX_MOST_BEST 32
#define DVX_MOST_TOKENS 16000
#define DVX_MOST_LOOP_PHONES 64
#define DVX_ARC_COST_BITS 10
#define DVX_NO_ENDING 65535
#define DVX_PAUSE_COLUMN 1
#define DVX_MOST_LIST_LANGUAGES 8

#ifdef __GNUC__
#define DVX_ALIGNED __attribute__((aligned(16)))
#else
#define DVX_ALIGNED
#endif

enum { DVX_MARK_INTENT, DVX_MARK_BEGIN, DVX_MARK_END, DVX_MARK_WAKE, DVX_MARK_VALUE };

/* Costs are in Q3, eighths of a nat. */
struct dvx_tables {
    const int32_t *window_q31; /* [400] half the Hann window */
    size_t window_q31_count;
    const int32_t *fft_twiddles_q31; /* [3 passes][16 blocks][3 legs][re, im][4] */
    size_t fft_twiddles_q31_count;
    const int32_t *split_twiddles_q31; /* [re, im][128] for bins 1 to 128 */
    size_t split_twiddles_q31_count;
    const uint8_t *mel_starts; /* [32] first bin of each band */
    size_t mel_starts_count;
    const uint8_t *mel_lengths; /* [32] bins of each band, a multiple of 4 */
    size_t mel_lengths_count;
    const int32_t *mel_weights_q31; /* the bands' weights, one band after another */
    size_t mel_weights_q31_count;
    int32_t energy_floor_q10; /* added to each band's energy */
    const uint8_t *log2_q8; /* [256] logarithms of the mantissas */
    size_t log2_q8_count;
    const int32_t *mean_prior_q16; /* [32] where CMN's mean starts */
    size_t mean_prior_q16_count;
    int32_t prior_frames; /* the prior's weight */
    int32_t memory_frames; /* the greatest weight of CMN's mean */
    int32_t voice_margin_q16; /* a frame this far above the background is voiced */
    int32_t rise_shift; /* how slowly the background follows a louder frame */
    int32_t fall_shift; /* how slowly it follows a quieter one */
    int32_t silence_level_q16; /* a frame below this is digital silence */
    int32_t foreground_span_q16; /* frames this far below the peak leave the mean alone; 0 for any */
    const uint8_t *level_costs_q3; /* [32] how much less each band counts for the level; empty in format 1 */
    size_t level_costs_q3_count;
    int32_t model_id; /* the identity that a profile must have */
    const int32_t *former_model_ids; /* identities that a profile may have instead */
    size_t former_model_ids_count;
    const uint8_t *profile; /* the profile that a decoder starts with; empty for none */
    size_t profile_count;
    int32_t second_pass_frames; /* the longest utterance that is decoded twice; 0 for no second pass */
    const int16_t *warp_places_q8; /* [warp][32] where among the bands each band is read */
    size_t warp_places_q8_count;
    const int16_t *dct_q14; /* [12][32] from a frame to its cepstra */
    size_t dct_q14_count;
    const int16_t *state_means_q6; /* [column][12] cepstra */
    size_t state_means_q6_count;
    const uint16_t *state_precisions_q12; /* [column][12] one over their variances */
    size_t state_precisions_q12_count;
    int32_t window_frames; /* frames that one step reads */
    int32_t stride; /* frames per step */
    int32_t delay; /* steps by which features trail frames */
    int32_t transform_shift; /* lda: of the projection's sums; TDNN: of its input */
    const int16_t *lda_weights; /* [32][window_frames * 32]; empty with a TDNN */
    size_t lda_weights_count;
    const int16_t *lda_offsets_q8; /* [32] */
    size_t lda_offsets_q8_count;
    const uint16_t *layer_outputs; /* per layer, a multiple of 32; empty with lda */
    size_t layer_outputs_count;
    const uint8_t *layer_gaps; /* steps to the older of two inputs; 0 for one input */
    size_t layer_gaps_count;
    const uint8_t *layer_rectified; /* 1 if outputs are not negative */
    size_t layer_rectified_count;
    const int8_t *layer_bypasses; /* age of the signal two layers down that is added; -1 for none */
    size_t layer_bypasses_count;
    const uint8_t *layer_bits; /* of each layer's weights, 8 or 4; empty if all have 8 */
    size_t layer_bits_count;
    const int8_t *net_weights; /* [layer][output][input] */
    size_t net_weights_count;
    const uint8_t *net_nibbles; /* [layer][4 outputs][32 inputs][output][16] weights + 8; inputs i and i + 16 */
    size_t net_nibbles_count;
    const int32_t *net_biases; /* [layer][output] */
    size_t net_biases_count;
    const int32_t *net_gains_q25; /* [layer][output] from a sum to the output's scale */
    size_t net_gains_q25_count;
    const int16_t *gaussian_means_q8; /* [gaussian][32] */
    size_t gaussian_means_q8_count;
    const int16_t *gaussian_scales_q15; /* [gaussian][32] if diagonal, else empty */
    size_t gaussian_scales_q15_count;
    const int16_t *gaussian_factors_q15; /* [gaussian][640] if full: triangles, rows padded to 8 */
    size_t gaussian_factors_q15_count;
    const uint8_t *byte_means; /* [gaussian][32] plus 128, in place of gaussian_means_q8 */
    size_t byte_means_count;
    const uint8_t *byte_scales_q6; /* [gaussian][32] in place of gaussian_scales_q15 */
    size_t byte_scales_q6_count;
    int32_t byte_shift; /* from Q8 to the scale of byte_means */
    const uint16_t *gaussian_costs_q3; /* [gaussian] the cost at its mean */
    size_t gaussian_costs_q3_count;
    int32_t gaussian_shift; /* from a sum of squares to Q3 */
    int32_t best_count; /* Gaussians that are mixed */
    int32_t columns; /* garbage, the pause and the states, padded to a multiple of 16 */
    const uint8_t *weights_q3; /* [gaussian][column] mixture weights as costs */
    size_t weights_q3_count;
    const uint8_t *floors_q3; /* [column] the weight of any Gaussian, in place of weights_q3 */
    size_t floors_q3_count;
    const uint32_t *first_weights; /* [gaussian + 1] each one's first weight is the garbage model's */
    size_t first_weights_count;
    const uint16_t *weight_columns; /* [weight] */
    size_t weight_columns_count;
    const uint8_t *sparse_weights_q3; /* [weight] what it adds to the floor */
    size_t sparse_weights_q3_count;
    const uint8_t *log_add_q3; /* [32] what the lesser of two costs falls by, by their difference */
    size_t log_add_q3_count;
    int32_t pause_nodes; /* the first nodes are the pauses; node 0 starts a sentence */
    int32_t boundary_nodes; /* an arc into a node below this ends a word or a pause */
    const uint16_t *node_columns; /* [node] */
    size_t node_columns_count;
    const uint32_t *node_labels; /* [node] 0 for none */
    size_t node_labels_count;
    const uint32_t *first_arcs; /* [node + 1] */
    size_t first_arcs_count;
    const uint32_t *arcs; /* target node << 10 | cost */
    size_t arcs_count;
    const uint16_t *packed_nodes; /* a long graph, as in graph.h; node_columns then has only the pauses */
    size_t packed_nodes_count;
    int32_t packed_skip_q3; /* what it costs to skip a packed node */
    const uint32_t *ending_labels; /* [pause] */
    size_t ending_labels_count;
    const uint16_t *ending_costs_q3; /* [pause] 65535 where no sentence ends */
    size_t ending_costs_q3_count;
    int32_t beam_q3; /* tokens this far behind the best are dropped */
    int32_t max_active; /* most tokens, per result asked for */
    int32_t history_records; /* room for the words behind the tokens */
    int32_t short_word_q3; /* the cost of each frame by which a relevant word is too short */
    int32_t loop_phones; /* their number, with silence; 0 for no phone loop */
    int32_t hesitation_phones; /* phones 1 to this are the sounds of 'uh' and 'um' */
    const uint8_t *gaussian_phones; /* [gaussian] its phone in the loop; 0 is the pause */
    size_t gaussian_phones_count;
    const uint8_t *column_phones; /* [column] twice its phone in the loop, plus 1 if a phone begins with it */
    size_t column_phones_count;
    int32_t loop_switch_q3; /* what a change of phone costs in the loop */
    const uint16_t *competitor_nodes; /* [node][3] prefix trees, as in competitors.h */
    size_t competitor_nodes_count;
    const uint16_t *competitor_roots; /* [set + 1] the first node of each tree; empty for no competitors */
    size_t competitor_roots_count;
    const uint16_t *label_competitors; /* [label] its own set; 0 for none, and so for labels beyond these */
    size_t label_competitors_count;
    int32_t competitor_skip_q3; /* what it costs a competitor to skip the second state of a phone */
    int32_t kept_steps; /* how many steps of speech can be rescored; 0 for no competitors */
    int32_t kept_gaussians; /* the best Gaussians that are kept of each */
    int32_t mismatch_slack_q3; /* a step's cost above the phone loop's, less this, adds to the mismatch */
    int32_t mismatch_shift; /* from Q3 to the scale of mismatches */
    const uint32_t *label_traits; /* [label] homophone id << 16 | function word << 15 | log branching << 8 | phones */
    size_t label_traits_count;
    const int16_t *word_mlp_q8; /* [unit][feature] weights, then the output's; empty in format 1 */
    size_t word_mlp_q8_count;
    const int16_t *leftover_mlp_q8; /* likewise; only format 2 has it */
    size_t leftover_mlp_q8_count;
    const int16_t *sentence_mlp_q8; /* likewise */
    size_t sentence_mlp_q8_count;
    const int16_t *wake_mlp_q8; /* likewise */
    size_t wake_mlp_q8_count;
    const uint16_t *logistic; /* [256] thousandths, for logits from -8 in sixteenths */
    size_t logistic_count;
    int32_t speech_floor_q3; /* a step is speech as far as the pause costs more than this */
    int32_t speech_span_q3; /* and wholly speech from this much more */
    int32_t filler_q3; /* the most that a step of a pause costs */
    int32_t filler_margin_q3; /* a step of other speech costs a pause this much more than the loop */
    int32_t lead_margin_q3; /* the same before the first word */
    int32_t wake_margin_q3; /* the same before a wake phrase */
    int32_t faint_filler_q3; /* the most that a step of a background voice costs a pause */
    int32_t wake_start; /* the pause before the wake phrases; they end in the next; 0 for none */
    int32_t wake_active; /* most tokens of their search */
    const uint32_t *label_words; /* [label] offset in strings; 0 for no word */
    size_t label_words_count;
    const uint16_t *label_roles; /* [label] its row of label_languages and first_marks, if labels share them */
    size_t label_roles_count;
    const uint32_t *label_languages; /* [label] offset in strings */
    size_t label_languages_count;
    const uint32_t *first_marks; /* [label + 1] */
    size_t first_marks_count;
    const uint8_t *mark_kinds; /* [mark] intent, begin, end, wake, value */
    size_t mark_kinds_count;
    const uint32_t *mark_names; /* [mark] offset in strings; 0 on the span of a bare value */
    size_t mark_names_count;
    const uint32_t *mark_values; /* [mark] offset in strings; 0 for none */
    size_t mark_values_count;
    const uint8_t *strings; /* UTF-8 strings, each once and ended by 0; the first is empty */
    size_t strings_count;
    int32_t max_words; /* in one result */
    int32_t max_slots; /* in one result */
    int32_t text_bytes; /* for one result's text and slots */
    const uint32_t *list_slots; /* [reserved slot] its name, as an offset in strings; empty before format 3 */
    size_t list_slots_count;
    const uint8_t *site_slots; /* [site] its reserved slot; if empty, there is only one */
    size_t site_slots_count;
    const uint32_t *contact_labels; /* [site] a place where a contact may be said: its marks; empty for none */
    size_t contact_labels_count;
    const uint32_t *contact_doors; /* [door] site << 8 | the phone before; if empty, names stand between pauses */
    size_t contact_doors_count;
    const uint32_t *contact_exits; /* [site][last phone] the node whose arcs follow a contact; [site] if no doors */
    size_t contact_exits_count;
    const uint32_t *contact_sources; /* [entry] the nodes that a contact may follow, rising */
    size_t contact_sources_count;
    const uint32_t *contact_entries; /* [entry] door << 18 | first phone << 10 | cost; site << 10 | cost if no doors */
    size_t contact_entries_count;
    int32_t contact_positions; /* nodes per phone */
    int32_t contact_phones; /* of the slots' own language, with the pause */
    int32_t contact_skips; /* 1 if a phone's last node may be skipped */
    int32_t contact_skip_q3; /* what that costs */
    const uint32_t *phone_names; /* [name] offset in strings */
    size_t phone_names_count;
    const uint8_t *phone_numbers; /* [name] */
    size_t phone_numbers_count;
    const uint32_t *list_languages; /* [language] offset in strings; empty without additional languages */
    size_t list_languages_count;
    const uint8_t *phone_languages; /* [phone] likewise */
    size_t phone_languages_count;
    const uint8_t *phone_contexts; /* [language][phone] likewise: the nearest among that language's phones */
    size_t phone_contexts_count;
    int32_t context_phones; /* the most phones of one language; 0 without additional languages */
    const uint16_t *tying_rows; /* [position][left context][phone] a row of tying_columns */
    size_t tying_rows_count;
    const uint16_t *tying_columns; /* [row][right context] */
    size_t tying_columns_count;
    int32_t has_wake_phrase; /* 1 if every sentence begins with the wake phrase */
    int32_t lead_filler_q3; /* the filler cost before a wake phrase */
    const int16_t *word_weights_q8; /* logistic regression over a word's features */
    size_t word_weights_q8_count;
    const int16_t *sentence_weights_q8; /* logistic regression over a sentence's features */
    size_t sentence_weights_q8_count;

    /* These are never stored. A copy of the tables gets them from dvx_attach_list. */
    const uint32_t *lists[DVX_MOST_LISTS]; /* [reserved slot] null if it is empty */
    uint32_t cell_bits;                    /* of a cell's number within a node's; 0 until there is a list */
};

/* X(name, lowest, highest), in the order of an image. */
#define DVX_SCALARS(X) \
    X(energy_floor_q10, 1024, 1073741824) \
    X(prior_frames, 1, 65536) \
    X(memory_frames, 1, 65536) \
    X(voice_margin_q16, 0, 4194304) \
    X(rise_shift, 1, 16) \
    X(fall_shift, 1, 16) \
    X(window_frames, 1, 9) \
    X(stride, 1, 3) \
    X(delay, 0, 10) \
    X(transform_shift, 1, 24) \
    X(gaussian_shift, 1, 19) \
    X(best_count, 1, 32) \
    X(columns, 16, 65520) \
    X(filler_q3, 1, 255) \
    X(lead_filler_q3, 1, 255) \
    X(pause_nodes, 1, 4194304) \
    X(boundary_nodes, 1, 4194304) \
    X(beam_q3, 1, 65536) \
    X(max_active, 1, 16000) \
    X(history_records, 2, 65000) \
    X(has_wake_phrase, 0, 1) \
    X(max_words, 1, 4096) \
    X(max_slots, 0, 4096) \
    X(text_bytes, 1, 16777216) \
    X(speech_floor_q3, 0, 255) \
    X(speech_span_q3, 1, 255) \
    X(model_id, 0, 2147483647) \
    X(second_pass_frames, 0, 2000) \
    X(contact_positions, 0, 8) \
    X(contact_phones, 0, 255) \
    X(contact_skips, 0, 1) \
    X(contact_skip_q3, 0, 1023) \
    X(silence_level_q16, 0, 4194304) \
    X(foreground_span_q16, 0, 4194304) \
    X(loop_phones, 0, 64) \
    X(hesitation_phones, 0, 64) \
    X(loop_switch_q3, 0, 255) \
    X(filler_margin_q3, 0, 255) \
    X(lead_margin_q3, 0, 255) \
    X(wake_margin_q3, 0, 255) \
    X(faint_filler_q3, 0, 255) \
    X(short_word_q3, 0, 63) \
    X(mismatch_slack_q3, 0, 255) \
    X(mismatch_shift, 0, 4) \
    X(wake_start, 0, 4194304) \
    X(wake_active, 0, 16000) \
    X(byte_shift, 0, 8) \
    X(packed_skip_q3, 0, 255) \
    X(competitor_skip_q3, 0, 255) \
    X(kept_steps, 0, 1024) \
    X(kept_gaussians, 0, 32) \
    X(context_phones, 0, 255)

/* X(name, type, width for a tracer, lowest, highest), in the order of an image. */
#define DVX_ARRAYS(X) \
    X(window_q31, int32_t, -4, 0, 1073741824) \
    X(fft_twiddles_q31, int32_t, -4, -2147483647, 2147483647) \
    X(split_twiddles_q31, int32_t, -4, -2147483647, 2147483647) \
    X(mel_starts, uint8_t, 1, 0, 255) \
    X(mel_lengths, uint8_t, 1, 4, 252) \
    X(mel_weights_q31, int32_t, -4, 0, 2147483647) \
    X(log2_q8, uint8_t, 1, 0, 255) \
    X(mean_prior_q16, int32_t, -4, 0, 4194304) \
    X(lda_weights, int16_t, -2, -32767, 32767) \
    X(lda_offsets_q8, int16_t, -2, -8191, 8191) \
    X(layer_outputs, uint16_t, 2, 32, 512) \
    X(layer_gaps, uint8_t, 1, 0, 3) \
    X(layer_rectified, uint8_t, 1, 0, 1) \
    X(layer_bypasses, int8_t, -1, -1, 3) \
    X(net_weights, int8_t, -1, -127, 127) \
    X(net_biases, int32_t, -4, -16777216, 16777216) \
    X(net_gains_q25, int32_t, -4, 0, 2147483647) \
    X(gaussian_means_q8, int16_t, -2, -8191, 8191) \
    X(gaussian_scales_q15, int16_t, -2, 0, 16383) \
    X(gaussian_factors_q15, int16_t, -2, -32767, 32767) \
    X(gaussian_costs_q3, uint16_t, 2, 0, 65535) \
    X(weights_q3, uint8_t, 1, 0, 255) \
    X(log_add_q3, uint8_t, 1, 0, 255) \
    X(node_columns, uint16_t, 2, 0, 65535) \
    X(node_labels, uint32_t, 4, 0, 4294967295) \
    X(first_arcs, uint32_t, 4, 0, 4294967295) \
    X(arcs, uint32_t, 4, 0, 4294967295) \
    X(ending_labels, uint32_t, 4, 0, 4294967295) \
    X(ending_costs_q3, uint16_t, 2, 0, 65535) \
    X(label_words, uint32_t, 4, 0, 4294967295) \
    X(label_languages, uint32_t, 4, 0, 4294967295) \
    X(first_marks, uint32_t, 4, 0, 4294967295) \
    X(mark_kinds, uint8_t, 1, 0, 4) \
    X(mark_names, uint32_t, 4, 0, 4294967295) \
    X(mark_values, uint32_t, 4, 0, 4294967295) \
    X(strings, uint8_t, 1, 0, 255) \
    X(word_weights_q8, int16_t, -2, -32768, 32767) \
    X(sentence_weights_q8, int16_t, -2, -32768, 32767) \
    X(logistic, uint16_t, 2, 0, 1000) \
    X(profile, uint8_t, 1, 0, 255) \
    X(warp_places_q8, int16_t, -2, 0, 7936) \
    X(dct_q14, int16_t, -2, -4096, 4096) \
    X(state_means_q6, int16_t, -2, -32768, 32767) \
    X(state_precisions_q12, uint16_t, 2, 1, 65535) \
    X(contact_labels, uint32_t, 4, 0, 4294967295) \
    X(contact_exits, uint32_t, 4, 0, 4294967295) \
    X(contact_sources, uint32_t, 4, 0, 4294967295) \
    X(contact_entries, uint32_t, 4, 0, 4294967295) \
    X(phone_names, uint32_t, 4, 0, 4294967295) \
    X(phone_numbers, uint8_t, 1, 1, 255) \
    X(tying_rows, uint16_t, 2, 0, 65535) \
    X(tying_columns, uint16_t, 2, 0, 65535) \
    X(former_model_ids, int32_t, -4, 0, 2147483647) \
    X(level_costs_q3, uint8_t, 1, 0, 255) \
    X(gaussian_phones, uint8_t, 1, 0, 63) \
    X(column_phones, uint8_t, 1, 0, 255) \
    X(label_traits, uint32_t, 4, 0, 4294967295) \
    X(word_mlp_q8, int16_t, -2, -32768, 32767) \
    X(leftover_mlp_q8, int16_t, -2, -32768, 32767) \
    X(sentence_mlp_q8, int16_t, -2, -32768, 32767) \
    X(wake_mlp_q8, int16_t, -2, -32768, 32767) \
    X(layer_bits, uint8_t, 1, 4, 8) \
    X(net_nibbles, uint8_t, 1, 0, 255) \
    X(byte_means, uint8_t, 1, 0, 255) \
    X(byte_scales_q6, uint8_t, 1, 0, 255) \
    X(floors_q3, uint8_t, 1, 0, 255) \
    X(first_weights, uint32_t, 4, 0, 4294967295) \
    X(weight_columns, uint16_t, 2, 0, 65535) \
    X(sparse_weights_q3, uint8_t, 1, 0, 255) \
    X(packed_nodes, uint16_t, 2, 0, 65535) \
    X(label_roles, uint16_t, 2, 0, 65535) \
    X(contact_doors, uint32_t, 4, 0, 4294967295) \
    X(competitor_nodes, uint16_t, 2, 0, 65535) \
    X(competitor_roots, uint16_t, 2, 0, 65535) \
    X(label_competitors, uint16_t, 2, 0, 65535) \
    X(list_slots, uint32_t, 4, 0, 4294967295) \
    X(site_slots, uint8_t, 1, 0, 7) \
    X(list_languages, uint32_t, 4, 0, 4294967295) \
    X(phone_languages, uint8_t, 1, 0, 7) \
    X(phone_contexts, uint8_t, 1, 0, 255)

#endif
