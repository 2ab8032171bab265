"""One walker of a multicanonical run. Its weights are fixed in each block, and tuned between."""

import numpy as np

from foldcensus.enumerator.model.conformation import score_of, sites_of
from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.budget import Budget
from foldcensus.samplers.common.grid import site_numbers
from foldcensus.samplers.common.shape import MOMENTS, WALKS, compass_of
from foldcensus.samplers.moves.ensemble import MELTED, STRIDE, sample, tune
from foldcensus.samplers.moves.learning import Learning
from foldcensus.samplers.moves.rethread import new_rethreader, rethread
from foldcensus.samplers.moves.walk import SCORE, lay, moves_in, new_walk
from foldcensus.samplers.thermo.visits import KEPT_SHARE, Visits, join_visits, log_density
from foldcensus.samplers.thermo.walkers import Walker

# The places in a walker's tally: the steps that its learning counts for, and those that it has
# measured; its calls of `rethread`, their work, and the cores that they accepted; and the steps
# since the last call.
_TRUSTED, _MEASURED, _CALLS, _WORK, _ACCEPTED, _SINCE = range(6)
_TRUST = 0.1  # what a step of learning counts for, relative to a step of measuring
_BLOCK_GROWTH = 0.12  # A block has this share of all the steps before it,
_SHORTEST_BLOCK = 1 << 10  # and at least so many.
_CHUNK = 1 << 20
_DEPTH = 5  # Rethreading serves the levels within so many contacts of the deepest seen.
# The work of rethreading for each local step: usually, and where it does not pay.
_RETHREADING_SHARE, _IDLE_SHARE = 1.5, 0.05
_MOST_WORK_FOR_A_CORE = 4e6
_DESCENTS_WORTH_A_CORE = 2
_FIRST_WORK = 2e4  # a guess at the work of one call


class Room:
    """The grids and tables on which walkers take turns."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.walk = problem, new_walk(problem)
        self.rethreader = new_rethreader(problem)
        self.compass, self.moves = compass_of(problem.lattice), np.zeros(problem.n, np.uint8)
        lay(self.walk, True)

    def put(self, sites: np.ndarray, score: int) -> None:
        """Lay another conformation on the grids."""
        lay(self.walk, False)
        self.walk.sites[:], self.walk.scores[SCORE] = sites, score
        lay(self.walk, True)

    @property
    def best_moves(self) -> str:
        """The lowest conformation that any walker has met here."""
        return moves_in(self.problem, self.walk.best_sites)


class Multicanonical:
    """It learns and then measures, with random numbers and weights of its own."""

    def __init__(self, room: Room, rng: np.ndarray, saved: Walker | None = None) -> None:
        self._room, self._rng, problem = room, rng, room.problem
        self._learning = Learning(problem)
        self._weights = self._learning.weights
        self._blocks: list[Visits] = []
        self._learned: np.ndarray | None = None
        self._tally = np.zeros(_SINCE + 1)
        moves = problem.lattice.stretched(problem.n)
        if saved is not None:
            self._blocks, self._learned = [saved.visits], saved.learned
            self._tally[:], moves = saved.tally, str(saved.moves[0])
        self._sites = site_numbers(problem, sites_of(moves, problem.lattice))
        self._score = score_of(problem.sequence, moves, problem.model, problem.lattice)

    def _leave(self) -> None:
        walk = self._room.walk
        self._sites, self._score = walk.sites.copy(), int(walk.scores[SCORE])

    def learn(self, steps: int) -> None:
        """One round of Wang-Landau sampling."""
        self._room.put(self._sites, self._score)
        self._learning.take(self._room.walk, steps, self._rng)
        self._leave()

    def _as_visits(self) -> np.ndarray:
        """The visits and log weights of a run that would have found the learned density."""
        learned, weights = self._learning.wary_density(), self._weights
        self._tally[_TRUSTED] = _TRUST * max(self._learning.steps, STRIDE)
        tune(weights, learned, self._room.problem)
        log_shares = learned - weights.entropy
        shares = np.nan_to_num(np.exp(log_shares - np.nanmax(log_shares)))
        return np.array([shares / shares.sum() * self._tally[_TRUSTED] / STRIDE, -weights.entropy])

    def _tune(self) -> np.ndarray:
        """Set the weights from the visits so far; return which levels those have seen."""
        if self._learned is None:
            self._learned = self._as_visits()
        rows = [(each.sums[..., WALKS], each.log_weights) for each in self._blocks]
        if (1 - KEPT_SHARE) * self._tally[_MEASURED] < self._tally[_TRUSTED]:
            rows.append((self._learned[:1], self._learned[1:]))
        found = log_density(*map(np.concatenate, zip(*rows, strict=True)))
        tune(self._weights, np.where(np.isfinite(found), found, np.nan), self._room.problem)
        return np.asarray(np.isfinite(found))

    def _rethreading_costs(self, is_seen: np.ndarray) -> np.ndarray:
        """[contacts]: minus the log weight, for the deepest levels."""
        unit = self._room.problem.unit  # No score is below 0 here, so a level is its score.
        costs = self._weights.entropy[::unit].copy()
        costs[: max(np.flatnonzero(is_seen)[-1] // unit - _DEPTH, 0)] = np.inf
        return costs

    def _work_worth_a_core(self) -> float:
        """A new core should not cost much more than a descent to the levels that it serves."""
        if not self._blocks:
            return _MOST_WORK_FOR_A_CORE
        (visits,), unit = self._blocks, self._room.problem.unit
        deepest = np.flatnonzero(visits.sums[..., WALKS].sum(axis=0))[-1]
        # Descents are counted at the second level that it serves, unless that one is melted.
        arrivals = visits.arrivals.sum(axis=0)[max(deepest - (_DEPTH - 1) * unit, 0) :: unit]
        descents = arrivals[np.isfinite(arrivals).argmax()]
        steps_of_a_descent = STRIDE * visits.samples.sum() / (descents + 1)
        return float(min(_DESCENTS_WORTH_A_CORE * steps_of_a_descent, _MOST_WORK_FOR_A_CORE))

    def _rethreading_period(self) -> int:
        """The local steps between calls. It is fixed for a block, whatever the walk meets."""
        calls, work, accepted = self._tally[[_CALLS, _WORK, _ACCEPTED]]
        is_useful = work < self._work_worth_a_core() * (accepted + 2)
        steps = (
            (work + _FIRST_WORK) / (calls + 1) / (_RETHREADING_SHARE if is_useful else _IDLE_SHARE)
        )
        return STRIDE * (1 + int(steps) // STRIDE)

    def measure_block(self, budget: Budget) -> None:
        """Sample one block, or as much of it as the budget allows."""
        room, weights, tally, is_seen = self._room, self._weights, self._tally, self._tune()
        steps = max(_BLOCK_GROWTH * (tally[_TRUSTED] + tally[_MEASURED]), _SHORTEST_BLOCK)
        sums, weights.arrivals[:] = np.zeros((weights.levels.size, MOMENTS)), 0
        rethreader = None if weights.levels.shift else room.rethreader
        costs, period = self._rethreading_costs(is_seen), self._rethreading_period()
        room.put(self._sites, self._score)
        left = STRIDE * (int(steps) // STRIDE)
        while left and not budget.is_spent():
            if rethreader is not None and tally[_SINCE] >= period:
                rethreader.weigher.beam.work[0] = 0
                tally[_ACCEPTED] += rethread(rethreader, room.walk, costs, self._rng)
                tally[[_CALLS, _WORK, _SINCE]] += 1, rethreader.weigher.beam.work[0], -tally[_SINCE]
            stretch = left if rethreader is None else min(left, period - int(tally[_SINCE]))
            for chunk in budget.chunks(_CHUNK, stretch):
                sample(room.walk, weights, room.compass, room.moves, sums, chunk, self._rng)
                tally[[_MEASURED, _SINCE]] += chunk
                left -= chunk
        self._leave()
        if sums.any():
            is_deep = np.arange(weights.levels.size) > weights.journey[MELTED]
            arrivals = np.where(is_deep, weights.arrivals, np.inf)
            block = Visits(sums[None], -weights.entropy[None], arrivals[None])
            kept = KEPT_SHARE * tally[_MEASURED] / STRIDE
            self._blocks = [join_visits([*self._blocks, block]).latest(kept)]

    @property
    def has_samples(self) -> bool:
        """Whether it has measured anything."""
        return bool(self._blocks)

    def saved(self, log_walks: np.ndarray) -> Walker:
        """What it has found, given estimates of the number of all walks."""
        assert self._learned is not None
        moves = np.array([moves_in(self._room.problem, self._sites), self._room.best_moves])
        return Walker(*self._blocks[0], self._learned, log_walks, moves, self._tally.copy())
