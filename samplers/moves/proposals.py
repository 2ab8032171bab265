"""A density from the moves that a walk proposes, to make its weights from.

Proposals are symmetric, so two levels' densities are in the inverse ratio of the rates at which
each proposes the other (the broad histogram of de Oliveira, Penna and Herrmann). Those rates do not
depend on the weights, so they can be counted while the weights still change.
"""

import numpy as np

from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.bins import bins_of

# What is counted at each level: the steps, and the proposals to gain and to lose one contact.
STEPS, GAINS, LOSSES = range(3)
_FEWEST = 3  # proposals between two levels, for their ratio to be used


def has_equal_contacts(problem: Problem) -> bool:
    """Whether the levels are one contact apart, so that those proposals link them."""
    scores = set(np.ravel(problem.model.matrix).tolist())
    return scores <= {0, problem.unit} and not bins_of(problem).shift


def with_proposed_slopes(rough: np.ndarray, proposals: np.ndarray, contact: int) -> np.ndarray:
    """[level]: a log density up to a constant, or NaN where the `rough` one is.

    From one level to the next it changes as the proposals say, or if those are too few, as the
    rough one does.
    """
    seen = np.flatnonzero(~np.isnan(rough))
    low, high = seen[:-1], seen[1:]
    gains, losses = proposals[GAINS, low], proposals[LOSSES, high]
    steps = np.maximum(proposals[STEPS], 1)
    proposed = np.log((gains + 0.5) / steps[low]) - np.log((losses + 0.5) / steps[high])
    is_linked = (high - low == contact) & (gains + losses >= _FEWEST)
    found = rough.copy()
    found[seen] = np.append(0, np.where(is_linked, proposed, np.diff(rough[seen])).cumsum())
    return found
