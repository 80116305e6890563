"""The one description of the tables. The C struct, the C source and the binary image all follow from it.

An image stores fields by position, so new fields go at the end and no field is removed or moved.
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
ARC_COST_BITS = 10
MOST_NODES = 1 << (32 - ARC_COST_BITS)
NO_ENDING = 0xFFFF
CONTACT_NAME_BYTES, CONTACT_PHONES = 95, 64  # as in dashvox.h
MarkKind = Literal["intent", "begin", "end", "wake", "value"]  # the last: a slot has it in place of the next word
MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)


class Spec(NamedTuple):
    name: str
    dtype: str | None  # None for a scalar, which is an int32
    low: int
    high: int
    doc: str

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

    window_q31: Array = _array("int32", "[400] half the Hann window", 0, 1 << 30)
    fft_twiddles_q31: Array = _array("int32", "[3 passes][16 blocks][3 legs][re, im][4]", -(2**31 - 1))
    split_twiddles_q31: Array = _array("int32", "[re, im][128] for bins 1 to 128", -(2**31 - 1))
    mel_starts: Array = _array("uint8", "[32] first bin of each band")
    mel_lengths: Array = _array("uint8", "[32] bins of each band, a multiple of 4", 4, 252)
    mel_weights_q31: Array = _array("int32", "the bands' weights, one band after another", 0)
    energy_floor_q10: int = _scalar(1024, 1 << 30, "added to each band's energy")
    log2_q8: Array = _array("uint8", "[256] logarithms of the mantissas")

    mean_prior_q16: Array = _array("int32", "[32] where the running mean starts", 0, 1 << 22)
    prior_frames: int = _scalar(1, 1 << 16, "the prior's weight")
    memory_frames: int = _scalar(1, 1 << 16, "the running mean's greatest weight")
    voice_margin_q16: int = _scalar(0, 1 << 22, "a frame this far above the background is voiced")
    rise_shift: int = _scalar(1, 16, "how slowly the background follows a louder frame")
    fall_shift: int = _scalar(1, 16, "how slowly it follows a quieter one")

    window_frames: int = _scalar(1, 9, "frames that one step reads")
    stride: int = _scalar(1, 3, "frames per step")
    delay: int = _scalar(0, 10, "steps by which features trail frames")
    transform_shift: int = _scalar(1, 24, "lda: of the projection's sums; net: of its input")
    lda_weights: Array = _array("int16", "[32][window_frames * 32]; empty with a net", -32767)
    lda_offsets_q8: Array = _array("int16", "[32]", -VALUE_LIMIT, VALUE_LIMIT)
    layer_outputs: Array = _array("uint16", "per layer, a multiple of 32; empty with lda", 32, 512)
    layer_gaps: Array = _array("uint8", "steps to the older of two inputs; 0 for one input", 0, 3)
    layer_rectified: Array = _array("uint8", "1 if outputs are not negative", 0, 1)
    layer_bypasses: Array = _array("int8", "age of the signal two layers down that is added; -1 for none", -1, 3)
    net_weights: Array = _array("int8", "[layer][output][input]", -127)
    net_biases: Array = _array("int32", "[layer][output]", -(1 << 24), 1 << 24)
    net_gains_q25: Array = _array("int32", "[layer][output] from a sum to the output's scale", 0)

    gaussian_means_q8: Array = _array("int16", "[gaussian][32]", -VALUE_LIMIT, VALUE_LIMIT)
    gaussian_scales_q15: Array = _array("int16", "[gaussian][32] if diagonal, else empty", 0, 16383)
    gaussian_factors_q15: Array = _array("int16", "[gaussian][640] if full: triangles, rows padded to 8", -32767)
    gaussian_costs_q3: Array = _array("uint16", "[gaussian] the cost at the mean")
    gaussian_shift: int = _scalar(1, 19, "from a sum of squares to Q3")
    best_count: int = _scalar(1, MOST_BEST, "Gaussians that are mixed")

    columns: int = _scalar(16, 65_520, "garbage, the pause and the states, padded to a multiple of 16")
    weights_q3: Array = _array("uint8", "[gaussian][column] mixture weights as costs")
    log_add_q3: Array = _array("uint8", "[32] what the lesser of two costs falls by, by their difference")
    filler_q3: int = _scalar(1, 255, "the most that a step of a pause costs")
    lead_filler_q3: int = _scalar(1, 255, "the same before the first word, or before a wake phrase")

    pause_nodes: int = _scalar(1, MOST_NODES, "the first nodes are the pauses; node 0 starts a sentence")
    boundary_nodes: int = _scalar(1, MOST_NODES, "an arc into a node below this ends a word or a pause")
    node_columns: Array = _array("uint16", "[node]")
    node_labels: Array = _array("uint32", "[node] 0 for none")
    first_arcs: Array = _array("uint32", "[node + 1]")
    arcs: Array = _array("uint32", "target node << 10 | cost")
    ending_labels: Array = _array("uint32", "[pause]")
    ending_costs_q3: Array = _array("uint16", "[pause] 65535 where no sentence ends")
    beam_q3: int = _scalar(1, 1 << 16, "tokens this far behind the best are dropped")
    max_active: int = _scalar(1, MOST_TOKENS, "most tokens, per result asked for")
    history_records: int = _scalar(2, 65_000, "room for the words behind the tokens")

    label_words: Array = _array("uint32", "[label] offset in strings; 0 for no word")
    label_languages: Array = _array("uint32", "[label] offset in strings")
    first_marks: Array = _array("uint32", "[label + 1]")
    mark_kinds: Array = _array("uint8", "[mark] " + ", ".join(MARK_KINDS), 0, len(MARK_KINDS) - 1)
    mark_names: Array = _array("uint32", "[mark] offset in strings; 0 on the span of a bare value")
    mark_values: Array = _array("uint32", "[mark] offset in strings; 0 for none")
    strings: Array = _array("uint8", "UTF-8 strings, each once and ended by 0; the first is empty")
    has_wake_phrase: int = _scalar(0, 1, "version 1 only: 1 if sentences begin with one")
    max_words: int = _scalar(1, 4096, "in one result")
    max_slots: int = _scalar(0, 4096, "in one result")
    text_bytes: int = _scalar(1, 1 << 24, "for one result's text and slots")

    speech_floor_q3: int = _scalar(0, 255, "a step is speech as far as the pause costs more than this")
    speech_span_q3: int = _scalar(1, 255, "and wholly speech from this much more")
    word_weights_q8: Array = _array("int16", "without judges: of a word's measures, for its confidence")
    sentence_weights_q8: Array = _array("int16", "without judges: of a sentence's measures")
    logistic: Array = _array("uint16", "[256] thousandths, for logits from -8 in sixteenths", 0, 1000)

    model_id: int = _scalar(0, 2**31 - 1, "which a profile must have")
    profile: Array = _array("uint8", "the driver's that a decoder starts with; empty for none")
    second_pass_frames: int = _scalar(0, 2000, "the longest utterance that is decoded twice; 0 for no second pass")
    warp_places_q8: Array = _array("int16", "[warp][32] where among the bands each band is read", 0, 256 * 31)
    dct_q14: Array = _array("int16", "[12][32] from a frame to its cepstra", -4096, 4096)
    template_means_q6: Array = _array("int16", "[column][12] cepstra")
    template_precisions_q12: Array = _array("uint16", "[column][12] one over their variances", 1)

    contact_labels: Array = _array("uint32", "[site] a place where a contact may be said: its marks; empty for none")
    contact_exits: Array = _array(
        "uint32", "[site][last phone] the node whose arcs follow a contact; [site] if no doors"
    )
    contact_sources: Array = _array("uint32", "[entry] the nodes that a contact may follow, rising")
    contact_entries: Array = _array(
        "uint32", "[entry] door << 18 | first phone << 10 | cost; site << 10 | cost if no doors"
    )
    contact_positions: int = _scalar(0, 8, "nodes per phone")
    contact_phones: int = _scalar(0, 255, "of the contacts' language, with the pause")
    contact_skips: int = _scalar(0, 1, "1 if a phone's last node may be skipped")
    contact_skip_q3: int = _scalar(0, (1 << ARC_COST_BITS) - 1, "what that costs")
    phone_names: Array = _array("uint32", "[name] offset in strings")
    phone_numbers: Array = _array("uint8", "[name]", 1)
    tying_rows: Array = _array("uint16", "[position][left phone][centre phone] a row of tying_columns")
    tying_columns: Array = _array("uint16", "[row][right phone]")

    former_model_ids: Array = _array("int32", "which a profile may have instead of model_id", 0)
    silence_level_q16: int = _scalar(0, 1 << 22, "a frame below this is digital silence")
    foreground_span_q16: int = _scalar(0, 1 << 22, "frames this far below the peak leave the mean alone; 0 for any")

    level_costs_q3: Array = _array("uint8", "[32] how much less each band counts for the level; empty without judges")
    gaussian_phones: Array = _array(
        "uint8", "[gaussian] its phone in the loop; 0 is the pause", 0, MOST_LOOP_PHONES - 1
    )
    column_phones: Array = _array("uint8", "[column] twice its phone in the loop, plus 1 if a phone begins with it")
    loop_phones: int = _scalar(0, MOST_LOOP_PHONES, "with the pause")
    hesitation_phones: int = _scalar(0, MOST_LOOP_PHONES, "phones 1 to this are the sounds of 'uh' and 'um'")
    loop_switch_q3: int = _scalar(0, 255, "what a change of phone costs in the loop")
    rival_margin_q3: int = _scalar(0, 255, "a step of other speech costs a pause this much more than the loop")
    lead_margin_q3: int = _scalar(0, 255, "the same before the first word")
    wake_margin_q3: int = _scalar(0, 255, "the same before a wake phrase")
    faint_filler_q3: int = _scalar(0, 255, "the most that a step of a background voice costs a pause")
    haste_q3: int = _scalar(0, 63, "the cost of each frame by which a deciding word is too short")
    misfit_slack_q3: int = _scalar(0, 255, "a step adds to a word's misfit as far as it is this much behind the loop")
    misfit_shift: int = _scalar(0, 4, "from Q3 to the scale of misfits")
    label_traits: Array = _array("uint32", "[label] sound << 16 | rivals << 8 | phones; sound 0 if it decides nothing")
    word_judge_q8: Array = _array("int16", "[unit][measure] weights, and last the output's; empty without judges")
    leftover_judge_q8: Array = _array("int16", "likewise")
    sentence_judge_q8: Array = _array("int16", "likewise")
    wake_judge_q8: Array = _array("int16", "likewise")

    wake_start: int = _scalar(0, MOST_NODES, "the pause before the wake phrases; they end in the next; 0 for none")
    wake_active: int = _scalar(0, MOST_TOKENS, "most tokens of their search")

    layer_bits: Array = _array("uint8", "of each layer's weights, 8 or 4; empty if all have 8", 4, 8)
    net_nibbles: Array = _array("uint8", "[layer][4 outputs][32 inputs][output][16] weights + 8; inputs i and i + 16")
    byte_means: Array = _array("uint8", "[gaussian][32] plus 128, in place of gaussian_means_q8")
    byte_scales_q6: Array = _array("uint8", "[gaussian][32] in place of gaussian_scales_q15")
    byte_shift: int = _scalar(0, 8, "from Q8 to the scale of byte_means")
    floors_q3: Array = _array("uint8", "[column] the weight of any Gaussian, in place of weights_q3")
    first_weights: Array = _array("uint32", "[gaussian + 1] each one's first weight is the garbage model's")
    weight_columns: Array = _array("uint16", "[weight]")
    sparse_weights_q3: Array = _array("uint8", "[weight] what it adds to the floor")

    packed_nodes: Array = _array("uint16", "a long graph, as in graph.h; node_columns then has only the pauses")
    packed_skip_q3: int = _scalar(0, 255, "what it costs to skip a packed node")
    label_roles: Array = _array("uint16", "[label] its row of label_languages and first_marks, if labels share them")

    contact_doors: Array = _array("uint32", "[door] site << 8 | the phone before; if empty, names stand between pauses")

    @property
    def has_judges(self) -> bool:
        return bool(len(self.word_judge_q8))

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


SPECS = tuple(Spec(entry.name, *entry.metadata["spec"]) for entry in fields(Tables))
SCALARS = tuple(spec for spec in SPECS if not spec.dtype)
ARRAYS = tuple(spec for spec in SPECS if spec.dtype)
