"""The search by cores: long chains in which one kind of monomer attracts itself, and no other.

`enumerator.cores` says why each level's search is complete, and `proof` how levels make a proof.
The engine knows only H and P with a score of 1, so other letters and scales are renamed.
"""

import math
from collections.abc import Iterator

import numpy as np

from foldcensus.enumerator.cores.library import OutOfReach
from foldcensus.enumerator.cores.search import Share
from foldcensus.enumerator.cores.space import LONGEST_THREADED_CHAIN
from foldcensus.enumerator.model.models import HP
from foldcensus.enumerator.model.problem import Fold, Problem
from foldcensus.errors import CheckError
from foldcensus.samplers.thermo.estimate import ProvenLevels
from foldcensus.solvers.common.interface import (
    Answer,
    LowLevels,
    Question,
    QuickSolver,
    Refusal,
    too_long_to_prove,
)
from foldcensus.solvers.common.renaming import renaming
from foldcensus.solvers.common.search import Cost, Means, Place
from foldcensus.solvers.engines.core_cache import searcher
from foldcensus.solvers.engines.lowest_levels import lowest_levels
from foldcensus.solvers.engines.proof import MANY_CORES, quick_proof
from foldcensus.solvers.engines.proof_search import ProofSearch, place_of

_LISTED_AT_ONCE = 1 << 19
_STEPS_FOR_FEW, _STEPS_WITH_PATIENCE = 3_000_000, 300_000_000  # for one level
_BETTER_FOLDS = 3  # that `few_ground_states` gives
_UNCOUNTED = 1000  # A count that did not end ranks as so many times larger.


def _as_hp(problem: Problem) -> tuple[Problem, int]:
    """The chain in `hp`, and the score of one contact in its own model."""
    found = renaming(problem.model, HP)
    assert found is not None, "the solver has refused this model"
    return found.problem(problem), found.factor


class Cores(QuickSolver):
    """It refutes one number of contacts after another, from a bound down."""

    name = "cores"
    seconds_for_few = 0.01  # It is cut short by its steps, so it takes that at any length.

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        if renaming(problem.model, HP) is None:
            return Refusal("cores need one letter that attracts itself, and no other energy")
        if not problem.lattice.is_axial:
            return Refusal("cores are listed only on the cubic and the square lattice")
        if question.needs_excited_levels:
            return Refusal("the search by cores leaves out the excited levels")
        if problem.n > LONGEST_THREADED_CHAIN:
            return too_long_to_prove(problem, LONGEST_THREADED_CHAIN)
        return None

    def cost(self, problem: Problem, question: Question) -> Cost:
        """A rough fit to the mean over random chains."""
        return Cost(min(4e-3 * 1.25 ** (problem.n - 20), 600.0), 3e8)

    def place(self, problem: Problem, request_id: str) -> Place:
        return place_of(_as_hp(problem)[0])

    def answer(
        self, problem: Problem, question: Question, means: Means, patience: float
    ) -> Answer | None:
        """It gives up at a level whose cores are too many to list."""
        chain, unit = _as_hp(problem)
        stored = None if question.time_limit is None else means.best_fold(problem)
        start = None if stored is None else Fold(stored.score // unit, stored.moves)
        means.run(search := ProofSearch(chain, question.count, question.time_limit, start))
        proof = search.proof
        if proof.obstacle and patience < math.inf:
            return None
        contacts, moves = proof.best(chain)
        return Answer(
            Fold(contacts * unit, moves),
            proof.bound * unit,
            "cores",
            proof.degeneracy(chain),
            proof.is_counted,
            proof.obstacle,
            search.has_stalled,
        )

    def ground_states(
        self, problem: Problem, score: int, most: int, deadline: float | None
    ) -> Iterator[str]:
        chain, unit = _as_hp(problem)
        engine, share = searcher(chain.lattice.dimension), Share(deadline=deadline)
        for skipped in range(0, most, _LISTED_AT_ONCE):
            limit = min(most - skipped, _LISTED_AT_ONCE)
            try:
                scan = engine.conformations(chain.sequence, score // unit, share, limit, skipped)
            except OutOfReach as error:
                raise CheckError(f"the ground states cannot be listed, as {error}") from None
            yield from scan.conformations
            if len(scan.conformations) < limit:
                return

    def quick_bound(self, problem: Problem, is_hurried: bool) -> Fold:
        chain, unit = _as_hp(problem)
        contacts, moves = quick_proof(chain, is_hurried)
        return Fold(contacts * unit, moves)

    def low_levels(self, problem: Problem, steps: int | None, rng: np.ndarray) -> LowLevels:
        chain, unit = _as_hp(problem)
        (levels, next_energy, moves), estimated = lowest_levels(chain, steps, rng)

        def own(energy: float) -> float:
            return problem.model.energy(-energy * unit)

        known = ProvenLevels(
            [(own(energy), *counts) for energy, *counts in levels],
            None if next_energy is None else own(next_energy),
            moves,
        )
        return LowLevels(
            known,
            tuple(each._replace(energies=np.array([own(*each.energies)])) for each in estimated),
        )

    def few_ground_states(
        self, problem: Problem, score: int, most: int, is_patient: bool
    ) -> list[str] | None:
        chain, unit = _as_hp(problem)
        engine, contacts = searcher(chain.lattice.dimension), score // unit
        share = Share(steps=_STEPS_WITH_PATIENCE if is_patient else _STEPS_FOR_FEW)
        try:
            for level in range(engine.bound(chain.sequence), contacts - 1, -1):
                limit = most if level == contacts else _BETTER_FOLDS
                scan = engine.conformations(chain.sequence, level, share, limit)
                found = scan.conformations
                if found and (level > contacts or scan.is_complete or len(found) == most):
                    return found
                if not scan.is_complete or (scan.cores >= MANY_CORES and not is_patient):
                    break
        except OutOfReach:
            pass
        return None

    def rough_degeneracy(self, problem: Problem, score: int, at_least: int) -> int:
        chain, unit = _as_hp(problem)
        share = Share(steps=_STEPS_FOR_FEW // 4)
        scan = searcher(chain.lattice.dimension).walks(chain.sequence, score // unit, share)
        count = max(scan.walks // len(chain.lattice.symmetries), at_least)
        return count if scan.is_complete else count * _UNCOUNTED
