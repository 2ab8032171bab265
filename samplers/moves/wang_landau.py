"""Wang-Landau sampling, then a multicanonical run, by each of several walkers that share nothing.

The walks give only ratios. Their scale is the number of all walks, from a short chain growth.
"""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from foldcensus.enumerator.model.models import HP
from foldcensus.enumerator.model.problem import Fold, Problem
from foldcensus.samplers.common.bins import bin_energies
from foldcensus.samplers.common.budget import Budget
from foldcensus.samplers.common.rng import numpy_generator, stream
from foldcensus.samplers.common.shape import WALKS
from foldcensus.samplers.growth.plain import NPERMIS
from foldcensus.samplers.moves.learning import ROUND, Learning
from foldcensus.samplers.moves.multicanonical import Multicanonical, Room
from foldcensus.samplers.moves.walk import BEST, lay, length_objection, moves_in, new_walk
from foldcensus.samplers.protocols.density import DensityMethod, DensityRun, Measurement
from foldcensus.samplers.protocols.fold import FoldMethod, FoldRun
from foldcensus.samplers.thermo.walkers import GROUPS, Walker, pool_walkers

_LEARNING_SHARE = 0.1  # The blocks that follow go on improving the weights.
# A first piece of fewer steps for each squared monomer than this gives a larger share to learning.
_SHORT_PIECE, _SHORT_LEARNING_SHARE = 10_000, 0.5
_SCALE_SHARE = 0.01  # of the steps, to count all walks: far easier than reaching the lowest levels


def wang_landau_search(run: FoldRun, rng: np.ndarray, budget: Budget) -> Iterator[Fold]:
    """Wang-Landau sampling as a ground-state search. Yields each fold that beats the last."""
    walk, learning, best = new_walk(run.problem), Learning(run.problem), None
    lay(walk, True)
    for steps in budget.chunks(ROUND):
        learning.take(walk, steps, rng)
        if walk.scores[BEST] != best:
            best = int(walk.scores[BEST])
            yield Fold(best, moves_in(run.problem, walk.best_sites))


def _all_walks(problem: Problem, steps: int, rng: np.ndarray) -> np.ndarray:
    """[block]: estimates of the log of the number of self-avoiding walks, by chain growth."""
    plain = Problem(problem.lattice, HP, "P" * problem.n)
    steps = max(int(_SCALE_SHARE * steps), 4000 * problem.n)
    run = DensityRun(plain, temperature=1.0, look_ahead=False)
    found = NPERMIS.measure(run, rng, Budget(steps // 50), Budget(steps)).histogram
    return np.asarray(np.log(found.sums[:, 0, WALKS] / found.norms) + found.log_scale[0])


def _take_turns(walkers: list[Multicanonical], learning: Budget, measuring: Budget) -> None:
    """The order of the turns does not depend on the budget, so steps can replay a timed run."""
    for walker, steps in zip(cycle(walkers), learning.chunks(ROUND)):
        walker.learn(steps)
    for walker in cycle(walkers):
        if measuring.is_spent():
            break
        walker.measure_block(measuring)


def wang_landau(
    run: DensityRun, rng: np.ndarray, learning: Budget, measuring: Budget
) -> Measurement:
    """Estimate the absolute density of states."""
    room, seed = Room(run.problem), int(numpy_generator(rng).integers(1 << 62))
    walkers = [Multicanonical(room, stream(seed, k)) for k in range(GROUPS)]
    _take_turns(walkers, learning, measuring)
    log_walks = _all_walks(run.problem, measuring.spent, rng)
    saved = [walker.saved(log_walks) for walker in walkers if walker.has_samples]
    histogram, unsettled = pool_walkers(saved, bin_energies(run.problem))
    return Measurement(histogram, room.best_moves, [], unsettled)


def advance(problem: Problem, saved: Walker | None, steps: int, rng: np.ndarray) -> Walker:
    """Take one walker so many steps further. A new one first learns."""
    walker = Multicanonical(Room(problem), rng, saved)
    share = _SHORT_LEARNING_SHARE if steps < _SHORT_PIECE * problem.n**2 else _LEARNING_SHARE
    _take_turns([walker], *Budget(steps).phases(share if saved is None else 0.0, None))
    log_walks = _all_walks(problem, steps, rng)
    if saved is not None:  # Pieces grow, so the latest has about half of all the work.
        log_walks = np.logaddexp(log_walks, saved.log_walks) - np.log(2)
    return walker.saved(log_walks)


WANG_LANDAU = DensityMethod(
    wang_landau, _LEARNING_SHARE, advance=advance, objection=length_objection, seconds_per_step=1e-7
)
SEARCH = FoldMethod(wang_landau_search, objection=length_objection, seconds_per_step=4e-8)
