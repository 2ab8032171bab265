"""Branch and bound: the ground states of two-letter chains on the cubic and the square lattice.

`enumerator.bounding` says why its bounds hold. It shares no code with the contact sets, so each
checks the other.
"""

import math
from collections.abc import Iterator
from functools import cache, partial

from foldcensus.enumerator.bounding import branch_and_bound
from foldcensus.enumerator.bounding.branch_and_bound import LONGEST_BOUNDED_CHAIN
from foldcensus.enumerator.model.engines import axial_engine_objection
from foldcensus.enumerator.model.lattice import CUBIC
from foldcensus.enumerator.model.models import HP
from foldcensus.enumerator.model.problem import Fold, Problem
from foldcensus.solvers.common import enumeration_cost
from foldcensus.solvers.common.interface import Answer, Question, Refusal, Solver, too_long_to_prove
from foldcensus.solvers.common.search import Cost, Means
from foldcensus.solvers.common.serial import Paused, SerialSearch, Slice

_SECONDS_PER_NODE = 3e-8
_FEWEST_NODES = 1e8  # before it gives up
_SHARE_OF_AN_ENUMERATION = 0.01  # that a typical chain takes


@cache
def _compile() -> None:
    """Compile before any clock starts."""
    branch_and_bound.Search(CUBIC, HP, "HH").advance(count=True, deadline=None)


def _advance(
    problem: Problem,
    count: bool,
    start: Fold | None,
    most_nodes: float,
    paused: Paused | None,
    deadline: float,
) -> Slice:
    search = branch_and_bound.Search(problem.lattice, problem.model, problem.sequence, paused)
    if start is not None:
        search.offer(start)
    search.advance(count, deadline, most_nodes)
    if search.nodes > most_nodes and not search.has_ended:
        return Slice({}, None, is_final=True)
    found = search.result()
    fold = Fold(found.score, found.moves)
    answer = Answer(fold, found.bound, "branch and bound", found.degeneracy, found.is_counted)
    return Slice(search.paused(), answer, search.has_ended)


class BranchAndBound(Solver):
    """It counts ground states one by one, so where they are billions it gives up."""

    name = "branch and bound"

    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        if objection := axial_engine_objection(problem.lattice, problem.model):
            return Refusal(f"branch and bound {objection}")
        if question.needs_excited_levels:
            return Refusal("branch and bound leaves out the excited levels")
        if problem.n > LONGEST_BOUNDED_CHAIN:
            return too_long_to_prove(problem, LONGEST_BOUNDED_CHAIN)
        return None

    def cost(self, problem: Problem, question: Question) -> Cost:
        enumeration = enumeration_cost.cpu_seconds(problem.lattice, problem.n)
        return Cost(enumeration * _SHARE_OF_AN_ENUMERATION, 5e7)

    def answer(
        self, problem: Problem, question: Question, means: Means, patience: float
    ) -> Answer | None:
        _compile()
        start, most_nodes = None, patience / _SECONDS_PER_NODE + _FEWEST_NODES
        if question.time_limit is not None:
            start, most_nodes = means.best_fold(problem), math.inf
        search = SerialSearch(
            f"branch and bound, n = {problem.n}",
            self.place(problem, means.request_id),
            partial(_advance, problem, question.count, start, most_nodes),
            self.cost(problem, question),
            question.deadline(),
        )
        means.run(search)
        return search.answer

    def ground_states(
        self, problem: Problem, score: int, most: int, deadline: float | None
    ) -> Iterator[str]:
        search = branch_and_bound.Search(problem.lattice, problem.model, problem.sequence)
        return search.listed(score, deadline)
