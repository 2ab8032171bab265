"""Runs of `density`, and the pieces of one that goes on until it is precise."""

import math
import zlib
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from foldcensus.enumerator.model.problem import Problem
from foldcensus.samplers.common.bins import bin_width
from foldcensus.samplers.common.budget import Budget
from foldcensus.samplers.common.rng import stream
from foldcensus.samplers.protocols.density import DensityMethod, DensityRun, Measurement
from foldcensus.samplers.registry import DENSITY
from foldcensus.samplers.thermo.estimate import Estimate, ProvenLevels, estimate_of
from foldcensus.samplers.thermo.walkers import Walker
from foldcensus.solvers.common.interface import LowLevels
from foldcensus.solvers.derived.bounds import low_levels, proven_ground
from foldcensus.workers.tasks.lattice import minimum_of, problem_of
from foldcensus.workers.tasks.runs import RunFamily, RunResult
from foldcensus.workers.tasks.small_budgets import phases_of

# The key, in the details of a run to a precision, of whether the method doubts its weights. A
# missed precision is among its warnings too, but says nothing against the levels that have met it.
DOUBTED = "doubted"
_FLAGS = "exact", "level_converged"  # of a result's rows, which the view `densities` lacks
_STEPS_PER_SECOND = 1e7  # that a time limit stands for in the search by cores


class Piece(NamedTuple):
    """One task of a round. A method with walkers takes `walker` further, or starts a new one."""

    run: int
    round: int
    number: int
    steps: int
    walker: Walker | None


def stored_levels(estimate: Estimate) -> list[dict[str, Any]]:
    """Rows of `densities`, where a count past the range of a float is infinite."""
    rows: Sequence[Mapping[str, Any]] = estimate.rows()
    return [
        {name: math.inf if x > 1e308 else float(x) for name, x in row.items() if name not in _FLAGS}
        for row in rows
    ]


def floor_of(request: RunFamily, number: int) -> LowLevels:
    """The levels that a run takes from the search by cores."""
    options = request.parameters
    if not options.get("exact_levels"):
        return LowLevels()
    steps = options["steps"] or math.ceil(_STEPS_PER_SECOND * (options["time_limit"] or 0))
    steps = None if "precision" in options else steps  # so that no cap changes a replay
    return low_levels(problem_of(request), steps, stream(request.seed, number))


def ground_of(request: RunFamily, number: int) -> LowLevels:
    """Those that are precise enough. A pure sampler gets only the energy that it must reach."""
    if not request.parameters.get("exact_levels"):
        return LowLevels(proven_ground(problem_of(request)))
    floor, fewest = floor_of(request, number), request.parameters["precision"] ** -2
    kept = tuple(takewhile(lambda level: level.effective_samples()[0] >= fewest, floor.estimated))
    for level in floor.estimated[len(kept) :]:
        return LowLevels(floor.known._replace(next_energy=level.energies[0]), kept)
    return floor


def doubts_of(problem: Problem, estimate: Estimate, lowest_seen: float) -> list[str]:
    """A sampler cannot tell that it has missed a level, so a proof is asked, if all else is well.

    That changes no count.
    """
    if (doubts := estimate.doubts(lowest_seen)) or estimate.known.moves:
        return doubts
    return estimate.with_proven(proven_ground(problem)).doubts(lowest_seen)


def result_of(
    problem: Problem, found: Measurement, known: ProvenLevels, steps: int, details: dict[str, Any]
) -> RunResult:
    """The arrays hold only estimates. The rows have the exact levels too."""
    moves, histogram = known.moves or found.best_moves, found.histogram
    minimum = minimum_of(problem, moves) if moves else None
    estimate = estimate_of(histogram, bin_width(problem), found.unsettled)
    estimate = estimate.with_proven(known) if len(histogram.energies) else estimate
    details = details | {"conformation": moves, "weight_warnings": found.warnings}
    if found.unsettled is not None:
        details["unsettled"] = list(found.unsettled.items())
    return RunResult(
        steps=steps,
        warnings=found.warnings + doubts_of(problem, estimate, minimum["energy"] if minimum else 0),
        details=details | ({"known": known._asdict()} if known.moves else {}),
        arrays=histogram._asdict(),
        density=stored_levels(estimate),
        minimum=minimum,
    )


def density_run(request: RunFamily, number: int) -> RunResult:
    """One run with a budget of steps or time."""
    problem, options = problem_of(request), request.parameters
    method: DensityMethod = DENSITY[request.method].load()
    learning, measuring = phases_of(request, method.learning_share)
    rng = stream(request.seed, number, zlib.crc32(repr(options["temperature"]).encode()))
    asked = DensityRun(problem, options["temperature"], options["look_ahead"])
    found = method.measure(asked, rng, learning, measuring)
    steps = learning.spent + measuring.spent
    known, estimated = floor_of(request, number)
    if found.histogram.norms.all():
        found = found.with_levels(estimated)
    return result_of(problem, found, known, steps, {"learning_steps": learning.spent})


def measure_piece(request: RunFamily, piece: Piece) -> Measurement | Walker:
    """A walker's next steps; or for a method without walkers, a short run of its own."""
    method: DensityMethod = DENSITY[request.method].load()
    problem, rng = problem_of(request), stream(request.seed, *piece[:3])
    if method.advance is not None:
        return method.advance(problem, piece.walker, piece.steps, rng)
    asked = DensityRun(problem, None, request.parameters["look_ahead"])
    return method.measure(asked, rng, *Budget(piece.steps).phases(method.learning_share, None))
