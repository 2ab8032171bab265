"""The slow, plain twin of the growth kernel: recursion, sets and the paper's formulas as printed.

It draws the same random numbers in the same order, so its weights must equal the kernel's.
"""

from collections import defaultdict
from itertools import combinations
from math import ceil, comb

import numpy as np

from tests.twins.lattice import LETTERS, SCORES, STEPS


def moved(site, move):
    return tuple(a + b for a, b in zip(site, STEPS[move], strict=True))


class Growth:
    def __init__(self, sequence, lattice, model, method, factor, threshold, prior, seed):
        self.sequence, self.moves, self.scores = sequence, LETTERS[lattice], SCORES[model]
        self.method, self.factor, self.threshold = method, factor, threshold
        self.bits = np.random.SFC64(np.random.SeedSequence(seed))
        self.weights, self.chains = (list(sums) for sums in prior)
        self.found = defaultdict(float)
        self.steps = 0

    def uniform(self):
        return (int(self.bits.random_raw()) >> 11) / 2**53

    def below(self, count):
        return (int(self.bits.random_raw()) >> 24) * count >> 40

    def upper(self, k):
        return self.threshold * self.weights[k] * self.chains[k] ** 2 / self.chains[0] ** 3

    def options(self, chain, score):
        k = len(chain)
        span = sum(any(site[axis] for site in chain) for axis in range(3))
        for index, move in enumerate(self.moves):
            site, images = moved(chain[-1], move), 1
            if self.method.startswith("nperm"):
                images = (
                    0 if index > 2 * span else len(self.moves) - index if index == 2 * span else 1
                )
            if site in chain or not images:
                continue
            around = [moved(site, step) for step in self.moves]
            pairs = [
                self.sequence[i] + self.sequence[k] for i in range(k - 1) if chain[i] in around
            ]
            after = score + sum(self.scores.get(pair, 0) for pair in pairs)
            ratio = images * self.factor(k, after) / self.factor(k - 1, score)
            free = sum(s not in chain for s in around) + 0.5 if k + 1 < len(self.sequence) else 1
            yield site, after, ratio, free * ratio if self.method == "npermis" else images

    def grow(self, chain=((0, 0, 0),), score=0, weight=1.0):
        k = len(chain)
        self.steps += 1
        self.weights[k - 1] += weight
        self.chains[k - 1] += 1
        if k == len(self.sequence):
            self.found[score] += weight / self.factor(k - 1, score)
        elif options := list(self.options(chain, score)):
            choose = self.distinct if self.method.startswith("nperm") else self.identical
            for (site, after, ratio, _), share in reversed(choose(k, options, weight)):
                self.grow((*chain, site), after, share * ratio)

    def identical(self, k, options, weight):
        copies = 1
        if self.method == "perm" and weight > self.upper(k - 1):
            copies, weight = 2, weight / 2
        elif self.method == "perm" and weight < 0.2 * self.upper(k - 1):
            copies, weight = self.below(2), weight * 2
        return [(options[self.below(len(options))], weight * len(options)) for _ in range(copies)]

    def distinct(self, k, options, weight):
        m, chi = len(options), [option[3] for option in options]
        predicted, copies = weight * sum(chi), 1
        if predicted < 0.2 * self.upper(k):
            if self.below(2):
                return []
            weight *= 2
        elif predicted > self.upper(k):
            copies = min(m, ceil(predicted / self.upper(k)))
        first = int(np.searchsorted(np.cumsum(chi), self.uniform() * sum(chi), "right"))
        others, rest = [], [a for a in range(m) if a != first]
        for seen, a in enumerate(rest if copies > 1 else []):
            if self.below(len(rest) - seen) < copies - 1 - len(others):
                others.append(a)
        chosen = [*others, first]
        p = sum(chi[a] for a in chosen) / sum(map(sum, combinations(chi, copies)))  # Eq. 17
        return [(options[a], weight * m / (copies * comb(m, copies) * p)) for a in chosen]
