"""Wang and Landau's way to learn a density of states: a walk that flees the levels it has seen."""

import numpy as np

from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.moves.ensemble import MELTED, Weights, log_shares, new_weights, wander
from foldcensus.samplers.moves.proposals import has_equal_contacts, with_proposed_slopes
from foldcensus.samplers.moves.walk import Walk

ROUND = 1 << 14  # steps between changes of the increment
_LARGEST_GAIN = 300  # The increment stays between 1 and this, times the levels over the steps.
# The fall of the log density to a deep level is made less steep by this, over the square root of
# the descents that reached the level.
_MARGIN = 1.6


class Learning:
    """The state of one walk's learning, which starts from the stretched chain.

    The increment is halved whenever every level has been visited enough (Zhou and Bhatt's rule). A
    level that should get twice the share of the steps gets half the increment.
    """

    def __init__(self, problem: Problem) -> None:
        self.weights: Weights = new_weights(problem)
        self.weights.entropy[-self.weights.levels.lowest >> self.weights.levels.shift] = 0
        self.log_density = self.weights.entropy.copy()  # [level]; NaN where it has not been
        self.steps, self._has_equal_contacts = 0, has_equal_contacts(problem)
        self._increment, self._shares = 1.0, np.zeros_like(self.log_density)

    def take(self, walk: Walk, steps: int, rng: np.ndarray) -> None:
        """One round of steps."""
        weights = self.weights
        weights.increments[:] = self._increment / np.exp(self._shares)
        wander(walk, weights, steps, rng)
        self.steps, self.log_density = self.steps + steps, weights.entropy + self._shares
        seen = ~np.isnan(self.log_density)
        if weights.visits[seen].min() >= self._increment**-0.5:
            self._increment, weights.visits[:] = self._increment / 2, 0
        floor = seen.sum() / self.steps
        self._increment = min(max(self._increment, floor), _LARGEST_GAIN * floor)
        shares, weights.journey[MELTED] = log_shares(self.log_density)
        self._shares = shares + np.log(seen.sum())
        weights.entropy[:] = self.log_density - self._shares

    def wary_density(self) -> np.ndarray:
        """[level]: a log density to make fixed weights from; NaN where the walk has not been.

        A level that the walk seldom finds falls behind in Wang and Landau's sums, by many powers of
        ten. It then gets far too much weight, and a walk with fixed weights cannot leave it. The
        proposals err much less, though in the same direction. A margin makes up for that, since
        too little weight does no harm and is soon corrected.
        """
        weights = self.weights
        if not self._has_equal_contacts:
            return self.log_density
        found = with_proposed_slopes(self.log_density, weights.proposals, weights.contact)
        is_deep = ~np.isnan(found) & (np.arange(len(found)) > weights.journey[MELTED])
        return np.asarray(found + (is_deep * _MARGIN / np.sqrt(weights.arrivals + 1)).cumsum())
