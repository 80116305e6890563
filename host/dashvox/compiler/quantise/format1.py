"""What compiling does differently for a model of format 1, so that it gives the results that it always gave."""

from typing import Any, NamedTuple

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.grammar.graphs.wordgraph import WordGraph

# Nats per step of other talk before a wake phrase. With less, the phrase itself passes for such talk and is missed;
# with more, such talk passes for the phrase.
_LEAD_FILLER_COST = 3.5


class SearchRules(NamedTuple):
    last_pause_is_like_first: bool = True  # other speech costs the same after a sentence as before it
    tokens_follow_grammar_size: bool = True
    past_records_per_token: int = 1
    most_past_records: int = 1000  # further tokens are within the names of a list, and share their past


def search_rules(is_format1: bool) -> SearchRules:
    return SearchRules(False, False, 2, 65_000) if is_format1 else SearchRules()


def format1_tables(model: Model, words: WordGraph) -> dict[str, Any]:
    """The fields that only format 1 reads. Every image has them."""
    return {
        "lead_filler_q3": round(8 * (_LEAD_FILLER_COST if words.wake_start else model.tuning.filler_cost)),
        "word_weights_q8": np.rint(256 * np.array(model.calibration.word_weights)),
        "sentence_weights_q8": np.rint(256 * np.array(model.calibration.sentence_weights)),
    }
