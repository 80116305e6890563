import numpy as np
import pytest
from parts import drive, stored_tables
from support import TEN_OF_CLUBS, quiet

from dashvox import read_audio
from dashvox.checks.traces import Trace, first_difference
from dashvox.reference.frontend.frontend import FrontEnd
from dashvox_codegen.thresholds import ONSET_FRAMES, PRE_ROLL_FRAMES, SETTLING_FRAMES


@pytest.mark.parametrize(("model", "chunk"), [("tdnn", 1), ("tdnn", 333), ("lda-1", 100_000)])
def test_the_front_end_equals_the_reference(model, chunk):
    tables, expected = stored_tables(model), Trace()
    samples = np.concatenate([quiet(1), read_audio(TEN_OF_CLUBS), np.zeros(1000, np.int16)])
    frames = FrontEnd(tables, expected.add).normalised_frames(samples)
    found, outputs = drive(__file__, ("frontend/*.c", "kernels/*.c", "base/crc.c"), tables, samples, chunk)
    assert first_difference(expected, found) is None

    voiced, since_onset = np.transpose(outputs[0])
    assert voiced.tolist() == frames.voiced.tolist()
    onsets = [0, *(end for end in range(ONSET_FRAMES, len(voiced)) if voiced[end + 1 - ONSET_FRAMES : end + 1].all())]
    assert len(onsets) > 1 and since_onset.max() == SETTLING_FRAMES
    assert np.flatnonzero(since_onset == 0).tolist() == onsets

    assert outputs[1] == frames.normalised[-PRE_ROLL_FRAMES:].tolist()
    assert np.ravel(outputs[2]).tolist() == frames.levels[-PRE_ROLL_FRAMES:].tolist()
