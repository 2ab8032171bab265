"""Points on a sphere, and which of them each cap covers (after Le Grand and Merz)."""

from functools import cache

import numpy as np

from enumerator.vectors import aligned_copy

POINTS, GRID, LEVELS = 256, 32, 32
# A turn by no special angle. Bonded atoms would otherwise lie on the edges of the grid's cells,
# where rounding would decide their cell.
TILT = np.linalg.qr(np.array([[0.83, 0.31, -0.47], [-0.29, 0.91, 0.37], [0.53, -0.19, 0.77]]))[0]


@cache
def cap_masks() -> np.ndarray:
    """[side, u, v, level]: the points, as bits, that a cap covers.

    Its direction is scaled to |x| + |y| + |z| = 1. Then x and y fall in cells u and v, `side` is
    the sign of z, and the cosine of the cap's radius falls in `level`. All three run from -1 to 1.
    """
    k = np.arange(POINTS) + 0.5
    height, turn = 1 - 2 * k / POINTS, np.pi * (1 + 5**0.5) * k
    ring = np.sqrt(1 - height**2)
    points = np.array([ring * np.cos(turn), ring * np.sin(turn), height])
    cells, levels = ((np.arange(count) + 0.5) * 2 / count - 1 for count in (GRID, LEVELS))
    side, x, y = np.meshgrid([1, -1], cells, cells, indexing="ij")
    directions = np.stack([x, y, side * np.maximum(1 - np.abs(x) - np.abs(y), 0.5 / GRID)], -1)
    cosines = directions @ points / np.linalg.norm(directions, axis=-1, keepdims=True)
    covered = cosines[..., None, :] > levels[:, None]
    return aligned_copy(np.packbits(covered, axis=-1).view(np.int64), np.int64)
