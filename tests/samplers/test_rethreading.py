"""The move that changes the core, against a list of all conformations."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np
import pytest

from foldcensus.enumerator.cores.space import STEPS, site_at
from foldcensus.enumerator.kernels.jit import hot
from foldcensus.enumerator.model.conformation import score_of, sites_of
from foldcensus.enumerator.model.lattice import LATTICES
from foldcensus.planning.lattice import read_problem
from foldcensus.samplers.common.grid import site_numbers
from foldcensus.samplers.common.rng import stream
from foldcensus.samplers.moves import rethread as rethreading
from foldcensus.samplers.moves import threadings
from foldcensus.samplers.moves.multicanonical import Multicanonical, Room
from foldcensus.samplers.moves.rethread import new_rethreader, rethread, stir
from foldcensus.samplers.moves.threadings import weigh
from foldcensus.samplers.moves.walk import SCORE, moves_in
from foldcensus.samplers.moves.wang_landau import advance
from tests.support.statistics import agrees, pulls
from tests.twins import lattice as twin
from tests.twins import rethreading as plain
from tests.twins.draws import Draws

pytestmark = pytest.mark.xdist_group("moves")
CHAINS = {"square": "PHHPPHPHHPH", "cubic": "HPHHPPHH"}
lattices = pytest.mark.parametrize("lattice", CHAINS)


@pytest.fixture(params=[1, threadings.BEAM_WIDTH])
def _every_beam(request, monkeypatch):
    """The cores of these short chains have too few skeletons to fill the usual beam."""
    monkeypatch.setattr(threadings, "BEAM_WIDTH", request.param)


@hot
def origin():
    return site_at(0, 0, 0)


@cache
def all_walks(lattice):
    chains = twin.conformations(lattice, len(CHAINS[lattice]))
    return sorted({image for moves in chains for image in twin.images(moves, lattice)})


def core_of(sequence, moves):
    """The sites of the even H and those of the odd H, moved to the corner of their box."""
    sites = np.array(twin.sites(moves))
    sites -= sites[[letter == "H" for letter in sequence]].min(axis=0)
    return tuple(
        tuple(sorted(tuple(sites[k]) for k in range(first, len(sites), 2) if sequence[k] == "H"))
        for first in (0, 1)
    )


def as_sites(core):
    return origin() + np.array(core[0] + core[1]) @ np.array(STEPS[::2])


@lattices
@pytest.mark.usefixtures("_every_beam")
def test_the_mean_weight_of_a_core_is_the_number_of_its_walks(lattice):
    sequence, rng = CHAINS[lattice], stream(0)
    counts = Counter(core_of(sequence, moves) for moves in all_walks(lattice))
    cores = sorted(counts)[:: len(counts) // 60]
    weigher = new_rethreader(read_problem(sequence, "hp", lattice)).weigher
    weights = np.array(
        [[weigh(weigher, as_sites(core), 0, rng) for _ in range(400)] for core in cores]
    )
    errors = np.maximum(weights.std(axis=1, ddof=1) / 20, 1e-9)
    expected = np.array([counts[core] for core in cores])
    assert (errors > 1e-3).sum() > 3
    assert agrees(pulls(weights.mean(axis=1), errors, expected))
    assert not agrees(pulls(weights.mean(axis=1), errors, expected + 1))


@lattices
def test_the_gas_equals_its_twin(lattice):
    sequence, rng, moved = CHAINS[lattice], stream(4), 0
    problem, draws, costs = read_problem(sequence, "hp", lattice), Draws(rng), -0.9 * np.arange(6)
    weigher = new_rethreader(problem).weigher

    def cost_of(contacts):
        is_allowed = 0 <= contacts < len(costs)
        return costs[contacts] + rethreading._GAS_TILT * contacts if is_allowed else None

    for moves in all_walks(lattice)[:: len(all_walks(lattice)) // 40]:
        core, contacts = core_of(sequence, moves), -int(twin.energy(sequence, moves))
        sites, settings = as_sites(core), (cost_of, contacts, rethreading._GAS_STEPS, draws)
        expected, after = plain.stir(*core, problem.lattice.dimension, *settings)
        assert stir(weigher, sites, costs, contacts, rng) == after and draws.is_level_with(rng)
        assert sites.tolist() == as_sites((expected, [])).tolist()
        moved += after != contacts
    assert moved > 5


@pytest.mark.parametrize("width", [1, 3, 1000])
def test_a_held_skeleton_gives_the_sample_that_has_it(monkeypatch, width):
    """A 3 x 3 square of H has no loops, so its weight is the beam's count of its 40 paths.

    Holding a random path favours each sample by its weight. So the mean of 40 over the weight is
    then the chance that a free beam finds any path.
    """
    monkeypatch.setattr(threadings, "BEAM_WIDTH", width)
    sequence, rng = "H" * 9, stream(0)
    weigher = new_rethreader(read_problem(sequence, "hp", "square")).weigher
    core, chains = core_of(sequence, "FFRBBRFF"), twin.conformations("square", 9)
    walks = {image for moves in chains for image in twin.images(moves, "square")}
    paths = [np.array(twin.sites(m)) for m in sorted(walks) if core_of(sequence, m) == core]
    free, held = np.array([weigh(weigher, as_sites(core), 0, rng) for _ in range(4000)]), []
    for path in paths * 100:
        weigher.current[:] = as_sites(((path - path.min(axis=0)).tolist(), []))
        held.append(weigh(weigher, as_sites(core), 1, rng))

    def pull(samples, expected):
        return abs(np.mean(samples) - expected) / max(np.std(samples) / len(samples) ** 0.5, 1e-9)

    assert len(paths) == 40 and pull(free, 40) < 3
    assert pull(40 / np.array(held) - (free > 0), 0) < 3
    if width < 40:
        assert pull(40 / free[free > 0], (free > 0).mean()) > 3
    else:
        assert set(free) == {40}


def pulls_after(lattice, move):
    """Draw walks from an exact ensemble and move each. Their kinds should be as common as before.

    A kind is a level together with the distance between the ends, which the core does not decide.
    """
    sequence = CHAINS[lattice]
    problem, walks, rng = read_problem(sequence, "hp", lattice), all_walks(lattice), stream(1)

    def kind(moves):
        return -int(twin.energy(sequence, moves)), int(np.abs(twin.sites(moves)[-1]).sum())

    kinds = [kind(moves) for moves in walks]
    costs = np.log(np.bincount([contacts for contacts, _ in kinds]))
    chances = np.exp(-costs[[contacts for contacts, _ in kinds]]) / len(costs)
    expected, found, changed = defaultdict(float), Counter(), 0
    for each, chance in zip(kinds, chances, strict=True):
        expected[each] += 6000 * chance
    room = Room(problem)
    for k in np.random.default_rng(2).choice(len(walks), 6000, p=chances):
        room.put(site_numbers(problem, sites_of(walks[k], problem.lattice)), kinds[k][0])
        after = move(room, costs, rng)
        found[kind(after)] += 1
        changed += kind(after)[0] != kinds[k][0]
    assert changed > 400
    common = [each for each in expected if expected[each] > 20]
    means = np.array([expected[each] for each in common])
    return pulls([found[each] for each in common], means**0.5, means)


def rethreaded(room, costs, rng):
    rethread(room.rethreader, room.walk, costs, rng)
    problem, moves = room.problem, moves_in(room.problem, room.walk.sites)
    assert len(set(room.walk.sites)) == np.count_nonzero(room.walk.grid) == problem.n
    assert room.walk.scores[SCORE] == score_of(
        problem.sequence, moves, problem.model, problem.lattice
    )
    return moves


def rethreaded_without_the_acceptance_rule(room, costs, rng):
    problem, weigher = room.problem, room.rethreader.weigher
    moves, contacts = moves_in(problem, room.walk.sites), room.walk.scores[SCORE]
    core = as_sites(core_of(problem.sequence, moves))
    for _ in range(40):
        trial = core.copy()
        after = stir(weigher, trial, costs, contacts, rng)
        if after != contacts and weigh(weigher, trial, 0, rng):
            core, contacts = trial, after
            moves = "".join("FBRLUD"[list(STEPS).index(step)] for step in np.diff(weigher.drawn))
    return moves


@lattices
@pytest.mark.usefixtures("_every_beam")
def test_it_keeps_an_exact_ensemble(lattice):
    assert agrees(pulls_after(lattice, rethreaded))


def test_it_would_not_without_its_acceptance_rule():
    assert not agrees(pulls_after("square", rethreaded_without_the_acceptance_rule))


def test_it_serves_only_where_the_core_decides_the_energy():
    def serves(sequence, model, lattice):
        return new_rethreader(read_problem(sequence, model, lattice)) is not None

    assert {name for name in LATTICES if serves("HPPH", "hp", name)} == {"cubic", "square"}
    assert not serves("HPPH", "mhp", "cubic") and not serves("HPHPH", "hp", "cubic")


def test_a_core_is_worth_something_where_the_levels_served_are_partly_melted():
    problem = read_problem("PHPPHPPHPPHPPHP", "hp", "cubic")
    walker = Multicanonical(Room(problem), stream(0), advance(problem, None, 10**6, stream(1)))
    arrivals = walker._blocks[0].arrivals.sum(axis=0)
    assert arrivals[np.flatnonzero(arrivals)[-1] - 4] == np.inf and walker._work_worth_a_core() > 0
