import numpy as np
import pytest
from parts import MODELS, drive, stored_tables

from dashvox.checks.traces import Trace, first_difference
from dashvox.reference.acoustic.scorer import Scorer
from dashvox_codegen.schema import VALUE_LIMIT


@pytest.mark.parametrize("count", [1, 2, 40])
@pytest.mark.parametrize("model", MODELS)
def test_the_scorer_equals_the_reference_also_after_a_restart(model, count):
    """The frames grow from small values to the limits of their range."""
    tables, expected = stored_tables(model), Trace()
    noise = np.random.default_rng(count).standard_normal((count, 32)) * np.geomspace(100, 20_000, count)[:, None]
    frames, scorer = np.clip(noise, -VALUE_LIMIT, VALUE_LIMIT).astype(np.int64), Scorer(tables, expected.add)
    costs = [
        np.concatenate(step[:2]).tolist() for _ in range(2) for step in scorer.state_costs(scorer.features(frames))
    ]
    found, outputs = drive(__file__, ("acoustic/*.c", "kernels/*.c"), tables, frames, 2)
    assert first_difference(expected, found) is None
    assert len(costs) == 2 * -(-count // tables.stride) and outputs[0] == costs
