"""The density from which a walker makes its first fixed weights."""

import numpy as np
import pytest

import foldcensus
from foldcensus.planning.lattice import read_problem
from foldcensus.recipes.hp_benchmarks import BENCHMARKS
from foldcensus.samplers.common.rng import stream
from foldcensus.samplers.moves.learning import ROUND, Learning
from foldcensus.samplers.moves.multicanonical import Room
from foldcensus.samplers.moves.proposals import has_equal_contacts, with_proposed_slopes

pytestmark = pytest.mark.xdist_group("moves")


@pytest.mark.parametrize("lattice", ["cubic", "square", "triangular"])
def test_the_proposals_give_the_exact_density(lattice):
    problem, rng = read_problem("HPHHPHPHHPH", "hp", lattice), stream(0)
    learning, walk = Learning(problem), Room(problem).walk
    for _ in range(200):
        learning.take(walk, ROUND, rng)
    flat, proposals = 0 * learning.log_density, learning.weights.proposals
    levels = foldcensus.exact(problem.sequence, lattice=lattice)["density"]
    exact = np.diff(np.log([level["walks"] for level in reversed(levels)]))

    def slopes(counts):
        return np.diff(with_proposed_slopes(flat, counts, 1)[: len(levels)])

    assert slopes(proposals) == pytest.approx(exact, abs=0.15)
    assert slopes(proposals[[0, 2, 1]]) != pytest.approx(exact, abs=0.15)
    assert (np.diff(learning.wary_density()[: len(levels)]) >= slopes(proposals) - 1e-9).all()


def test_they_serve_only_where_all_contacts_are_equal():
    models = {name: read_problem("HPPH", name, "cubic") for name in ("hp", "mhp", "mj")}
    assert [name for name, problem in models.items() if has_equal_contacts(problem)] == ["hp"]


def test_a_short_learning_does_not_lure_a_long_chain_to_the_bottom():
    """Long runs find 10^31.5 times fewer walks with 45 contacts than at the commonest level."""
    problem = read_problem(BENCHMARKS["3D103"].sequence, "hp", "cubic")
    for seed in range(3):
        learning, walk, rng = Learning(problem), Room(problem).walk, stream(seed)
        for _ in range(300):
            learning.take(walk, ROUND, rng)
        wary, own = (
            (each[45] - np.nanmax(each[:10])) / np.log(10) + 31.5
            for each in (learning.wary_density(), learning.log_density)
        )
        assert -2 < wary < 5 and own < -5
