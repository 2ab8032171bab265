"""Cubes and the local move set, on tuples of sites."""

from collections import Counter

UNITS = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]


def plus(a, b, sign=1):
    return tuple(p + sign * q for p, q in zip(a, b, strict=True))


def touches(a, b):
    return plus(a, b, -1) in UNITS


def proposals(chain, dimension):
    """The chance of each self-avoiding chain that one step proposes."""
    n, units, found = len(chain), UNITS[: 2 * dimension], Counter()
    for k in range(n):
        crank = [j for j in (k - 1, k) if 0 < j < n - 2 and touches(chain[j - 1], chain[j + 2])]
        if k in (0, n - 1):
            anchor = chain[1 if k == 0 else n - 2]
            options = [{k: plus(anchor, u)} for u in units if plus(anchor, u) != chain[k]]
        elif crank:
            j = crank[0]
            arm = plus(chain[j], chain[j - 1], -1)
            shaft = plus(chain[j + 1], chain[j], -1)
            arms = [
                u
                for u in units
                if not any(a * (b or c) for a, b, c in zip(u, arm, shaft, strict=True))
            ]
            options = [
                {j: plus(chain[j - 1], u), j + 1: plus(chain[j + 2], u)}
                for u in arms or [plus((0, 0, 0), arm, -1)]
            ]
        else:
            options = [{k: plus(plus(chain[k - 1], chain[k + 1]), chain[k], -1)}]
        for moved in options:
            if not set(moved.values()) & set(chain):
                new = [moved.get(i, site) for i, site in enumerate(chain)]
                found[tuple(plus(site, new[0], -1) for site in new)] += 1 / n / len(options)
    return found


def cube_paths(prefix):
    """Every way on from a prefix through the 3x3x3 cube."""
    if len(prefix) == 27:
        yield prefix
    for unit in UNITS:
        site = plus(prefix[-1], unit)
        if site not in prefix and min(site) >= 0 and max(site) <= 2:
            yield from cube_paths((*prefix, site))
