"""Every way to put the H of the main runs on the cells of a core, up to its symmetries.

Each unplaced H has a domain: the cells that it could still take. The H with the fewest goes next.
A cell leaves a domain only for a reason that holds in every conformation: its class, its
neighbours, or that no loop of the right length leads to it. The P are placed afterwards.
"""

from typing import Any, NamedTuple

import numpy as np

import foldcensus.enumerator.cores.wide as wide
from foldcensus.enumerator.cores.meter import tick
from foldcensus.enumerator.cores.records import records
from foldcensus.enumerator.cores.roles import MAIN, Roles
from foldcensus.enumerator.cores.shapes import MOST_BAYS
from foldcensus.enumerator.cores.space import Space, distance
from foldcensus.enumerator.cores.tables import (
    BAYS,
    CLASS_ZERO,
    FIXES,
    HELD,
    LOWERS,
    OPEN,
    OTHER_BAYS,
    SITE,
    Tables,
    row_of,
)
from foldcensus.enumerator.cores.wide import get, has_any, number, only, put, size
from foldcensus.enumerator.kernels.jit import inline, inner, plain

_UNPLACED = -1
_SPLIT_DEPTH = 4  # The subtrees at this depth are dealt out, where one core is several parts' work.
_FEW_CELLS = 6  # A larger domain supports nearly every cell of its neighbour's: it is not followed.
_TOP_BITS = np.uint64(0x8080808080808080)
_MONOMER = "index gap loose bonded kind supply cell"
_DEPTH = "bays group supply"
_FACTS = "h slot depth supply ticket part parts"
_FREE, _TIPS, _UNTRIED = range(3)


class Threader(NamedTuple):
    """A search that can be continued. A monomer here is a main H, in the order of the chain.

    Its `gap` is the number of monomers up to the next, `bonded` counts its neighbours in the chain
    that are H and `loose` the others, and `kind` is its class. A `supply` has four bytes for each
    class, which count the monomers with no loose neighbour, with at most one, with at most one
    bonded neighbour, and with none.
    """

    facts: np.ndarray
    monomers: np.ndarray
    depths: np.ndarray
    order: np.ndarray  # of the monomers; those from the depth on are unplaced
    domains: np.ndarray  # [depth, monomer]
    # [depth, _FREE ... _UNTRIED]. A tip is a taken cell whose H has an unplaced bonded neighbour.
    sets: np.ndarray


def new_threader(width: int) -> Threader:
    """An empty `Threader`, for cores of up to `width` cells."""
    words = -(-width // 64)
    return Threader(
        records(1, _FACTS),
        records(width, _MONOMER),
        records(width + 1, _DEPTH),
        np.zeros(width, np.int64),
        wide.zeros((width + 1) * width, words),
        wide.zeros(3 * (width + 1), words),
    )


@inline
def covers(supply: int, demand: int) -> bool:
    """Whether each of the eight bytes of `supply` is at least the same byte of `demand`.

    One subtraction compares them all. No byte is above 127, so with its top bit set first, a byte
    never borrows from the next, and keeps that bit exactly if it was large enough.
    """
    return bool((np.uint64(supply) | _TOP_BITS) - np.uint64(demand) & _TOP_BITS == _TOP_BITS)


@inner
def take_roles(threader: Threader, roles: Roles, even_kind: int) -> int:
    """Take in the main H; return the supply to compare with `shapes.demands_of`."""
    facts, n, of = threader.facts[0], roles.facts[0].n, roles.of_monomer
    h = facts.supply = 0
    bays = MOST_BAYS << 24 | MOST_BAYS << 56
    for i in range(n):
        if of[i] != MAIN:
            continue
        own = threader.monomers[h]
        own.index, own.gap, own.kind = i, 0, (i & 1) ^ even_kind
        own.bonded = (i > 0 and of[i - 1] == MAIN) + (of[i + 1] == MAIN)
        own.loose = (i > 0) + (i < n - 1) - own.bonded
        flags = (own.loose == 0) + ((own.loose < 2) << 8) + ((own.bonded < 2) << 16)
        own.supply = flags + ((own.bonded == 0) << 24) << 32 * own.kind
        facts.supply += own.supply
        if h:
            threader.monomers[h - 1].gap = i - threader.monomers[h - 1].index - 1
            bays -= (threader.monomers[h - 1].gap == 1) << 24 + 32 * own.kind
        h += 1
    facts.h = h
    return facts.supply & 0x00FFFFFF00FFFFFF | bays


@inline
def _reach(tables: Tables, slot: int, gap: int, cells: Any) -> Any:
    """The cells that a loop of `gap` P can lead to from any of these."""
    reached, row = number(tables.sets, 0), row_of(tables, slot, gap)
    while has_any(cells):
        reached |= get(tables.sets, row + wide.first(cells))
        cells = wide.rest(cells)
    return reached


@inline
def _choose(threader: Threader, tables: Tables, depth: int) -> bool:
    """Pick the monomer to place at this depth; say whether every monomer and cell has a chance.

    A tie goes to the first in the chain. It must not go by `order`, which deeper choices shuffle:
    parts skip different subtrees, and each must still see the same tree above them.
    """
    h, order, row = threader.facts[0].h, threader.order, depth * tables.width
    once = twice = number(tables.sets, 0)
    best, fewest = depth, h + 1
    for k in range(depth, h):
        cells = get(threader.domains, row + order[k])
        twice |= once & cells
        once |= cells
        if size(cells) < fewest + (order[k] < order[best]):
            best, fewest = k, size(cells)
    # There are as many monomers as cells, so a cell that only one monomer can take is that one's.
    if fewest == 0 or size(once) < h - depth:
        return False
    untried = get(threader.domains, row + order[best])
    if fewest > 1 and has_any(once & ~twice):
        untried, best = only(tables.sets, wide.first(once & ~twice)), depth
        while not has_any(get(threader.domains, row + order[best]) & untried):
            best += 1
    order[depth], order[best] = order[best], order[depth]
    put(threader.sets, 3 * depth + _UNTRIED, untried)
    return True


@inner
def begin_core(threader: Threader, tables: Tables, slot: int) -> bool:
    """Set up the domains for the core in a slot; return False if it can have no threading."""
    facts, monomers, domains = threader.facts[0], threader.monomers, threader.domains
    row = row_of(tables, slot, tables.longest + 1)
    zero, h = get(tables.sets, row + CLASS_ZERO), facts.h
    for t in range(h):
        own = monomers[t]
        cells = get(tables.sets, row + OPEN + own.loose) & get(tables.sets, row + HELD + own.bonded)
        put(domains, t, cells & (~zero if own.kind else zero))
        own.cell, threader.order[t] = _UNPLACED, t
    for step in range(2 * h - 2):  # along the chain, and back
        source, t = (step, step + 1) if step < h - 1 else (2 * h - 2 - step, 2 * h - 3 - step)
        gap = monomers[min(source, t)].gap
        if gap <= tables.longest:
            cells = get(domains, t) & _reach(tables, slot, gap, get(domains, source))
            if not has_any(cells):
                return False
            put(domains, t, cells)
    start = threader.depths[0]
    facts.slot, facts.depth = slot, 0
    start.bays, start.group, start.supply = 0, tables.groups[slot], facts.supply
    put(threader.sets, _FREE, get(tables.sets, row + OPEN))
    put(threader.sets, _TIPS, number(tables.sets, 0))
    return _choose(threader, tables, plain(0))


@inline
def _is_waiting(threader: Threader, t: int, side: int) -> bool:
    """Whether monomer t is bonded to an unplaced one on this side."""
    u = t + side
    return bool(
        0 <= u < threader.facts[0].h
        and threader.monomers[min(t, u)].gap == 0
        and threader.monomers[u].cell == _UNPLACED
    )


@inline
def join_placed(threader: Threader, tables: Tables, depth: int, t: int, cell: int) -> bool:
    """Link a new monomer to its placed neighbours: update the tips, and take the bays it needs."""
    now, cells = threader.depths[depth + 1], tables.cells[threader.facts[0].slot]
    now.supply = threader.depths[depth].supply - threader.monomers[t].supply
    tips, now.bays = get(threader.sets, 3 * depth + _TIPS), threader.depths[depth].bays
    for side in (-1, 1):
        u = t + side
        if _is_waiting(threader, t, side):
            tips |= only(tables.sets, cell)
        if not 0 <= u < threader.facts[0].h or threader.monomers[u].cell == _UNPLACED:
            continue
        gap, other = threader.monomers[min(t, u)].gap, threader.monomers[u].cell
        if gap == 0 and not _is_waiting(threader, u, side):
            tips &= ~only(tables.sets, other)
        elif gap == 1:
            bays = cells[cell, BAYS] & cells[other, BAYS] & ~now.bays
            if bays == 0:
                return False
            # x & (x - 1) is 0 if x has one bit: the P between the two H has only this bay.
            if bays & bays - 1 == 0 and bays != 1 << OTHER_BAYS:  # A choice is left for later.
                now.bays |= bays
        elif gap > tables.longest and distance(cells[cell, SITE], cells[other, SITE]) > gap + 1:
            return False
    put(threader.sets, 3 * depth + 3 + _TIPS, tips)
    return True


@inline
def _narrow_domains(threader: Threader, tables: Tables, depth: int, free: Any) -> bool:
    """Keep the free cells with enough neighbours for bonds; say whether the rest can be filled."""
    facts, sets = threader.facts[0], tables.sets
    cells, row = free | get(threader.sets, 3 * depth + _TIPS), row_of(tables, facts.slot, 0)
    one = two = number(sets, 0)
    while has_any(cells):
        near = get(sets, row + wide.first(cells))
        two |= one & near
        one |= near
        cells = wide.rest(cells)
    row, demand = row_of(tables, facts.slot, tables.longest + 1), 0
    for kind in range(2):
        own = free & (~get(sets, row + CLASS_ZERO) if kind else get(sets, row + CLASS_ZERO))
        counts = size(own & ~get(sets, row + OPEN + 1)) + (
            size(own & ~get(sets, row + OPEN + 2)) << 8
        )
        demand += counts + (size(own & ~two) << 16) + (size(own & ~one) << 24) << 32 * kind
    if not covers(threader.depths[depth].supply, demand):
        return False
    allowed = free, free & one, free & two
    for k in range(depth, facts.h):
        u = threader.order[k]
        cells = get(threader.domains, (depth - 1) * tables.width + u)
        put(
            threader.domains, depth * tables.width + u, cells & allowed[threader.monomers[u].bonded]
        )
    return True


@inline
def _follow_chain(threader: Threader, tables: Tables, depth: int, t: int, side: int) -> None:
    """Narrow the domains on one side of a new monomer, for as long as they stay small."""
    facts, monomers = threader.facts[0], threader.monomers
    cells, u = only(tables.sets, monomers[t].cell), t + side
    while 0 <= u < facts.h and monomers[u].cell == _UNPLACED and size(cells) <= _FEW_CELLS:
        gap = monomers[min(u, u - side)].gap
        if gap > tables.longest:
            break
        at = depth * tables.width + u
        cells = get(threader.domains, at) & _reach(tables, facts.slot, gap, cells)
        put(threader.domains, at, cells)
        u += side


@inline
def descend(threader: Threader, tables: Tables, depth: int, t: int, cell: int) -> bool:
    """Set up the next depth, once monomer t has joined; return False at a dead end."""
    free = get(threader.sets, 3 * depth + _FREE) & ~only(threader.sets, cell)
    put(threader.sets, 3 * depth + 3 + _FREE, free)
    if not _narrow_domains(threader, tables, depth + 1, free):
        return False
    for side in (-1, 1):
        _follow_chain(threader, tables, depth + 1, t, side)
    return _choose(threader, tables, depth + 1)


@inline
def untried_cells(threader: Threader, depth: int) -> Any:
    """The cells left for monomer `order[depth]`."""
    return get(threader.sets, 3 * depth + _UNTRIED)


@inner
def next_threading(threader: Threader, tables: Tables, space: Space) -> int:
    """Put the next threading in `space.sites`; return the symmetries that fix it, or else 0."""
    facts, sets = threader.facts[0], threader.sets
    depth, cells = facts.depth, tables.cells[facts.slot]
    while depth >= 0 and not tick(space.meter, 4):
        t, untried = threader.order[depth], untried_cells(threader, depth)
        own, before, now = threader.monomers[t], threader.depths[depth], threader.depths[depth + 1]
        if not has_any(untried):
            own.cell, depth = _UNPLACED, depth - 1
            continue
        put(sets, 3 * depth + _UNTRIED, wide.rest(untried))
        own.cell = cell = wide.first(untried)
        if before.group & cells[cell, LOWERS]:  # An earlier cell stands for this one.
            continue
        if depth == min(_SPLIT_DEPTH, facts.h - 1):
            facts.ticket += 1
            if facts.ticket % facts.parts != facts.part:
                continue
        if not join_placed(threader, tables, depth, t, cell):
            continue
        now.group = before.group & cells[cell, FIXES]
        if depth == facts.h - 1:
            for u in range(facts.h):
                space.sites[threader.monomers[u].index] = cells[threader.monomers[u].cell, SITE]
            facts.depth = depth
            return int(now.group)
        depth += descend(threader, tables, depth, t, cell)
    return 0
