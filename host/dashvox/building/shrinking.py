"""A smaller model for one grammar, so that its tables fit a budget."""

from dataclasses import replace

import numpy as np
from scipy.cluster import hierarchy

from dashvox.acoustics.codebook import concatenate
from dashvox.acoustics.model import PAUSE_STATE, Model
from dashvox.aliases import Array
from dashvox.training.languages.weighted_codebook import merge_nearest

_UNTOUCHED_SHARE = 0.8  # of the smaller codebook


def shrink(model: Model, reached: Array, states: int, gaussians: int) -> Model:
    """With `states` beside the pause in place of the `reached` ones, and a codebook of `gaussians`."""
    return _drop_unused_states(_merge_gaussians(_tie_states(model, reached, states), reached, gaussians))


def _tie_states(model: Model, reached: Array, count: int) -> Model:
    """Of the `reached` states, those with like weights become one, until `count` are left beside the pause."""
    speech = reached[reached != PAUSE_STATE]
    if count >= len(speech):
        return model
    groups = hierarchy.fcluster(hierarchy.ward(np.sqrt(model.weights[speech])), count, "maxclust")
    weights, stand_ins = model.weights.copy(), np.arange(len(model.weights), dtype=np.uint16)
    for members in (speech[groups == group] for group in np.unique(groups)):
        stand_ins[members], weights[members[0]] = members[0], model.weights[members].mean(axis=0)
    languages = {name: replace(own, tying=stand_ins[own.tying]) for name, own in model.languages.items()}
    # Coarser states keep paths closer together, so the beam narrows to hold about as many.
    tuning = replace(model.tuning, beam=model.tuning.beam * (count / len(speech)) ** 0.25)
    return replace(model, weights=weights, languages=languages, tuning=tuning)


def _merge_gaussians(model: Model, reached: Array, size: int) -> Model:
    """Those that the `reached` states use most stay. The rest are merged, to tell other speech apart."""
    codebook = replace(model.codebook, counts=model.codebook.counts + 1)
    if size >= len(codebook):
        return model
    order = np.argsort(-model.weights[reached].sum(axis=0), kind="stable")
    kept, rest = np.split(order, [round(_UNTOUCHED_SHARE * size)])

    # Weights are merged as means by the counts, so they go in divided by those and come out multiplied.
    merged, shares = merge_nearest(codebook.pick(rest), (model.weights / codebook.counts).T[rest], size - len(kept))
    weights = np.hstack([model.weights[:, kept], shares.T * merged.counts], dtype=np.float32)
    return replace(model, codebook=concatenate([codebook.pick(kept), merged]), weights=weights)


def _drop_unused_states(model: Model) -> Model:
    """The garbage model still covers them, so that the confidence keeps its meaning."""
    used = np.unique(np.concatenate([own.tying.ravel() for own in model.languages.values()]))
    return replace(
        model,
        weights=model.weights[used],
        state_counts=model.state_counts[used],
        templates=model.templates and model.templates.pick(used),
        languages={
            name: replace(own, tying=np.searchsorted(used, own.tying).astype(np.uint16))
            for name, own in model.languages.items()
        },
        garbage=model.garbage_weights(),
    )
