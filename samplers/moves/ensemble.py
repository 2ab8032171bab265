"""A random walk in energy, whose weights give each level a chosen share of the steps.

A *level* is one bin of scores. The chain has *melted* when its energy is so high that nothing is
left of a fold. "Bottom" and "deep" refer to low energies, which are the high level numbers.
"""

from typing import NamedTuple

import numpy as np

from foldcensus.enumerator.kernels.jit import hot, inline
from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.bins import Bins, bins_of
from foldcensus.samplers.common.rng import passes
from foldcensus.samplers.common.shape import Compass, add_chain
from foldcensus.samplers.moves.mix import propose
from foldcensus.samplers.moves.proposals import GAINS, LOSSES, STEPS
from foldcensus.samplers.moves.walk import SCORE, Walk, heading, settle, try_out

STRIDE = 64  # steps between samples, each of which costs a pass over the chain
MELTED, DEEPEST = range(2)
# A walk is slowest near the bottom, so it makes most round trips if it stays there most. A level
# that lies a fraction x of the way from the commonest level to the lowest gets 1 + TILT x^POWER
# shares.
TILT, POWER = 30.0, 4.0
_MELTED = 1 / 3  # Above this fraction of that way, nothing is left of a fold.
_STEEPEST = 6.0  # of the log density, for each contact
_U = np.uint64


class Weights(NamedTuple):
    """The weights of a generalised ensemble, and the counts of a walk under them.

    The arrays are indexed by level, from the lowest score, which is the highest energy.
    """

    levels: Bins  # the bins of scores
    entropy: np.ndarray  # minus the log of the weight; NaN where the walk has not been
    increments: np.ndarray  # what a visit adds to the entropy
    visits: np.ndarray  # the steps spent at the level
    arrivals: np.ndarray  # how many descents from the melted state have reached the level
    # [MELTED, DEEPEST]: the level at which the chain has melted, and the deepest level since it
    # last did
    journey: np.ndarray
    contact: int  # the score of one; proposals of that change are counted
    proposals: np.ndarray  # [STEPS ... LOSSES, level]; see `proposals`


def new_weights(problem: Problem) -> Weights:
    """Weights for a walk that has visited no level yet."""
    levels = bins_of(problem)
    entropy, journey = np.full(levels.size, np.nan), np.array([levels.size, levels.size])
    increments, visits, arrivals = np.zeros((3, levels.size))
    proposals = np.zeros((3, levels.size))
    return Weights(levels, entropy, increments, visits, arrivals, journey, problem.unit, proposals)


@inline
def _note_arrival(weights: Weights, level: np.int64) -> None:
    """Count the levels that the walk reaches for the first time since it was last melted."""
    journey = weights.journey
    while journey[DEEPEST] < level:
        journey[DEEPEST] += 1
        weights.arrivals[journey[DEEPEST]] += 1
    if level <= journey[MELTED]:
        journey[DEEPEST] = journey[MELTED]


@hot
def wander(walk: Walk, weights: Weights, steps: int, rng: np.ndarray) -> np.uint64:
    """Take Metropolis steps under these weights; return the level at which the walk ends.

    Each visit raises its level's entropy by that level's increment, as in Wang-Landau sampling.
    With increments of zero the walk is multicanonical.
    """
    entropy, (lowest, shift, _) = weights.entropy, weights.levels
    level, stay = _U(walk.scores[SCORE] - lowest >> shift), 0
    _note_arrival(weights, np.int64(level))  # Another kind of move may have brought it here.
    for _ in range(steps):
        trial = propose(walk, rng)
        if trial[1]:
            change = try_out(walk, trial)
            other, accepted = _U(walk.scores[SCORE] + change - lowest >> shift), True
            if other != level:  # The visits are entered only now, when they come to matter.
                entropy[level] += stay * weights.increments[level]
                weights.visits[level] += stay
                weights.proposals[STEPS, level] += stay
                weights.proposals[GAINS, level] += change == weights.contact
                weights.proposals[LOSSES, level] += change == -weights.contact
                if np.isnan(entropy[other]):
                    entropy[other] = entropy[level]
                stay, accepted = 0, passes(rng, entropy[other] - entropy[level])
                level = other if accepted else level
                _note_arrival(weights, np.int64(level))
            settle(walk, trial, change, accepted)
        stay += 1
    entropy[level] += stay * weights.increments[level]
    weights.visits[level] += stay
    weights.proposals[STEPS, level] += stay
    return level


@hot
def sample(
    walk: Walk,
    weights: Weights,
    compass: Compass,
    moves: np.ndarray,
    sums: np.ndarray,
    steps: int,
    rng: np.ndarray,
) -> None:
    """Walk, and every STRIDE steps add the conformation to `sums` [level, moment].

    `moves` is scratch space with one entry for each monomer.
    """
    for _ in range(steps // STRIDE):
        level = wander(walk, weights, STRIDE, rng)
        for k in range(1, len(moves)):
            moves[k] = heading(walk, walk.sites[k] - walk.sites[k - 1])
        add_chain(sums[level], compass, moves, 1.0)


def log_shares(log_density: np.ndarray) -> tuple[np.ndarray, int]:
    """The log of the share of the steps that each level should get, and the melted level.

    The density is NaN where no chain was seen.
    """
    seen, commonest = np.flatnonzero(~np.isnan(log_density)), np.nanargmax(log_density)
    way = np.clip((np.arange(len(log_density)) - commonest) / max(seen[-1] - commonest, 1), 0, 1)
    shares = 1 + TILT * way**POWER
    return np.log(shares / shares[seen].sum()), int(commonest + _MELTED * (seen[-1] - commonest))


def tune(weights: Weights, log_density: np.ndarray, problem: Problem) -> None:
    """Fix the weights for a density, so that exp(entropy) has a mean of about 1 over the walk.

    The density is first given a limited slope. That fills its holes, and keeps a level that was met
    once from looking rarer than it is. The weights go on rising for one contact below the deepest
    level seen, so that they hardly depend on whether the walk has been there yet: weights that
    rose only after a lucky arrival would bias the count upward. Other levels beyond those seen
    get the weight of the nearest.
    """
    seen = np.flatnonzero(~np.isnan(log_density))
    slope = _STEEPEST * weights.levels.scores() / problem.unit
    known = np.nan_to_num(log_density - np.logaddexp.reduce(log_density[seen]), nan=-np.inf)
    upward = np.maximum.accumulate(known + slope) - slope
    downward = np.maximum.accumulate((known - slope)[::-1])[::-1] + slope
    shares, weights.journey[MELTED] = log_shares(log_density)
    entropy = np.maximum(upward, downward) - shares
    weights.entropy[:] = entropy[np.clip(np.arange(len(entropy)), seen[0], seen[-1])]
    scores, deepest = weights.levels.scores() / problem.unit, seen[-1]
    rise = entropy[deepest] - np.interp(scores[deepest] - 1, scores, weights.entropy)
    weights.entropy[deepest:] += min(rise, 0) * np.minimum(scores[deepest:] - scores[deepest], 1)
    weights.increments[:] = 0
