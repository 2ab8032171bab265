"""Weighing a core: an unbiased estimate of how many conformations have their H on its sites.

The *core* is the set of all sites that hold an H. A *skeleton* is one way to put the H on those
sites, in the order of the chain. A sample of the skeletons is taken (see `beam`), and the P of each
are grown at random. The mean of that growth's Rosenbluth weight is the number of ways to place
them, so the weights, times the skeletons that each stands for, estimate the core's conformations.

Sites here are those of `enumerator.cores.space`.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from foldcensus.enumerator.cores.meter import new_meter
from foldcensus.enumerator.cores.roles import IDLE, MAIN, Roles, new_roles
from foldcensus.enumerator.cores.space import (
    STEPS,
    Space,
    distance,
    new_space,
    offset,
    place,
    site_at,
)
from foldcensus.enumerator.cores.tables import SITE, Tables, new_tables, prepare
from foldcensus.enumerator.cores.threader import (
    Threader,
    begin_core,
    new_threader,
    take_roles,
)
from foldcensus.enumerator.kernels.jit import hot, inline, plain
from foldcensus.samplers.common.rng import below, uniform
from foldcensus.samplers.moves.beam import Beam, new_beam, sample_skeletons

MOST_H = 64  # A set of the core's cells is one word.
# More of either makes a weight dearer and less noisy, so that more new cores are accepted.
BEAM_WIDTH, _GROWTHS = 32, 256  # The growths of the P are shared among a core's skeletons.
_WIDEST = 31  # A cell's code has five bits for each axis.
_MONOMER, _PARENT, _TARGET = range(3)


class Weigher(NamedTuple):
    """The room to weigh the cores of one chain. A core lists the sites of its even H first."""

    tables: Tables
    space: Space
    threader: Threader
    beam: Beam
    roles: Roles
    is_h: np.ndarray  # [monomer]
    evens: int  # the number of even H
    # [P, _MONOMER ... _TARGET], in the order of growth: each P, the neighbour that it grows from,
    # and the H that its loop must reach, or -1 in a tail
    growth: np.ndarray
    codes: np.ndarray  # [cell]: scratch space for the core as `tables.prepare` takes it
    options: np.ndarray  # scratch space for the sites that a P may take
    current: np.ndarray  # [monomer]: the sites of the walk's conformation
    drawn: np.ndarray  # [monomer]: those of a conformation of the last core, drawn by its weight


def _growth_order(is_h: np.ndarray) -> np.ndarray:
    """Short loops come first and tails last, so that a growth that must fail does so early."""
    places = np.flatnonzero(is_h).tolist()
    loops = sorted(pairwise(places), key=lambda ends: ends[1] - ends[0])
    rows = [(k, k - 1, last) for first, last in loops for k in range(first + 1, last)]
    rows += [(k, k + 1, -1) for k in reversed(range(places[0]))]
    rows += [(k, k - 1, -1) for k in range(places[-1] + 1, len(is_h))]
    return np.array(rows, np.int64).reshape(-1, 3)


def new_weigher(dimension: int, is_h: np.ndarray) -> Weigher:
    """For a chain on the cubic or the square lattice that has 1 to MOST_H H."""
    n, roles = len(is_h), new_roles(dimension)
    roles.facts["n"], roles.of_monomer[:n] = n, np.where(is_h, MAIN, IDLE)
    return Weigher(
        new_tables(dimension, MOST_H),
        new_space(dimension, new_meter()),
        new_threader(MOST_H),
        new_beam(int(is_h.sum()), BEAM_WIDTH),
        roles,
        is_h,
        int(is_h[::2].sum()),
        _growth_order(is_h),
        codes=np.zeros(is_h.sum(), np.int16),
        options=np.zeros(2 * dimension, np.int64),
        current=np.zeros(n, np.int64),
        drawn=np.zeros(n, np.int64),
    )


@inline
def mark(space: Space, sites: np.ndarray, is_taken: int) -> None:
    """Put sites on the grid (1), or take them off (0)."""
    for site in sites:
        space.taken[place(site)] = is_taken


@inline
def _corner(sites: np.ndarray) -> int:
    """The lowest corner of the box around some sites, or 0 if that box is too wide."""
    corner = sites[0]
    for axis in range(3):
        low = high = 0
        for site in sites:
            along = offset(site, sites[0], axis)
            low, high = min(low, along), max(high, along)
        if high - low > _WIDEST:
            return 0
        corner += low * STEPS[2 * axis]
    return int(corner)


@inline
def _encode(weigher: Weigher, core: np.ndarray) -> None:
    """Fill `codes`, sorted within each class: the listing must depend on the set of sites alone."""
    codes = weigher.codes
    for k in range(len(core)):
        code, at, first = 0, k, weigher.evens if k >= weigher.evens else 0
        for axis in range(3):
            code |= offset(core[k], site_at(0, 0, 0), axis) << 5 * axis
        while at > first and codes[at - 1] > code:
            codes[at], at = codes[at - 1], at - 1
        codes[at] = code


@inline
def _grow_loops(weigher: Weigher, retraces: bool, rng: np.ndarray) -> float:
    """Place the P around the skeleton in `space.sites`, or retrace those that are there.

    Returns the Rosenbluth weight: the product of the numbers of choices, or 0 at a dead end.
    """
    space, sites, growth = weigher.space, weigher.space.sites, weigher.growth
    weight, placed = 1.0, 0
    while placed < len(growth):
        k, target, count = growth[placed, _MONOMER], growth[placed, _TARGET], 0
        for side in range(space.sides):
            site = weigher.options[count] = sites[growth[placed, _PARENT]] + STEPS[side]
            can_close = target < 0 or distance(site, sites[target]) <= target - k
            count += can_close & (space.taken[place(site)] == 0)
        weight *= count
        if count == 0:
            break
        if not retraces:
            sites[k] = weigher.options[below(rng, count)]
        space.taken[place(sites[k])], placed = 1, placed + 1
    for row in range(placed):
        space.taken[place(sites[growth[row, _MONOMER]])] = 0
    weigher.beam.work[0] += 2 + placed // 2
    return weight


@inline
def _hold_current(weigher: Weigher, shift: int) -> None:
    """Tell the beam which cell each H of the current conformation has."""
    cells = weigher.tables.cells[0]
    for t in range(len(weigher.codes)):
        site, cell = weigher.current[weigher.threader.monomers[t].index] + shift, 0
        while cells[cell, SITE] != site:
            cell += 1
        weigher.beam.held[t] = cell


@hot
def weigh(weigher: Weigher, core: np.ndarray, is_current: int, rng: np.ndarray) -> float:
    """An estimate of a core's conformations. One of them, drawn by its weight, is left in `drawn`.

    If the core `is_current`, the current conformation is one of those grown. The estimate is 0 for
    a core that is too wide. The core is moved so that its box starts at the origin, and `drawn`
    lies on it there.
    """
    space, tables, threader, beam = weigher.space, weigher.tables, weigher.threader, weigher.beam
    corner, h = _corner(core), len(core)
    if corner == 0:
        return 0.0
    shift, slot, total = site_at(0, 0, 0) - corner, plain(0), 0.0
    for k in range(h):
        core[k] += shift
    _encode(weigher, core)
    prepare(tables, space, slot, weigher.codes, weigher.evens)
    beam.work[0] += 8 * h
    take_roles(threader, weigher.roles, plain(0))
    if not begin_core(threader, tables, slot):
        return 0.0
    if is_current:
        _hold_current(weigher, shift)
    count, held, factor = sample_skeletons(beam, threader, tables, is_current != 0, rng)
    growths = max(_GROWTHS // max(count, 1), 1)
    mark(space, core, 1)
    for row in range(count):
        for t in range(h):
            cell = beam.nodes[h & 1, row, t]
            space.sites[threader.monomers[t].index] = tables.cells[slot, cell, SITE]
        for k in range(len(weigher.current) if row == held else 0):
            space.sites[k] = weigher.current[k] + shift
        for growth in range(growths):
            weight = _grow_loops(weigher, row == held and growth == 0, rng)
            total += weight
            if weight > 0 and uniform(rng) * total < weight:  # Each has its share of the chance.
                for k in range(len(weigher.drawn)):
                    weigher.drawn[k] = space.sites[k]
    mark(space, core, 0)
    return total * factor / growths
