"""What a profile is fitted and judged by: the surprise at an enrolment's sounds, and at its sentences."""

from collections.abc import Sequence

import numpy as np
import scipy.special
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from dashvox.acoustics.model import Model
from dashvox.adaptation.posteriors import Posteriors, Priors
from dashvox.adaptation.takes import Aligned
from dashvox.aliases import Array
from dashvox.training.common.alignment import best_nodes

# Under the priors of the training speech, a profile would gain by making everything sound like the enrolment's words.
_OWN_PRIOR_SHARE = 0.9
_SENTENCE_WEIGHT = 10.0
_MOST_RIVALS = 10  # those most alike in spelling
_LONGEST_FRAMES = 400  # longer sentences are never mistaken
_ODDS_PER_NAT = 0.05  # of a frame's cost, as neighbouring frames say much the same
_MARGIN = 0.75  # of log odds, by which the right sentence is held back


class Criterion:
    """A sentence's rivals are the others of the enrolment, as in maximum mutual information."""

    def __init__(self, model: Model, enrolment: Sequence[Aligned]) -> None:
        own = np.bincount(np.concatenate([aligned.states for aligned in enrolment]), minlength=len(model.weights))
        trained = model.state_counts + 1
        self._priors = Priors(
            model, _OWN_PRIOR_SHARE * own / own.sum() + (1 - _OWN_PRIOR_SHARE) * trained / trained.sum()
        )
        short = [aligned for aligned in enrolment if len(aligned.take.log_mel) <= _LONGEST_FRAMES]
        self._graphs = {" ".join(aligned.take.words): aligned.graph for aligned in short}

    def surprise(self, posteriors: Posteriors, takes: Sequence[Aligned]) -> tuple[float, Array]:
        """Nats per step, and their pull. `posteriors` are those of the takes, end to end."""
        total, pull = posteriors.surprise(np.concatenate([aligned.states for aligned in takes]), self._priors)
        if not any(fields := list(map(self._field, takes))):
            return total, pull
        states = np.unique(np.concatenate([self._graphs[text].states for text in set().union(*fields)]))
        costs, end, weight = posteriors.costs(states), 0, _SENTENCE_WEIGHT / len(pull)
        for aligned, field in zip(takes, fields, strict=True):
            steps, scale = slice(end, end := end + len(aligned.states)), _ODDS_PER_NAT * aligned.stride
            paths = [self._path(text, costs[steps], states) for text in field]
            if not paths or paths[0] is None:
                continue
            found = np.array([path for path in paths if path is not None])
            is_right = np.arange(len(found)) == 0
            totals = np.take_along_axis(costs[steps], found.T, axis=1).sum(axis=0)
            log_chances = scipy.special.log_softmax(-scale * totals - _MARGIN * is_right)
            total -= weight * log_chances[0] / scale
            pull[steps] += weight * np.tensordot(
                is_right - np.exp(log_chances), posteriors.pulls(states[found], steps), 1
            )
        return float(total), pull

    def _field(self, aligned: Aligned) -> list[str]:
        """The take's own sentence, and then its rivals."""
        if (text := " ".join(aligned.take.words)) not in self._graphs:
            return []
        nearest = process.extract(text, list(self._graphs), scorer=Levenshtein.distance, limit=1 + _MOST_RIVALS)
        return [match for match, *_ in nearest]

    def _path(self, text: str, costs: Array, states: Array) -> Array | None:
        """Each step's column of `costs`."""
        columns = np.searchsorted(states, self._graphs[text].states)
        nodes = best_nodes(self._graphs[text], costs, columns)
        return None if nodes is None else columns[nodes]
