"""The one description of the tables. The C struct, the C source and the binary image all follow from it.

Fields are grouped by the stage that reads them. An image stores them by position, in the order given at the end.
"""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from dashvox_codegen.errors import CodegenError

Array = NDArray[Any]

VALUE_LIMIT = 8191  # of normalised frames and features, in Q8
MOST_GAUSSIANS = 4096
MOST_BEST = 32
MOST_TOKENS = 16_000
MOST_LOOP_PHONES = 64
MOST_LISTS, MOST_LIST_LANGUAGES = 8, 8  # the first is as in dashvox.h
PAUSE_COLUMN = 1  # a column holds the cost of one tied state; this one is silence
ARC_COST_BITS = 10
MOST_NODES = 1 << (32 - ARC_COST_BITS)
NO_ENDING = 0xFFFF
CONTACT_NAME_BYTES, CONTACT_PHONES = 95, 64  # as in dashvox.h
# A value replaces the next word in a slot. No stored table has one; only the reference gives it to a list's names.
MarkKind = Literal["intent", "begin", "end", "wake", "value"]
MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)


class Spec(NamedTuple):
    name: str
    dtype: str | None  # None for a scalar, which is an int32
    low: int
    high: int
    doc: str

    @property
    def stored_name(self) -> str:
        return _RELEASED_NAMES.get(self.name, self.name)

    @property
    def c_type(self) -> str:
        return f"{self.dtype or 'int32'}_t"

    @property
    def width(self) -> int:
        """Bytes of one value; negative if it is signed."""
        dtype = np.dtype(self.dtype or "int32")
        return -dtype.itemsize if dtype.kind == "i" else dtype.itemsize


def _scalar(low: int, high: int, doc: str) -> Any:
    return field(default=0, metadata={"spec": (None, low, high, doc)})


def _array(dtype: str, doc: str, low: int | None = None, high: int | None = None) -> Any:
    limits = np.iinfo(dtype)
    spec = dtype, limits.min if low is None else low, limits.max if high is None else high, doc
    return field(default_factory=lambda: np.zeros(0, dtype), metadata={"spec": spec})


@dataclass(frozen=True, kw_only=True, eq=False)
class Tables:
    """All that the decoder knows of one model and one grammar. Costs are in Q3, eighths of a nat."""

    # Front end: spectrum and mel bands.
    window_q31: Array = _array("int32", "[400] half the Hann window", 0, 1 << 30)
    fft_twiddles_q31: Array = _array("int32", "[3 passes][16 blocks][3 legs][re, im][4]", -(2**31 - 1))
    split_twiddles_q31: Array = _array("int32", "[re, im][128] for bins 1 to 128", -(2**31 - 1))
    mel_starts: Array = _array("uint8", "[32] first bin of each band")
    mel_lengths: Array = _array("uint8", "[32] bins of each band, a multiple of 4", 4, 252)
    mel_weights_q31: Array = _array("int32", "the bands' weights, one band after another", 0)
    energy_floor_q10: int = _scalar(1024, 1 << 30, "added to each band's energy")
    log2_q8: Array = _array("uint8", "[256] logarithms of the mantissas")

    # Front end: online CMN, VAD and frame levels.
    mean_prior_q16: Array = _array("int32", "[32] where CMN's mean starts", 0, 1 << 22)
    prior_frames: int = _scalar(1, 1 << 16, "the prior's weight")
    memory_frames: int = _scalar(1, 1 << 16, "the greatest weight of CMN's mean")
    voice_margin_q16: int = _scalar(0, 1 << 22, "a frame this far above the background is voiced")
    rise_shift: int = _scalar(1, 16, "how slowly the background follows a louder frame")
    fall_shift: int = _scalar(1, 16, "how slowly it follows a quieter one")
    silence_level_q16: int = _scalar(0, 1 << 22, "a frame below this is digital silence")
    foreground_span_q16: int = _scalar(0, 1 << 22, "frames this far below the peak leave the mean alone; 0 for any")
    level_costs_q3: Array = _array("uint8", "[32] how much less each band counts for the level; empty in format 1")

    # Front end: speaker profiles, and the second pass's VTLN and bias.
    model_id: int = _scalar(0, 2**31 - 1, "the identity that a profile must have")
    former_model_ids: Array = _array("int32", "identities that a profile may have instead", 0)
    profile: Array = _array("uint8", "the profile that a decoder starts with; empty for none")
    second_pass_frames: int = _scalar(0, 2000, "the longest utterance that is decoded twice; 0 for no second pass")
    warp_places_q8: Array = _array("int16", "[warp][32] where among the bands each band is read", 0, 256 * 31)
    dct_q14: Array = _array("int16", "[12][32] from a frame to its cepstra", -4096, 4096)
    state_means_q6: Array = _array("int16", "[column][12] cepstra")
    state_precisions_q12: Array = _array("uint16", "[column][12] one over their variances", 1)

    # Acoustic scorer: the feature transform, LDA or TDNN.
    window_frames: int = _scalar(1, 9, "frames that one step reads")
    stride: int = _scalar(1, 3, "frames per step")
    delay: int = _scalar(0, 10, "steps by which features trail frames")
    transform_shift: int = _scalar(1, 24, "lda: of the projection's sums; TDNN: of its input")
    lda_weights: Array = _array("int16", "[32][window_frames * 32]; empty with a TDNN", -32767)
    lda_offsets_q8: Array = _array("int16", "[32]", -VALUE_LIMIT, VALUE_LIMIT)
    layer_outputs: Array = _array("uint16", "per layer, a multiple of 32; empty with lda", 32, 512)
    layer_gaps: Array = _array("uint8", "steps to the older of two inputs; 0 for one input", 0, 3)
    layer_rectified: Array = _array("uint8", "1 if outputs are not negative", 0, 1)
    layer_bypasses: Array = _array("int8", "age of the signal two layers down that is added; -1 for none", -1, 3)
    layer_bits: Array = _array("uint8", "of each layer's weights, 8 or 4; empty if all have 8", 4, 8)
    net_weights: Array = _array("int8", "[layer][output][input]", -127)
    net_nibbles: Array = _array("uint8", "[layer][4 outputs][32 inputs][output][16] weights + 8; inputs i and i + 16")
    net_biases: Array = _array("int32", "[layer][output]", -(1 << 24), 1 << 24)
    net_gains_q25: Array = _array("int32", "[layer][output] from a sum to the output's scale", 0)

    # Acoustic scorer: the codebook.
    gaussian_means_q8: Array = _array("int16", "[gaussian][32]", -VALUE_LIMIT, VALUE_LIMIT)
    gaussian_scales_q15: Array = _array("int16", "[gaussian][32] if diagonal, else empty", 0, 16383)
    gaussian_factors_q15: Array = _array("int16", "[gaussian][640] if full: triangles, rows padded to 8", -32767)
    byte_means: Array = _array("uint8", "[gaussian][32] plus 128, in place of gaussian_means_q8")
    byte_scales_q6: Array = _array("uint8", "[gaussian][32] in place of gaussian_scales_q15")
    byte_shift: int = _scalar(0, 8, "from Q8 to the scale of byte_means")
    gaussian_costs_q3: Array = _array("uint16", "[gaussian] the cost at its mean")
    gaussian_shift: int = _scalar(1, 19, "from a sum of squares to Q3")
    best_count: int = _scalar(1, MOST_BEST, "Gaussians that are mixed")

    # Acoustic scorer: mixture weights, dense or sparse.
    columns: int = _scalar(16, 65_520, "garbage, the pause and the states, padded to a multiple of 16")
    weights_q3: Array = _array("uint8", "[gaussian][column] mixture weights as costs")
    floors_q3: Array = _array("uint8", "[column] the weight of any Gaussian, in place of weights_q3")
    first_weights: Array = _array("uint32", "[gaussian + 1] each one's first weight is the garbage model's")
    weight_columns: Array = _array("uint16", "[weight]")
    sparse_weights_q3: Array = _array("uint8", "[weight] what it adds to the floor")
    log_add_q3: Array = _array("uint8", "[32] what the lesser of two costs falls by, by their difference")

    # Search: the graph and its pruning.
    pause_nodes: int = _scalar(1, MOST_NODES, "the first nodes are the pauses; node 0 starts a sentence")
    boundary_nodes: int = _scalar(1, MOST_NODES, "an arc into a node below this ends a word or a pause")
    node_columns: Array = _array("uint16", "[node]")
    node_labels: Array = _array("uint32", "[node] 0 for none")
    first_arcs: Array = _array("uint32", "[node + 1]")
    arcs: Array = _array("uint32", "target node << 10 | cost")
    packed_nodes: Array = _array("uint16", "a long graph, as in graph.h; node_columns then has only the pauses")
    packed_skip_q3: int = _scalar(0, 255, "what it costs to skip a packed node")
    ending_labels: Array = _array("uint32", "[pause]")
    ending_costs_q3: Array = _array("uint16", "[pause] 65535 where no sentence ends")
    beam_q3: int = _scalar(1, 1 << 16, "tokens this far behind the best are dropped")
    max_active: int = _scalar(1, MOST_TOKENS, "most tokens, per result asked for")
    history_records: int = _scalar(2, 65_000, "room for the words behind the tokens")
    short_word_q3: int = _scalar(0, 63, "the cost of each frame by which a relevant word is too short")

    # Search: the phone loop.
    loop_phones: int = _scalar(0, MOST_LOOP_PHONES, "their number, with silence; 0 for no phone loop")
    hesitation_phones: int = _scalar(0, MOST_LOOP_PHONES, "phones 1 to this are the sounds of 'uh' and 'um'")
    gaussian_phones: Array = _array(
        "uint8", "[gaussian] its phone in the loop; 0 is the pause", 0, MOST_LOOP_PHONES - 1
    )
    column_phones: Array = _array("uint8", "[column] twice its phone in the loop, plus 1 if a phone begins with it")
    loop_switch_q3: int = _scalar(0, 255, "what a change of phone costs in the loop")

    # Confidence: competitor words.
    competitor_nodes: Array = _array("uint16", "[node][3] prefix trees, as in competitors.h")
    competitor_roots: Array = _array("uint16", "[set + 1] the first node of each tree; empty for no competitors")
    label_competitors: Array = _array("uint16", "[label] its own set; 0 for none, and so for labels beyond these")
    competitor_skip_q3: int = _scalar(0, 255, "what it costs a competitor to skip the second state of a phone")
    kept_steps: int = _scalar(0, 1024, "how many steps of speech can be rescored; 0 for no competitors")
    kept_gaussians: int = _scalar(0, MOST_BEST, "the best Gaussians that are kept of each")

    # Confidence: its features and model.
    mismatch_slack_q3: int = _scalar(0, 255, "a step's cost above the phone loop's, less this, adds to the mismatch")
    mismatch_shift: int = _scalar(0, 4, "from Q3 to the scale of mismatches")
    label_traits: Array = _array(
        "uint32", "[label] homophone id << 16 | function word << 15 | log branching << 8 | phones"
    )
    word_mlp_q8: Array = _array("int16", "[unit][feature] weights, then the output's; empty in format 1")
    leftover_mlp_q8: Array = _array("int16", "likewise; only format 2 has it")
    sentence_mlp_q8: Array = _array("int16", "likewise")
    wake_mlp_q8: Array = _array("int16", "likewise")
    logistic: Array = _array("uint16", "[256] thousandths, for logits from -8 in sixteenths", 0, 1000)

    # Listening: speech detection, filler costs and wake phrases.
    speech_floor_q3: int = _scalar(0, 255, "a step is speech as far as the pause costs more than this")
    speech_span_q3: int = _scalar(1, 255, "and wholly speech from this much more")
    filler_q3: int = _scalar(1, 255, "the most that a step of a pause costs")
    filler_margin_q3: int = _scalar(0, 255, "a step of other speech costs a pause this much more than the loop")
    lead_margin_q3: int = _scalar(0, 255, "the same before the first word")
    wake_margin_q3: int = _scalar(0, 255, "the same before a wake phrase")
    faint_filler_q3: int = _scalar(0, 255, "the most that a step of a background voice costs a pause")
    wake_start: int = _scalar(0, MOST_NODES, "the pause before the wake phrases; they end in the next; 0 for none")
    wake_active: int = _scalar(0, MOST_TOKENS, "most tokens of their search")

    # Results.
    label_words: Array = _array("uint32", "[label] offset in strings; 0 for no word")
    label_roles: Array = _array("uint16", "[label] its row of label_languages and first_marks, if labels share them")
    label_languages: Array = _array("uint32", "[label] offset in strings")
    first_marks: Array = _array("uint32", "[label + 1]")
    mark_kinds: Array = _array("uint8", "[mark] " + ", ".join(MARK_KINDS), 0, len(MARK_KINDS) - 1)
    mark_names: Array = _array("uint32", "[mark] offset in strings; 0 on the span of a bare value")
    mark_values: Array = _array("uint32", "[mark] offset in strings; 0 for none")
    strings: Array = _array("uint8", "UTF-8 strings, each once and ended by 0; the first is empty")
    max_words: int = _scalar(1, 4096, "in one result")
    max_slots: int = _scalar(0, 4096, "in one result")
    text_bytes: int = _scalar(1, 1 << 24, "for one result's text and slots")

    # Run-time lists: a site is a place of a reserved slot in the graph, and a door is a left context of a site. The
    # phones of the slots' own language come first, and those of additional languages follow them.
    list_slots: Array = _array("uint32", "[reserved slot] its name, as an offset in strings; empty before format 3")
    site_slots: Array = _array("uint8", "[site] its reserved slot; if empty, there is only one", 0, MOST_LISTS - 1)
    contact_labels: Array = _array("uint32", "[site] a place where a contact may be said: its marks; empty for none")
    contact_doors: Array = _array("uint32", "[door] site << 8 | the phone before; if empty, names stand between pauses")
    contact_exits: Array = _array(
        "uint32", "[site][last phone] the node whose arcs follow a contact; [site] if no doors"
    )
    contact_sources: Array = _array("uint32", "[entry] the nodes that a contact may follow, rising")
    contact_entries: Array = _array(
        "uint32", "[entry] door << 18 | first phone << 10 | cost; site << 10 | cost if no doors"
    )
    contact_positions: int = _scalar(0, 8, "nodes per phone")
    contact_phones: int = _scalar(0, 255, "of the slots' own language, with the pause")
    contact_skips: int = _scalar(0, 1, "1 if a phone's last node may be skipped")
    contact_skip_q3: int = _scalar(0, (1 << ARC_COST_BITS) - 1, "what that costs")
    phone_names: Array = _array("uint32", "[name] offset in strings")
    phone_numbers: Array = _array("uint8", "[name]", 1)
    list_languages: Array = _array("uint32", "[language] offset in strings; empty without additional languages")
    phone_languages: Array = _array("uint8", "[phone] likewise", 0, MOST_LIST_LANGUAGES - 1)
    phone_contexts: Array = _array("uint8", "[language][phone] likewise: the nearest among that language's phones")
    context_phones: int = _scalar(0, 255, "the most phones of one language; 0 without additional languages")
    tying_rows: Array = _array("uint16", "[position][left context][phone] a row of tying_columns")
    tying_columns: Array = _array("uint16", "[row][right context]")

    # Format 1 only.
    has_wake_phrase: int = _scalar(0, 1, "1 if every sentence begins with the wake phrase")
    lead_filler_q3: int = _scalar(1, 255, "the filler cost before a wake phrase")
    word_weights_q8: Array = _array("int16", "logistic regression over a word's features")
    sentence_weights_q8: Array = _array("int16", "logistic regression over a sentence's features")

    def __post_init__(self) -> None:
        """Refuses any value that does not fit, and gives every array its type."""
        for spec in SPECS:
            values = np.asarray(getattr(self, spec.name)).ravel()
            wrong = np.flatnonzero(~((values >= spec.low) & (values <= spec.high) & (values == np.floor(values))))
            if len(wrong):
                place = f"{spec.name}[{wrong[0]}]" if spec.dtype else spec.name
                raise CodegenError(
                    f"table {place} would be {values[wrong[0]]}, but holds whole numbers from {spec.low} to {spec.high}"
                )
            object.__setattr__(self, spec.name, values.astype(spec.dtype) if spec.dtype else int(values[0]))


# The positions of the fields in an image. Append to these lists, and never remove or move a name.
_SCALAR_ORDER = """
    energy_floor_q10 prior_frames memory_frames voice_margin_q16 rise_shift fall_shift window_frames stride delay
    transform_shift gaussian_shift best_count columns filler_q3 lead_filler_q3 pause_nodes boundary_nodes beam_q3
    max_active history_records has_wake_phrase max_words max_slots text_bytes speech_floor_q3 speech_span_q3 model_id
    second_pass_frames contact_positions contact_phones contact_skips contact_skip_q3 silence_level_q16
    foreground_span_q16 loop_phones hesitation_phones loop_switch_q3 filler_margin_q3 lead_margin_q3 wake_margin_q3
    faint_filler_q3 short_word_q3 mismatch_slack_q3 mismatch_shift wake_start wake_active byte_shift packed_skip_q3
    competitor_skip_q3 kept_steps kept_gaussians context_phones
"""
_ARRAY_ORDER = """
    window_q31 fft_twiddles_q31 split_twiddles_q31 mel_starts mel_lengths mel_weights_q31 log2_q8 mean_prior_q16
    lda_weights lda_offsets_q8 layer_outputs layer_gaps layer_rectified layer_bypasses net_weights net_biases
    net_gains_q25 gaussian_means_q8 gaussian_scales_q15 gaussian_factors_q15 gaussian_costs_q3 weights_q3 log_add_q3
    node_columns node_labels first_arcs arcs ending_labels ending_costs_q3 label_words label_languages first_marks
    mark_kinds mark_names mark_values strings word_weights_q8 sentence_weights_q8 logistic profile warp_places_q8
    dct_q14 state_means_q6 state_precisions_q12 contact_labels contact_exits contact_sources contact_entries phone_names
    phone_numbers tying_rows tying_columns former_model_ids level_costs_q3 gaussian_phones column_phones label_traits
    word_mlp_q8 leftover_mlp_q8 sentence_mlp_q8 wake_mlp_q8 layer_bits net_nibbles byte_means byte_scales_q6 floors_q3
    first_weights weight_columns sparse_weights_q3 packed_nodes label_roles contact_doors competitor_nodes
    competitor_roots label_competitors list_slots site_slots list_languages phone_languages phone_contexts
"""
# A manifest's `table_bytes` keeps the name that each table was released with.
_RELEASED_NAMES = {
    "word_mlp_q8": "word_judge_q8",
    "leftover_mlp_q8": "leftover_judge_q8",
    "sentence_mlp_q8": "sentence_judge_q8",
    "wake_mlp_q8": "wake_judge_q8",
    "state_means_q6": "template_means_q6",
    "state_precisions_q12": "template_precisions_q12",
}

SPECS = tuple(Spec(entry.name, *entry.metadata["spec"]) for entry in fields(Tables))
_BY_NAME = {spec.name: spec for spec in SPECS}
SCALARS = tuple(_BY_NAME[name] for name in _SCALAR_ORDER.split())
ARRAYS = tuple(_BY_NAME[name] for name in _ARRAY_ORDER.split())
