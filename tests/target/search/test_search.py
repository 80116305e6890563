import numpy as np
import pytest
from parts import drive, stored_tables

from dashvox.checks.traces import Trace, first_difference
from dashvox.compiler.quantise.search import limit_active
from dashvox.reference.base.stages import Stage
from dashvox.reference.search.hypothesis import trace_back
from dashvox.reference.search.search import Filler, Search


@pytest.mark.parametrize(("nbest", "active"), [(1, 1000), (1, 12), (4, 1000), (4, 48), (-4, 1000), (-4, 48)])
@pytest.mark.parametrize("model", ["tdnn", "lda-1"])
def test_the_search_equals_the_reference(model, nbest, active):
    """The costs are random multiples of a nat, so that many tokens tie. Pauses cost more, so that words win.

    A negative `nbest` asks for meanings.
    """
    tables, rng = limit_active(stored_tables(model), active), np.random.default_rng(active + nbest)
    costs = 8 * rng.integers(0, 4, (150, tables.columns + tables.loop_phones))
    fillers = rng.integers([30, 30, 0, 0], [60, 60, tables.speech_span_q3 + 1, 16], (len(costs), 4))
    fillers[-10:, :2] = 0
    search, expected = (
        Search(tables, tables.max_active, tables.history_records, abs(nbest), by_meaning=nbest < 0),
        Trace(),
    )
    for row, filler in zip(costs, fillers.tolist(), strict=True):
        search.step(row, Filler(*filler))
        expected.add(Stage.SEARCH, search.row())
    hypotheses = [trace_back(tables, path) for path in search.best_paths()]

    found, outputs = drive(__file__, ("search/*.c",), tables, np.hstack([fillers, costs]), nbest)
    assert first_difference(expected, found) is None
    assert outputs[0] == [[each.score, each.ending is not None, each.margin, len(each.words)] for each in hypotheses]
    assert outputs[1] and outputs[1] == [[word.label, *word[2:]] for each in hypotheses for word in each.words]
