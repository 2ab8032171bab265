"""Nodes of a `Threader`'s search as rows of integers, so that it can be taken up in any order.

This is for cores of up to 64 cells, whose sets are single words. A row starts with each monomer's
cell. Symmetries are not kept.
"""

import numpy as np

from foldcensus.enumerator.cores.threader import Threader
from foldcensus.enumerator.kernels.jit import inline


def node_size(h: int) -> int:
    """The integers in a row, for a core of h cells."""
    return 3 * h + 5


@inline
def save_node(threader: Threader, width: int, depth: int, row: np.ndarray) -> None:
    """Write the node that is set up at a depth. `width` is that of the threader's tables."""
    h = threader.facts[0].h
    for t in range(h):
        row[np.uint64(t)] = threader.monomers[np.uint64(t)].cell
    for k in range(depth, h):
        t = row[np.uint64(h + k)] = threader.order[np.uint64(k)]
        row[np.uint64(2 * h + k)] = threader.domains[np.uint64(depth * width + t)]
    for k in range(3):
        row[3 * h + k] = threader.sets[3 * depth + k]
    row[3 * h + 3], row[3 * h + 4] = threader.depths[depth].bays, threader.depths[depth].supply


@inline
def load_node(threader: Threader, width: int, depth: int, row: np.ndarray) -> None:
    """The inverse of `save_node`."""
    h = threader.facts[0].h
    for t in range(h):
        threader.monomers[np.uint64(t)].cell = row[np.uint64(t)]
    for k in range(depth, h):
        t = threader.order[np.uint64(k)] = row[np.uint64(h + k)]
        threader.domains[np.uint64(depth * width + t)] = row[np.uint64(2 * h + k)]
    for k in range(3):
        threader.sets[3 * depth + k] = row[3 * h + k]
    threader.depths[depth].bays, threader.depths[depth].supply = row[3 * h + 3], row[3 * h + 4]
