"""A move that changes the core, and threads the whole chain through it again.

Where only H attract each other, the core (the sites of the H) alone decides the energy. Local moves
seldom change how a compact chain runs through its core, so the lowest levels fall into families
between which a walk must first melt. This move goes straight across.

The core takes some Metropolis steps as a lattice gas, under the walk's own weights. The new core is
weighed (see `threadings`), which also draws one of its conformations. That is accepted with the new
weight over the old, for which the current conformation is one of those grown. This is
configurational-bias Monte Carlo, so detailed balance holds exactly, however noisy the weights are.

A core that is too wide to be weighed is never entered or left. That depends on the core alone,
so it keeps the balance too.
"""

from typing import NamedTuple

import numpy as np

from foldcensus.enumerator.cores.space import STEPS, Space, place, site_at
from foldcensus.enumerator.kernels.jit import hot, inline, plain
from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.rng import below, passes, uniform
from foldcensus.samplers.moves.threadings import MOST_H, Weigher, mark, new_weigher, weigh
from foldcensus.samplers.moves.walk import BEST, SCORE, Walk, cell, heading

LONGEST_RETHREADED_CHAIN = 200  # The grid of `enumerator.cores` holds its tails.
_TRIALS = 40  # of new cores, for one weighing of the current core
_GAS_STEPS = 150  # for one trial; about one in a hundred moves a cell
# A denser core has fewer conformations, so the gas pays this much more for each contact than the
# walk does. The acceptance pays it back.
_GAS_TILT = 0.6


class Rethreader(NamedTuple):
    """The room for this move on one chain."""

    weigher: Weigher
    unit: int  # the score of a contact
    core: np.ndarray  # the current one
    trial_core: np.ndarray


def new_rethreader(problem: Problem) -> Rethreader | None:
    """None unless one kind of monomer attracts itself, on the cubic or the square lattice.

    The gas moves a cell next to one of the other parity, so the chain needs H of both.
    """
    matrix = np.array(problem.model.matrix)
    attracts = matrix.diagonal() > 0
    is_h = attracts[[problem.model.letters.index(letter) for letter in problem.sequence]]
    if not np.array_equal(matrix, problem.unit * np.outer(attracts, attracts)):
        return None
    if not (problem.lattice.is_axial and is_h[::2].any() and is_h[1::2].any()):
        return None
    if is_h.sum() > MOST_H or problem.n > LONGEST_RETHREADED_CHAIN:
        return None
    core, trial_core = np.zeros((2, is_h.sum()), np.int64)
    return Rethreader(new_weigher(problem.lattice.dimension, is_h), problem.unit, core, trial_core)


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@inline
def _neighbours(space: Space, site: int) -> int:
    """How many cells of the core on the grid are beside a site."""
    count = 0
    for side in range(space.sides):
        count += space.taken[place(site + STEPS[side])]
    return count


@hot
def stir(
    weigher: Weigher, core: np.ndarray, costs: np.ndarray, contacts: int, rng: np.ndarray
) -> int:
    """Move a core's cells as a lattice gas; return the contacts that a chain on it would have.

    A cell goes to a free site of its own parity, beside a random cell of the other. So a site is
    offered once for each neighbour that it has, and the acceptance makes up for that.
    """
    space, evens, h = weigher.space, weigher.evens, len(core)
    mark(space, core, 1)
    for _ in range(_GAS_STEPS):
        k = below(rng, h)
        other = evens + below(rng, h - evens) if k < evens else below(rng, evens)
        site = core[other] + STEPS[below(rng, space.sides)]
        if space.taken[place(site)]:
            continue
        lost, gained = _neighbours(space, core[k]), _neighbours(space, site)
        after = contacts + gained - lost
        if lost == 0 or not 0 <= after < len(costs):
            continue
        cost = costs[after] - costs[contacts] + _GAS_TILT * (after - contacts)
        if passes(rng, cost + np.log(gained / lost)):
            space.taken[place(core[k])], space.taken[place(site)] = 0, 1
            core[k], contacts = site, after
    mark(space, core, 0)
    weigher.beam.work[0] += _GAS_STEPS // 2
    return contacts


@inline
def _read_walk(own: Rethreader, walk: Walk) -> None:
    """Copy the walk's conformation and its core."""
    weigher, chain = own.weigher, own.weigher.current
    chain[0], even, odd = site_at(0, 0, 0), 0, weigher.evens
    for k in range(len(chain)):
        if k:
            chain[k] = chain[k - 1] + STEPS[heading(walk, walk.sites[k] - walk.sites[k - 1])]
        if weigher.is_h[k] and k & 1:
            own.core[odd], odd = chain[k], odd + 1
        elif weigher.is_h[k]:
            own.core[even], even = chain[k], even + 1


@inline
def _write_walk(chain: np.ndarray, score: int, walk: Walk) -> None:
    """Give the walk this conformation. Its first monomer stays where it is."""
    for site in walk.sites:
        walk.grid[cell(walk, site)] = 0
    for k in range(len(chain)):
        for side in range(len(walk.steps) if k else 0):
            if chain[k] - chain[k - 1] == STEPS[side]:
                walk.sites[k] = walk.sites[k - 1] + walk.steps[side]
        at = cell(walk, walk.sites[k])
        walk.grid[at], walk.owners[at] = walk.codes[k], k
    walk.scores[SCORE] = score
    if score > walk.scores[BEST]:
        walk.scores[BEST] = score
        _copy(walk.sites, walk.best_sites)


@hot
def rethread(own: Rethreader, walk: Walk, costs: np.ndarray, rng: np.ndarray) -> int:
    """Try some new cores for a walk that is on its grids; return how many were accepted.

    `costs` [contacts] is minus the log of a conformation's weight. Where it is infinite, the move
    neither starts nor ends. Only cores of another level are tried: those of the same level are
    mostly within reach of local moves.
    """
    weigher, contacts, accepted = own.weigher, walk.scores[SCORE] // own.unit, 0
    if costs[contacts] == np.inf:
        return 0
    _read_walk(own, walk)
    weight = weigh(weigher, own.core, plain(1), rng)
    if weight == 0:
        return 0
    _copy(weigher.drawn, weigher.current)
    for _ in range(_TRIALS):
        _copy(own.core, own.trial_core)
        after = stir(weigher, own.trial_core, costs, contacts, rng)
        if after == contacts:
            continue
        trial_weight = weigh(weigher, own.trial_core, plain(0), rng)
        if uniform(rng) * weight < trial_weight * np.exp(_GAS_TILT * (after - contacts)):
            weight, contacts, accepted = trial_weight, after, accepted + 1
            _copy(own.trial_core, own.core)
            _copy(weigher.drawn, weigher.current)
    _write_walk(weigher.current, contacts * own.unit, walk)
    return accepted
