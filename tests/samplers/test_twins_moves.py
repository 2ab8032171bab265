"""The moves of a whole chain, and their samplers, against their twins, draw for draw."""

from collections import Counter

import numpy as np
import pytest

from foldcensus.enumerator.kernels.jit import hot
from foldcensus.enumerator.model.conformation import moves_of, sites_of
from foldcensus.enumerator.model.lattice import LATTICES
from foldcensus.planning.lattice import read_problem
from foldcensus.samplers.common.grid import site_numbers
from foldcensus.samplers.common.rng import stream
from foldcensus.samplers.common.shape import MOMENTS, compass_of
from foldcensus.samplers.moves import ensemble, menu, mix, replica_exchange
from foldcensus.samplers.moves.learning import Learning
from foldcensus.samplers.moves.multicanonical import Room
from foldcensus.samplers.moves.walk import BEST, lay, new_walk
from tests.twins.draws import Draws
from tests.twins.moves import Mix, sizes

pytestmark = pytest.mark.xdist_group("moves")
SEQUENCE = "HPHPHHPHPHHPPHHH"
cases = pytest.mark.parametrize(
    ("lattice", "model"), [(name, ("hp", "mhp")[k % 2]) for k, name in enumerate(LATTICES)]
)


@hot
def attempt(walk, number, rng):
    return mix.attempt(walk, number, rng)[:2]


def both(lattice, model, sequence=SEQUENCE):
    problem, rng = read_problem(sequence, model, lattice), stream(3)
    plain = Mix(problem, Draws(rng))
    return problem, rng, plain, lambda chain: chain and site_numbers(problem, chain).tolist()


@cases
def test_every_entry_of_the_menu_equals_the_twins(lattice, model):
    problem, _, plain, numbers = both(lattice, model)
    walk, chain, made = new_walk(problem), plain.straight, Counter()
    for _ in range(8):
        for _ in range(250):  # toward compact chains, which have bonds to rebridge
            chain = plain.step(chain, lambda old, new: 2.5 * (old - new) / problem.unit)
        walk.sites[:] = sites = numbers(chain)
        lay(walk, True)
        for number, (kind, *_) in enumerate(plain.entries):
            first, last = attempt(walk, number, rng := plain.draws.state())
            new = [*sites[:first], *walk.trial[first:last].tolist(), *sites[last:]]
            assert (new if last else None) == numbers(plain.attempt(chain, number))
            assert plain.draws.is_level_with(rng)
            made[kind] += last > 0
        lay(walk, False)
    assert all(count > 0 for kind, count in made.items() if kind != menu.PIVOT)


class EveryDraw:
    """In place of random numbers, each combination of them in turn, with its probability."""

    def __init__(self):
        self.taken, self.counts = [], []

    def below(self, count):
        self.counts.append(count)
        self.taken += [0] * (len(self.counts) - len(self.taken))
        return self.taken[len(self.counts) - 1]

    def outcomes(self, move):
        while True:
            self.counts = []
            yield move(), 1 / np.prod(self.counts)
            while self.taken and self.taken[-1] + 1 == self.counts[len(self.taken) - 1]:
                self.taken.pop()
            if not self.taken:
                return
            self.taken[-1] += 1


def chances(plain, chain, kind):
    """Of each chain that one kind of move leads to, as sites from the origin."""
    found, plain.draws = Counter(), EveryDraw()
    for number in (k for k, entry in enumerate(plain.entries) if entry[0] == kind):
        for new, chance in plain.draws.outcomes(lambda k=number: plain.attempt(chain, k)):
            if new:
                found[tuple(map(tuple, (np.array(new) - new[0]).tolist()))] += chance
    return found


def imbalance(lattice, kind, change=lambda plain: None):
    """The moves tried from a few compact chains, and those whose inverse has another chance."""
    _, _, plain, _ = both(lattice, "hp", "H" * (9 + 5 * (lattice == "tetrahedral")))
    chain, draws, tried, uneven = plain.straight, plain.draws, 0, 0
    change(plain)
    for _ in range(5):
        plain.draws = draws
        for _ in range(100):
            chain = plain.step(chain, lambda old, new: 2.0 * (old - new))
        chain = tuple(sites_of(moves_of(chain, plain.lattice), plain.lattice))
        ends = list(chances(plain, chain, kind).items())
        for end, chance in ends[:: 1 + len(ends) // 6]:
            if end[1] not in plain.lattice.moves.values():  # It starts on the other sublattice.
                end, chain = (tuple((-x, -y, -z) for x, y, z in each) for each in (end, chain))
            back = chances(plain, end, kind)[chain]
            chain = tuple(sites_of(moves_of(chain, plain.lattice), plain.lattice))
            tried, uneven = tried + 1, uneven + (back != pytest.approx(chance))
    return tried, uneven


@pytest.mark.parametrize("lattice", LATTICES)
def test_every_move_is_as_likely_as_its_inverse(lattice):
    kinds = set(menu.new_menu(read_problem(SEQUENCE, "hp", lattice)).entries["kind"].tolist())
    for kind in kinds:
        tried, uneven = imbalance(lattice, kind)
        assert tried > 0 and uneven == 0, kind


def test_pulls_that_drag_the_whole_chain_have_no_inverse():
    def drag_on(plain):
        pull = plain.pull

        def dragging(chain, *rest):
            plain.touches = lambda _a, _b: False
            return pull(chain, *rest)

        plain.pull = dragging

    assert imbalance("square", menu.PULL, drag_on)[1] > 3


@cases
def test_wang_landau_equals_its_twin(lattice, model):
    problem, rng, plain, numbers = both(lattice, model)
    walk, weights, entropy = Room(problem).walk, Learning(problem).weights, {0: 0.0}
    weights.journey[:], weights.increments[:] = 0, 0.125
    ensemble.wander(walk, weights, 1500, rng)
    chains = list(plain.wang_landau(plain.straight, entropy, 0.125, 1500))
    _, gains, losses = weights.proposals.sum(axis=1)
    assert np.array_equal(weights.proposals[0], weights.visits)
    assert (gains, losses) == (plain.changes[problem.unit], plain.changes[-problem.unit])
    scores, arrivals, deepest = list(map(plain.score, chains)), Counter(), 0
    for score in scores:
        arrivals.update(range(deepest + 1, score + 1))
        deepest = score and max(deepest, score)
    assert walk.sites.tolist() == numbers(chains[-1]) and plain.draws.is_level_with(rng)
    assert {k: s for k, s in enumerate(weights.entropy) if not np.isnan(s)} == entropy
    assert Counter(dict(enumerate(weights.visits))) == Counter(scores)
    assert (
        Counter(dict(enumerate(weights.arrivals))) == arrivals and walk.scores[BEST] == plain.best
    )

    weights.increments[:] = 0
    sums, expected = np.zeros((2, len(weights.entropy), MOMENTS))
    room = compass_of(problem.lattice), np.zeros(problem.n, np.uint8)
    ensemble.sample(walk, weights, *room, sums, 640, rng)
    chains = list(plain.wang_landau(chains[-1], entropy, 0.0, 640))
    for chain in chains[ensemble.STRIDE - 1 :: ensemble.STRIDE]:
        ends, spread = sizes(problem.lattice.in_space(chain))
        names = [problem.lattice.move_of[tuple(step)] for step in np.diff(chain, axis=0).tolist()]
        orbit = len({tuple(each[name] for name in names) for each in problem.lattice.symmetries})
        moments = np.array([1, 1 / orbit, ends**0.5, ends, spread**0.5, spread])
        expected[plain.score(chain)] += moments
    assert sums == pytest.approx(expected)


@cases
def test_replica_exchange_equals_its_twin(lattice, model):
    problem, rng, plain, numbers = both(lattice, model)
    walk, chains, exchanges = new_walk(problem), [plain.straight] * 3, 0
    betas = np.array([3.0, 1.5, 0.5]) / problem.unit
    replicas, scores = np.tile(walk.sites, (3, 1)), np.zeros(3, np.int64)
    for turn in range(45):
        assert replica_exchange.temper(walk, replicas, scores, betas, turn, 40, rng) == turn + 1
        exchanges += plain.temper(chains, betas, turn % 3, 40)
        assert replicas.tolist() == list(map(numbers, chains))
        assert scores.tolist() == list(map(plain.score, chains))
    assert 0 < exchanges < 30 and walk.scores[BEST] == plain.best
