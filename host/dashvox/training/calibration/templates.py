"""State means before the feature transform. Adaptation compares a new voice with them."""

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model, PhoneSet, Templates
from dashvox.training.augmentation.aligned import AlignedCorpus, spread_positions
from dashvox.training.common.alignment import encode_contexts
from dashvox.training.common.mixtures import monophone_of_states
from dashvox.training.common.moments import Moments

_PULL_TO_MONOPHONE = 20.0  # in frames


def estimate_templates(model: Model, phone_set: PhoneSet, aligned: AlignedCorpus) -> Templates:
    """From the speech as it was recorded."""
    recorded = aligned.frames()[0]
    moments = Moments.zeros(phone_set.state_count, frontend.BANDS, full=True)
    for spoken in aligned.utterances:
        frames = model.normalised(recorded[spoken.edges[0] : spoken.edges[-1]])
        instances = np.repeat(np.arange(len(spoken.phones)), np.diff(spoken.edges))
        positions = spread_positions(instances, phone_set.positions)
        contexts = encode_contexts(spoken.phones.astype(int), instances, positions, phone_set.tying.shape)
        moments.add(frames, phone_set.tying.ravel()[contexts])

    parents = monophone_of_states(phone_set)
    pooled = np.eye(parents.max() + 1)[parents].T
    monophones = Moments(pooled @ moments.counts, pooled @ moments.sums, np.tensordot(pooled, moments.squares, 1))
    pulled = moments.sums + _PULL_TO_MONOPHONE * monophones.means()[parents]
    rows = frontend.dct_matrix()[: Templates.CEPSTRA]
    variances = np.einsum("ci,sij,cj->sc", rows, moments.gaussians().covariances, rows, optimize=True)
    within = moments.scatters()[1:].sum(axis=0) / moments.counts[1:].sum()
    return Templates(pulled / (moments.counts + _PULL_TO_MONOPHONE)[:, None], variances, within)
