"""The slow, plain twin of the enumerator. It shares no code with it."""

from collections import defaultdict
from functools import cache
from itertools import permutations, product

import numpy as np

STEPS = {
    "F": (1, 0, 0),
    "B": (-1, 0, 0),
    "R": (0, 1, 0),
    "L": (0, -1, 0),
    "U": (0, 0, 1),
    "D": (0, 0, -1),
}
LETTERS = {"cubic": "FBRLUD", "square": "FBRL"}
SCORES = {"hp": {"HH": 1}, "mhp": {"HH": 23, "HP": 10, "PH": 10}}
SCALES = {"hp": 1, "mhp": 23}


def sites(moves):
    chain = [(0, 0, 0)]
    for move in moves:
        chain.append(tuple(a + b for a, b in zip(chain[-1], STEPS[move], strict=True)))
    return chain


def contacts(moves):
    chain = sites(moves)
    return frozenset(
        (i, j)
        for j, (x, y, z) in enumerate(chain)
        for i, (a, b, c) in enumerate(chain[: max(j - 1, 0)])
        if abs(x - a) + abs(y - b) + abs(z - c) == 1
    )


def energy(sequence, moves, model="hp"):
    scores = SCORES[model]
    return (
        -sum(scores.get(sequence[i] + sequence[j], 0) for i, j in contacts(moves)) / SCALES[model]
    )


def images(moves, lattice):
    """Every rotation and reflection of a walk."""
    axes = ["FB", "RL", "UD"][: len(LETTERS[lattice]) // 2]
    return {
        moves.translate(
            str.maketrans("".join(axes), "".join(a[::s] for a, s in zip(order, signs, strict=True)))
        )
        for order in permutations(axes)
        for signs in product((1, -1), repeat=len(axes))
    }


@cache
def conformations(lattice, n):
    """Every chain that starts F, first turns R and first leaves the plane by U."""
    if n == 2:
        return ["F"]
    longer = []
    for moves in conformations(lattice, n - 1):
        allowed = "FR" if "R" not in moves else "FBRLU" if "U" not in moves else "FBRLUD"
        for move in allowed:
            if move in LETTERS[lattice] and len(set(sites(moves + move))) == n:
                longer.append(moves + move)
    return longer


@cache
def _orbit(letters, lattice):
    return len(images(letters, lattice))


def walks(moves, lattice):
    return _orbit("".join(sorted(set(moves))), lattice)


@cache
def contact_sets(lattice, n):
    """Each contact set's conformations."""
    found = defaultdict(list)
    for moves in conformations(lattice, n):
        found[contacts(moves)].append(moves)
    return dict(found)


def density(sequence, lattice, model):
    """{energy: (conformations, walks)}"""
    levels = defaultdict(lambda: (0, 0))
    for group in contact_sets(lattice, len(sequence)).values():
        level = energy(sequence, group[0], model)
        total = sum(walks(moves, lattice) for moves in group)
        levels[level] = (levels[level][0] + len(group), levels[level][1] + total)
    return dict(levels)


def ground_states(lattice, n, model):
    """{sequence: (energy, degeneracy, a conformation)}, by scoring every pair."""
    sequences = ["".join(letters) for letters in product("HP", repeat=n)]
    pair_scores = {
        (i, j): np.array([SCORES[model].get(s[i] + s[j], 0) for s in sequences])
        for j in range(n)
        for i in range(j - 3, -1, -2)
    }
    best = np.full(len(sequences), -1)
    count, native = np.zeros_like(best), np.empty(len(sequences), object)
    for pairs, group in contact_sets(lattice, n).items():
        scores = sum((pair_scores[pair] for pair in pairs), np.zeros_like(best))
        count[scores > best], native[scores > best] = 0, group[0]
        best = np.maximum(best, scores)
        count[scores == best] += len(group)
    return {s: (-best[k] / SCALES[model], count[k], native[k]) for k, s in enumerate(sequences)}
