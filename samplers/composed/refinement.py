"""A density that is measured in rounds, until it is precise enough.

What each round does follows from the rounds before it alone. So the result is the same on any
number of workers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.bins import bin_energies, bin_width
from foldcensus.samplers.protocols.density import Measurement
from foldcensus.samplers.thermo.estimate import FEW_SAMPLES, Estimate, ProvenLevels, estimate_of
from foldcensus.samplers.thermo.spectrum import Histogram, pool
from foldcensus.samplers.thermo.walkers import GROUPS, Walker, pool_walkers

_FEWEST_PIECES, _MOST_PIECES = 4, 1024
# Steps for each squared monomer: of the first round, and of a piece that is long enough.
_FIRST_ROUND, _LONG_PIECE = 8_000, 100_000
_AMPLE_ARRIVALS = 30  # of each walker, for its early weights to leave no bias that matters
_LEAST_GROWTH, _MOST_GROWTH = 0.25, 1.0  # a round's steps, over all that came before it
_MARGIN = 1.1  # Errors are estimates too, and a round that falls just short costs another.

Found = TypeVar("Found")  # what one piece returns


class Round(NamedTuple):
    """The work of one round: some *pieces*, each of which is one task of so many steps."""

    pieces: range  # their numbers; of a method with walkers, those of the walkers
    steps: int


class Standing(NamedTuple):
    """What the rounds so far say."""

    found: Measurement  # with the `estimated` levels where those are better
    estimate: Estimate  # with exact counts for the proven levels too


@dataclass
class Refinement(ABC, Generic[Found]):
    """The state of a density that is being measured to a given precision."""

    problem: Problem
    precision: float  # the largest relative error that any count may have
    known: ProvenLevels = field(default_factory=ProvenLevels)  # the levels that are exact
    # levels that were estimated from cores, so that no walker need reach them
    estimated: Sequence[Histogram] = ()
    rounds: int = 0  # finished so far
    steps: int = 0  # of all pieces
    kept: list[Any] = field(default_factory=list)  # its samples, as records of the class `KEPT`
    work: list[int] = field(default_factory=list)  # the steps of each, where they differ
    warnings: list[str] = field(default_factory=list)  # of the latest round

    KEPT: ClassVar[type]

    @abstractmethod
    def _keep(self, done: Round, pieces: list[Found]) -> None:
        """Take in what the pieces of a round found."""

    @abstractmethod
    def _pooled(self) -> Measurement:
        """That of all rounds, without a conformation."""

    @abstractmethod
    def _divided(self, steps: float, growth: float, most: float) -> Round:
        """A round of about so many steps, which are `growth` times those before, or `most`."""

    @abstractmethod
    def best_moves(self, piece: Found) -> str | None:
        """The lowest conformation of one piece."""

    def walker(self, piece: int) -> Walker | None:
        """The walker that a piece takes further, or None if it starts afresh."""
        return None

    @property
    def _squared_length(self) -> int:
        return max(self.problem.n**2, 100)

    def add(self, done: Round, pieces: list[Found]) -> None:
        """Record a round."""
        self._keep(done, pieces)
        self.rounds, self.steps = self.rounds + 1, self.steps + done.steps * len(pieces)

    def standing(self) -> Standing | None:
        """The density so far, or None if there is nothing to estimate it from."""
        if not self.kept:
            return None
        found = self._pooled().with_levels(self.estimated)
        estimate = estimate_of(found.histogram, bin_width(self.problem), found.unsettled)
        return Standing(found, estimate.with_proven(self.known))

    def shortfall(self, standing: Standing | None, lowest_seen: float) -> float:
        """The steps needed in all, as a multiple of those taken. At 1 or less, it is done."""
        if standing is None:
            return 1 + _MOST_GROWTH
        estimate = standing.estimate
        needed = (estimate.worst_level()[0] / self.precision) ** 2
        if self.warnings or estimate.doubts(lowest_seen):
            few = FEW_SAMPLES / max(estimate.fewest_samples(), 1)
            needed = max(needed, few if few > 1 else 1 + _MOST_GROWTH / 2)
        return needed

    def next_round(self, shortfall: float, most: float) -> Round:
        """The next round, with at most `most` steps in all. Long rounds have more pieces."""
        growth = min(max(_MARGIN * shortfall - 1, _LEAST_GROWTH), _MOST_GROWTH)
        steps = max(growth * self.steps, _FIRST_ROUND * self._squared_length)
        return self._divided(steps, growth, most)


class ByWalkers(Refinement[Walker]):
    """For a method whose walkers go on from round to round. It keeps those."""

    KEPT = Walker

    def _keep(self, done: Round, pieces: list[Walker]) -> None:
        self.kept[done.pieces.start : done.pieces.stop] = pieces

    def _pooled(self) -> Measurement:
        histogram, unsettled = pool_walkers(self.kept, bin_energies(self.problem))
        return Measurement(histogram, None, [], unsettled)

    def _are_ripe(self) -> bool:
        """Whether each has come often to the deepest level, so that more are as good as longer."""
        arrivals = np.array([walker.arrivals.sum(axis=0) for walker in self.kept])
        deepest = np.flatnonzero(arrivals.sum(axis=0))[-1]
        return bool(arrivals[:, deepest].mean() >= _AMPLE_ARRIVALS)

    def _divided(self, steps: float, growth: float, most: float) -> Round:
        count = max(len(self.kept), GROUPS)
        each, more = self.steps // count, GROUPS * math.ceil(growth * count / GROUPS)
        has_room = count + more <= _MOST_PIECES and more * each <= most
        if each >= _LONG_PIECE * self._squared_length and has_room and self._are_ripe():
            return Round(range(count, count + more), each)
        return Round(range(count), int(min(steps, most) // count))

    def best_moves(self, piece: Walker) -> str:
        return str(piece.moves[1])

    def walker(self, piece: int) -> Walker | None:
        return self.kept[piece] if piece < len(self.kept) else None


class ByFreshRuns(Refinement[Measurement]):
    """For any other method. Each piece is a run of its own, and each round's histogram is kept."""

    KEPT = Histogram

    def _keep(self, done: Round, pieces: list[Measurement]) -> None:
        histograms = [piece.histogram for piece in pieces]
        if usable := [each for each in histograms if each.norms.all() and len(each.energies)]:
            self.kept.append(pool(usable, [1] * len(usable)))
            self.work.append(done.steps * len(usable))
        doubts = [warning for piece in pieces for warning in piece.warnings]
        self.warnings = doubts[:1] if 2 * len(doubts) >= len(pieces) else []

    def _pooled(self) -> Measurement:
        return Measurement(pool(self.kept, self.work), None, list(self.warnings))

    def _divided(self, steps: float, growth: float, most: float) -> Round:
        count = _FEWEST_PIECES
        while count < _MOST_PIECES and steps >= 2 * count * _LONG_PIECE * self._squared_length:
            count *= 2
        return Round(range(count), int(min(steps, most) // count))

    def best_moves(self, piece: Measurement) -> str | None:
        return piece.best_moves
