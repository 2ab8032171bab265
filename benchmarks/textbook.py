"""The textbook census, as well as plain Numba loops allow.

Walk every conformation, hash its contact set, then score every sequence against every set.
It uses the lattice's symmetries and chain reversal, scores both models in one cache-blocked,
vectorised scan with hardware popcount, and shares only that popcount with the product.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from enumerator.bits import popcount

_SEQUENCE_BLOCK = 512  # masks and results of a block fit the first-level cache
_SET_BLOCK = 8192


class Scan(NamedTuple):
    """[model, sequence]: best scores and degeneracies, for `hp` and `mhp`."""

    best: np.ndarray
    degeneracy: np.ndarray


def contact_bits(n: int) -> np.ndarray:
    """[j, i]: the two-word bit of contact (i, j), or zeros if there can be none."""
    bits = np.zeros((n, n + 1, 2), np.uint64)
    pairs = [(i, j) for j in range(n) for i in range(j - 3, -1, -2)]
    for k, (i, j) in enumerate(pairs):
        bits[j, i, k // 64] = 1 << k % 64
    return bits.view(np.int64)


@njit(cache=True)
def _walk(n: int, bits: np.ndarray, table: np.ndarray) -> None:
    side = 2 * n + 3
    steps = (1, -1, side, -side, side * side, -side * side)
    grid = np.full(side**3, n, np.int8)
    site, move = np.zeros(n, np.int64), np.zeros(n, np.int64)
    span, sets = np.zeros(n, np.int64), np.zeros((n, 2), np.int64)
    site[0] = side**3 // 2
    grid[site[0]] = 0
    j, mask = 1, len(table) - 1
    while j > 0:
        if move[j] > min(2 * span[j - 1], 5):
            move[j] = 0
            j -= 1
            grid[site[j]] = n
            continue
        there = site[j - 1] + steps[move[j]]
        span[j] = max(span[j - 1], move[j] // 2 + 1)
        move[j] += 1
        if grid[there] != n:
            continue
        low, high = sets[j - 1, 0], sets[j - 1, 1]
        for k in range(6):
            low |= bits[j, grid[there + steps[k]], 0]
            high |= bits[j, grid[there + steps[k]], 1]
        if j < n - 1:
            site[j], grid[there], sets[j, 0], sets[j, 1] = there, j, low, high
            j += 1
            continue
        mixed = (low ^ (low >> 31) ^ (high << 20)) & 0x7FFFFFFF
        slot = (mixed * 0x61C88647 >> 24) & mask
        while table[slot, 2] and (table[slot, 0] != low or table[slot, 1] != high):
            slot = (slot + 1) & mask
        table[slot, 0], table[slot, 1] = low, high
        table[slot, 2] += 1


def contact_sets(n: int) -> np.ndarray:
    """[set]: two words and the number of conformations, on the cubic lattice."""
    table = np.zeros((1 << max(2 * n - 10, 8), 3), np.int64)
    _walk(n, contact_bits(n), table)
    return table[table[:, 2] > 0]


def unreversed(n: int) -> np.ndarray:
    """The H-masks that are no larger than their reverse."""
    masks = np.arange(1 << n)
    return masks[masks <= sum((masks >> i & 1) << (n - 1 - i) for i in range(n))]


def pair_masks(n: int, sequences: np.ndarray) -> np.ndarray:
    """[HH or HP, word, sequence]: the contacts of that kind."""
    bits, masks = contact_bits(n), np.zeros((2, 2, len(sequences)), np.int64)
    for j in range(n):
        for i in range(j - 3, -1, -2):
            ends = (sequences >> i & 1) + (sequences >> j & 1)
            masks[0] |= bits[j, i][:, None] * (ends == 2)
            masks[1] |= bits[j, i][:, None] * (ends == 1)
    return masks


@njit(cache=True)
def _scan_block(sets: np.ndarray, masks: np.ndarray, best: np.ndarray, count: np.ndarray) -> None:
    for k in range(len(sets)):
        low, high, weight = sets[k, 0], sets[k, 1], sets[k, 2]
        for s in range(_SEQUENCE_BLOCK):
            hh, hp = popcount(low & masks[0, 0, s]), popcount(low & masks[1, 0, s])
            if high:
                hh += popcount(high & masks[0, 1, s])
                hp += popcount(high & masks[1, 1, s])
            best[2, s], best[3, s] = hh, 23 * hh + 10 * hp
        for model in range(2):
            reached = False
            for s in range(_SEQUENCE_BLOCK):
                reached |= best[2 + model, s] >= best[model, s]
            if reached:
                for s in range(_SEQUENCE_BLOCK):
                    score, known = best[2 + model, s], best[model, s]
                    kept = count[model, s] if score <= known else 0
                    count[model, s] = kept + (weight if score >= known else 0)
                    best[model, s] = max(score, known)


def scan(sets: np.ndarray, masks: np.ndarray) -> Scan:
    """Score every sequence of `pair_masks` against every set."""
    sequences = masks.shape[2]
    blocks = -(-sequences // _SEQUENCE_BLOCK)
    # The last block is filled up with repeats.
    padded = masks[:, :, np.arange(blocks * _SEQUENCE_BLOCK) % sequences]
    by_block = np.ascontiguousarray(padded.reshape(2, 2, blocks, -1).transpose(2, 0, 1, 3))
    best = np.zeros((blocks, 4, _SEQUENCE_BLOCK), np.int16)
    count = np.zeros((blocks, 2, _SEQUENCE_BLOCK), np.int64)
    for first in range(0, len(sets), _SET_BLOCK):
        for block in range(blocks):
            _scan_block(
                sets[first : first + _SET_BLOCK], by_block[block], best[block], count[block]
            )
    return Scan(*(a[:, :2].transpose(1, 0, 2).reshape(2, -1)[:, :sequences] for a in (best, count)))
