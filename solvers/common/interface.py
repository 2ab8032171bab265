"""What a solver is asked, what it gives back, and what it must implement."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from foldcensus.enumerator.model.problem import Fold, Problem
from foldcensus.enumerator.model.series import check_walks
from foldcensus.samplers.thermo.estimate import ProvenLevels
from foldcensus.samplers.thermo.spectrum import Histogram
from foldcensus.solvers.common.search import Cost, Means, Place


@dataclass(frozen=True)
class Question:
    """What is wanted beside the ground state's energy and one of its conformations."""

    count: bool = True  # the degeneracy
    density: bool = False  # every level
    gap: bool = False  # the next level's energy, and the ground level's weight at `temperature`
    temperature: float | None = None
    time_limit: float | None = None  # in seconds; the answer is then what is known by that time

    @property
    def needs_excited_levels(self) -> bool:
        """Whether a search that leaves out all but the ground states cannot answer it."""
        return self.density or self.gap

    def deadline(self) -> float | None:
        """When work that starts now must end, as `time.time` gives it."""
        return None if self.time_limit is None else time.time() + self.time_limit


class Refusal(NamedTuple):
    """Why a solver cannot answer. If only the length is at fault, `longest` is the limit."""

    reason: str
    longest: int = 0


def too_long_to_prove(problem: Problem, longest: int) -> Refusal:
    """The refusal of a solver of ground states whose chains have up to `longest` monomers."""
    what = f"an exact ground state in {problem.model.name}"
    return Refusal(f"n = {problem.n} is past the limit of {longest} for {what}", longest)


class Level(NamedTuple):
    """The conformations of one score, and the walks that they stand for."""

    score: int
    conformations: int
    walks: int


@dataclass(frozen=True)
class Answer:
    """The best fold found, and a score that no conformation passes. If they meet, it is proven."""

    fold: Fold
    bound: int
    source: str  # the kind of search, as results name it
    degeneracy: int = 1  # exact if it `is_counted`, and otherwise a lower bound
    is_counted: bool = False
    obstacle: str = ""  # what stopped an unfinished search, if that was not the time limit
    has_stalled: bool = False  # No part ended in the time limit, so a next call gets no further.
    levels: Sequence[Level] = ()  # all of them, by falling score, if it went through them all
    second_score: int | None = None  # of the first excited level, if that is known and exists
    log_odds: float | None = None  # of the excited levels' weight over the ground level's

    @property
    def is_proven(self) -> bool:
        """Whether the fold is a ground state."""
        return self.fold.score == self.bound

    @classmethod
    def of_levels(
        cls, problem: Problem, levels: Sequence[Level], moves: str, source: str
    ) -> "Answer":
        """From all levels, by falling score. Their walks are checked against the known number."""
        check_walks(problem.lattice, problem.n, sum(level.walks for level in levels))
        ground = levels[0]
        return cls(
            Fold(ground.score, moves),
            ground.score,
            source,
            ground.conformations,
            is_counted=True,
            levels=levels,
            second_score=levels[1].score if len(levels) > 1 else None,
        )


class Solver(ABC):
    """An exact method. It judges a problem by its structure, and never by a name."""

    name: str
    shares_work = False  # whether `answer_many` is far quicker than one `answer` after another

    @abstractmethod
    def refusal(self, problem: Problem, question: Question) -> Refusal | None:
        """Why it cannot answer, or None if it can. Of the sequence, only the length may matter."""

    @abstractmethod
    def cost(self, problem: Problem, question: Question) -> Cost:
        """What the answer would take, for a typical chain of this length."""

    @abstractmethod
    def answer(
        self, problem: Problem, question: Question, means: Means, patience: float
    ) -> Answer | None:
        """The answer, or None if it gives up.

        `patience` is the CPU time that the next solver would take. It is infinite if there is none,
        and then this one must not give up.
        """

    @abstractmethod
    def ground_states(
        self, problem: Problem, score: int, most: int, deadline: float | None
    ) -> Iterator[str]:
        """Distinct conformations of the proven score: all, or at least `most`, as time allows."""

    def answer_many(self, problems: Sequence[Problem], question: Question) -> list[Answer]:
        """For a solver that `shares_work`: the answers for sequences of one length."""
        raise NotImplementedError

    def place(self, problem: Problem, request_id: str) -> Place:
        """Where the checkpoint of a search with a time limit is kept."""
        return Place(f"exact-{request_id}", self.name.replace(" ", "-"))


class LowLevels(NamedTuple):
    """The bottom of a density: levels that were counted, or else estimated from their cores."""

    known: ProvenLevels = ProvenLevels()
    estimated: tuple[Histogram, ...] = ()


class QuickSolver(Solver):
    """A solver that is so quick on long chains that the samplers and `design` ask it too.

    Each of these answers is limited by a number of steps, so that a run can be replayed.
    """

    seconds_for_few: float  # that `few_ground_states` takes without patience

    @abstractmethod
    def quick_bound(self, problem: Problem, is_hurried: bool) -> Fold:
        """A score that no conformation passes; with moves, if one that has it was found."""

    @abstractmethod
    def low_levels(self, problem: Problem, steps: int | None, rng: np.ndarray) -> LowLevels:
        """With about the effort of a sampler that takes so many steps."""

    @abstractmethod
    def few_ground_states(
        self, problem: Problem, score: int, most: int, is_patient: bool
    ) -> list[str] | None:
        """Given a conformation's score: some better ones, or else up to `most` that have it.

        None if that takes too long.
        """

    @abstractmethod
    def rough_degeneracy(self, problem: Problem, score: int, at_least: int) -> int:
        """A number to rank very degenerate sequences by."""
