"""Pull, rebridging and pivot moves on tuples of sites, and the two samplers that use them.

A move gives a new chain, or None. Choices are numbered in the order of the lattice's moves.
"""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from foldcensus.samplers.moves.menu import BITE, EXCHANGE, PULL, REBRIDGE, new_menu
from tests.twins.dynamics import plus


def sizes(chain):
    """The squared end-to-end distance, and the squared radius of gyration."""
    centre = [sum(axis) / len(chain) for axis in zip(*chain, strict=True)]
    spread = sum(math.dist(site, centre) ** 2 for site in chain) / len(chain)
    return math.dist(chain[0], chain[-1]) ** 2, spread


class Mix:
    def __init__(self, problem, draws):
        self.problem, self.lattice, self.draws = problem, problem.lattice, draws
        self.entries, self.steps = new_menu(problem).entries.tolist(), self.lattice.steps
        self.straight = ((0, 0, 0),)
        moves, width = self.lattice.stretched(problem.n), self.lattice.width
        for k in range(0, len(moves), width):
            self.straight += (plus(self.straight[-1], self.steps[moves[k : k + width]]),)
        self.best, self.bridges = 0, cache(self.bridges)
        self.changes = Counter()  # of the score, by all proposals
        self.rungs = 1 + max((e[4] for e in self.entries if e[0] == REBRIDGE), default=0)

    def touches(self, a, b):
        return plus(a, b, -1) in self.lattice.move_of

    def paths(self, start, monomer, length):
        """From a monomer's site, without it; none steps straight back."""
        found = [(start,)]
        for k in range(monomer, monomer + length):
            steps = self.lattice.moves_from(k).values()
            found = [(*p, s) for p in found for u in steps if (s := plus(p[-1], u)) not in p[-2:]]
        return [path[1:] for path in found]

    def bridges(self, parity, length, end):
        """The paths from the origin to a site, without it."""
        return [path[:-1] for path in self.paths((0, 0, 0), parity, length + 1) if path[-1] == end]

    def around(self, chain, a, b, length, choice):
        """Sites that lead from monomer a to monomer b."""
        found = self.bridges(a % 2, length, plus(chain[b], chain[a], -1))
        return tuple(plus(chain[a], u) for u in found[choice]) if choice < len(found) else None

    def pull(self, chain, k, beside, way, choice):
        """Put new sites before monomer k, and drop the first stretch that can be spared."""
        length = self.lattice.girth - 2
        if beside == k - way:
            new = self.around(chain, beside, k, length, choice)
        else:
            ends = [entry[4] for entry in self.entries if entry[:4] == (PULL, way, k, beside)]
            tails = [p for p in self.paths(chain[k], k, length) if p[0] != chain[beside]]
            new = tails[choice - min(ends)][::-1]
        if not new or set(new) & set(chain):
            return None
        chain, k = chain[::way], k if way > 0 else len(chain) - 1 - k
        path = chain[:k] + new + chain[k:]
        whole = [j for j in range(k + 1, len(chain)) if self.touches(path[j - 1], chain[j])]
        j = min(whole, default=len(chain))
        return (path[:j] + chain[j:])[::way]

    def exchange(self, chain, k):
        steps = [plus(b, a, -1) for a, b in pairwise(chain)]
        j = k + bool(self.lattice.odd_moves)
        steps[k - 1], steps[j] = steps[j], steps[k - 1]
        new = chain[:1]
        for step in steps:
            new += (plus(new[-1], step),)
        return None if set(new[k : j + 1]) & set(chain) else new

    def bite(self, chain, way, choice):
        path = chain[::way]
        if (site := plus(path[0], list(self.steps.values())[choice])) not in path[2:]:
            return None
        j = path.index(site)
        return (path[:j][::-1] + path[j:])[::way]

    def rebridge(self, chain, k, choice):
        a, b = self.around(chain, k - 1, k, 2, choice) or (None, None)
        if (a, b) in pairwise(chain):
            low, high = sorted((k, chain.index(b)))
            return chain[:low] + chain[low:high][::-1] + chain[high:]
        if (b, a) not in pairwise(chain):
            return None
        low, high = sorted((k, chain.index(a)))
        ring, rest = chain[low:high], chain[:low] + chain[high:]
        bond = self.draws.below(len(ring))
        choice = self.draws.below(self.rungs)
        rung = self.around(chain, low + bond, low + (bond + 1) % len(ring), 2, choice) or (0, 0)
        opened = ring[bond + 1 :] + ring[: bond + 1]
        for path, (p, q) in ((opened[::-1], rung), (opened, rung[::-1])):
            if (p, q) in pairwise(rest):
                return rest[: rest.index(q)] + path + rest[rest.index(q) :]
        return None

    def pivot(self, chain, bond, symmetry):
        way = -1 if bond + 1 < len(chain) - bond - 1 else 1
        chain, bond = chain[::way], bond if way > 0 else len(chain) - 2 - bond
        new, image = chain[: bond + 1], self.lattice.symmetries[1 + symmetry]
        for a, b in pairwise(chain[bond:]):
            new += (plus(new[-1], self.steps[image[self.lattice.move_of[plus(b, a, -1)]]]),)
        return new[::way] if len(set(new)) == len(new) else None

    def attempt(self, chain, number):
        kind, way, k, beside, choice = self.entries[number]
        if kind == PULL:
            return self.pull(chain, k, beside, way, choice)
        if kind == EXCHANGE:
            return self.exchange(chain, k)
        if kind == BITE:
            return self.bite(chain, way, choice)
        if kind == REBRIDGE:
            return self.rebridge(chain, k, choice)
        bond = self.draws.below(len(chain) - 1)
        return self.pivot(chain, bond, self.draws.below(len(self.lattice.symmetries) - 1))

    def score(self, chain):
        letters, model = self.problem.sequence, self.problem.model
        owners = {site: k for k, site in enumerate(chain)}
        steps = self.steps.values()
        pairs = [(owners.get(plus(site, u), k), k) for site, k in owners.items() for u in steps]
        return sum(model.score(letters[j], letters[k]) for j, k in pairs if j < k - 1)

    def step(self, chain, cost):
        """`cost` is of going from one score to another."""
        new = self.attempt(chain, self.draws.below(len(self.entries)))
        if new:
            self.changes[self.score(new) - self.score(chain)] += 1
        if new and self.draws.passes(cost(self.score(chain), self.score(new))):
            self.best = max(self.best, self.score(new))
            return new
        return chain

    def wang_landau(self, chain, entropy, increment, steps):
        """Yields each step's chain. A level that is first met takes the current level's entropy."""
        for _ in range(steps):
            chain = self.step(
                chain, lambda old, new: entropy.setdefault(new, entropy[old]) - entropy[old]
            )
            entropy[self.score(chain)] += increment
            yield chain

    def temper(self, chains, betas, k, steps):
        """Return whether replica k then changed places with the one before it."""
        for _ in range(steps):
            chains[k] = self.step(chains[k], lambda old, new: betas[k] * (old - new))
        if k == 0:
            return False
        before, own = self.score(chains[k - 1]), self.score(chains[k])
        kept, swapped = (
            betas[k - 1] * before + betas[k] * own,
            betas[k - 1] * own + betas[k] * before,
        )
        if exchanged := self.draws.passes(kept - swapped):
            chains[k - 1], chains[k] = chains[k], chains[k - 1]
        return exchanged
