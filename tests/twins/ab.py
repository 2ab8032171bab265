"""The AB models, term by term."""

import math


def energy(sequence, model, places):
    n = len(sequence)
    bonds = [[q - p for p, q in zip(places[k], places[k + 1], strict=True)] for k in range(n - 1)]

    def dot(k, j):
        return sum(p * q for p, q in zip(bonds[k], bonds[j], strict=True))

    if model == "ab1":
        total = sum((1 - dot(k, k + 1)) / 4 for k in range(n - 2))
    else:
        total = (
            sum(dot(k, k + 1) for k in range(n - 2)) - sum(dot(k, k + 2) for k in range(n - 3)) / 2
        )
    for i in range(n):
        for j in range(i + 2, n):
            r = sum((p - q) ** 2 for p, q in zip(places[i], places[j], strict=True)) ** 0.5
            pair = "".join(sorted(sequence[i] + sequence[j]))
            if model == "ab1":
                total += 4 * (r**-12 - {"AA": 1, "BB": 0.5, "AB": -0.5}[pair] * r**-6)
            else:
                total += 4 * (1 if pair == "AA" else 0.5) * (r**-12 - r**-6)
    return total


def bond_lengths(places):
    return [math.dist(places[k], places[k + 1]) for k in range(len(places) - 1)]
