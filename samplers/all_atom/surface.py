"""An atom's solvent-accessible area, from points that turn with it.

Because they do, a part of the chain that moves as one keeps its areas.
"""

import math

import numpy as np

from enumerator.bits import lowest_bit, popcount, without_lowest
from enumerator.jit import hot, inline
from samplers.all_atom.protein import Protein
from samplers.all_atom.sphere import GRID, LEVELS, POINTS, TILT
from samplers.geometry import Point, along, cross, minus, point, unit
from samplers.reals import LANES, lanes_below, load, root, size_of, store

_U = np.uint64
_ALMOST_ONE = 1 - 1e-9


@inline
def _axes(protein: Protein, structure: np.ndarray, k: int) -> tuple[Point, Point, Point]:
    here, stride = point(structure, protein.stride, k), protein.stride
    a = unit(minus(point(structure, stride, protein.frames[k, 0]), here))
    b = unit(cross(a, minus(point(structure, stride, protein.frames[k, 1]), here)))
    c, zero = cross(a, b), (0.0, 0.0, 0.0)
    return (
        along(along(along(zero, TILT[0, 0], a), TILT[0, 1], b), TILT[0, 2], c),
        along(along(along(zero, TILT[1, 0], a), TILT[1, 1], b), TILT[1, 2], c),
        along(along(along(zero, TILT[2, 0], a), TILT[2, 1], b), TILT[2, 2], c),
    )


@inline
def _gather(protein: Protein, structure: np.ndarray, k: int) -> int:
    """Put the places and reaches of the atoms that overlap atom k in `near`; return how many."""
    stride, near, count = protein.stride, protein.near, 0
    (x, y, z), blocks = point(structure, stride, k), stride // LANES
    for first in range(0, blocks, LANES):  # 64 atoms at a time: one loop's end to mispredict
        found = 0
        for block in range(first, min(first + LANES, blocks)):
            dx, dy = load(structure, block) - x, load(structure, blocks + block) - y
            dz = load(structure, 2 * blocks + block) - z
            reach = load(protein.reaches, block) + protein.reaches[k]
            overlaps = lanes_below(dx * dx + dy * dy + dz * dz, reach * size_of(reach))
            found |= overlaps << (LANES * (block - first))
        while found:
            other, found = LANES * first + lowest_bit(found), without_lowest(found)
            near[0, _U(count)], near[1, _U(count)], near[2, _U(count)] = point(
                structure, stride, other
            )
            near[3, _U(count)] = protein.reaches[_U(other)]
            count += other != k
    return count


@hot
def area(protein: Protein, structure: np.ndarray, k: int) -> float:
    """Of atom k, in square angstroms."""
    count = _gather(protein, structure, k)
    near = protein.near
    own = protein.reaches[k]
    x, y, z = point(structure, protein.stride, k)
    a, b, c = _axes(protein, structure, k)
    for block in range(-(-count // LANES)):
        dx = load(near[0], block) - x
        dy = load(near[1], block) - y
        dz = load(near[2], block) - z
        u, v = dx * a[0] + dy * a[1] + dz * a[2], dx * b[0] + dy * b[1] + dz * b[2]
        w, other = dx * c[0] + dy * c[1] + dz * c[2], load(near[3], block)
        squared = dx * dx + dy * dy + dz * dz + 1e-20
        scale = _ALMOST_ONE / (size_of(u) + size_of(v) + size_of(w) + 1e-20)
        store(near[0], block, (u * scale + 1) * (GRID / 2))
        store(near[1], block, (v * scale + 1) * (GRID / 2))
        store(near[2], block, w)
        cosine = (squared + own * own - other * other) / (2 * own * root(squared))
        store(near[3], block, (cosine + 1) * (LEVELS / 2))
    first = second = third = fourth = 0
    for j in range(count):
        level = int(near[3, j])
        if _U(level) < _U(LEVELS):
            cap = protein.caps[
                _U(near[2, j] < 0), _U(int(near[0, j])), _U(int(near[1, j])), _U(level)
            ]
            first |= cap[0]
            second |= cap[1]
            third |= cap[2]
            fourth |= cap[3]
        elif level < 0:  # The other sphere holds this one whole.
            return 0.0
    covered = popcount(first) + popcount(second) + popcount(third) + popcount(fourth)
    return float(4 * math.pi * own * own * (POINTS - covered) / POINTS)
