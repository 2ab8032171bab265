"""A random sample of a core's skeletons, with the number that each of them stands for.

The search of `enumerator.cores.threader` is made depth by depth. Where a depth has more nodes than
the beam is wide, evenly spaced ones are kept, from a random start. So the work is bounded however
many skeletons there are, and one that comes through stands for the product of those ratios.

A skeleton can be *held*: the start is then drawn among those that keep its node. That is the
distribution of the sample, given that the skeleton is in it.
"""

from typing import NamedTuple

import numpy as np

import foldcensus.enumerator.cores.wide as wide
from foldcensus.enumerator.cores.nodes import load_node, node_size, save_node
from foldcensus.enumerator.cores.tables import Tables
from foldcensus.enumerator.cores.threader import Threader, descend, join_placed, untried_cells
from foldcensus.enumerator.kernels.jit import inner
from foldcensus.samplers.common.rng import below

NOT_HELD = -1
_NODE_WORK = 4  # in units of about one local move


class Beam(NamedTuple):
    """The room for two depths of the search."""

    width: int
    nodes: np.ndarray  # [depth % 2, node]: rows of `enumerator.cores.nodes`
    held: np.ndarray  # [H]: its cell in the skeleton that is held
    work: np.ndarray  # [1]: done so far


def new_beam(h: int, width: int) -> Beam:
    """For cores of h cells. A node has at most h children."""
    nodes = np.zeros((2, width * h, node_size(h)), np.int64)
    return Beam(width, nodes, np.zeros(h, np.int64), np.zeros(1, np.int64))


@inner
def sample_skeletons(
    beam: Beam, threader: Threader, tables: Tables, holds: bool, rng: np.ndarray
) -> tuple[int, int, float]:
    """Search on from `begin_core`. The skeletons are left in the first rows of `nodes[h % 2]`.

    Returns their number, the row of the held one, and how many skeletons each stands for.
    """
    h, width = threader.facts[0].h, beam.width
    count, held, factor = 1, 0 if holds else NOT_HELD, 1.0
    save_node(threader, tables.width, 0, beam.nodes[0, 0])
    for depth in range(h):
        parents, children = beam.nodes[depth & 1], beam.nodes[1 - (depth & 1)]
        phase, held_parent, parent_count = 0, held, count
        if count > width:  # Node k is kept if (phase + k width) mod count is below the width.
            phase = below(rng, count) if held == NOT_HELD else below(rng, width) - held * width
            phase, factor = phase % count, factor * count / width
        count, held = 0, NOT_HELD
        for parent in range(parent_count):
            is_kept = parent_count <= width or phase < width
            phase += width - parent_count * (phase + width >= parent_count)
            if not is_kept:
                continue
            load_node(threader, tables.width, depth, parents[parent])
            t, cells = threader.order[depth], untried_cells(threader, depth)
            while wide.has_any(cells):
                cell, cells = wide.first(cells), wide.rest(cells)
                threader.monomers[t].cell = cell
                beam.work[0] += _NODE_WORK
                if not join_placed(threader, tables, depth, t, cell):
                    continue
                if depth == h - 1 or descend(threader, tables, depth, t, cell):
                    save_node(threader, tables.width, depth + 1, children[count])
                    if parent == held_parent and cell == beam.held[t]:
                        held = count
                    count += 1
        if count == 0:
            break
    return count, held, factor
