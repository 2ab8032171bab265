"""One run of `density --precision`: round after round of pieces, spread over the workers."""

import math
import time
from dataclasses import replace
from typing import Any

from foldcensus.catalog.runs import RunStore
from foldcensus.errors import CheckError
from foldcensus.samplers.composed.refinement import (
    ByFreshRuns,
    ByWalkers,
    Refinement,
    Round,
    Standing,
)
from foldcensus.samplers.protocols.density import DensityMethod
from foldcensus.samplers.registry import DENSITY
from foldcensus.samplers.thermo.estimate import ProvenLevels
from foldcensus.samplers.thermo.spectrum import Histogram
from foldcensus.workers.cluster.task import Task
from foldcensus.workers.jobs.checkpoints import Checkpoints, packed, unpacked
from foldcensus.workers.jobs.job import Estimate, Job
from foldcensus.workers.tasks.density import (
    DOUBTED,
    Piece,
    ground_of,
    measure_piece,
    result_of,
)
from foldcensus.workers.tasks.lattice import LatticeMinimum, minimum_of, problem_of
from foldcensus.workers.tasks.runs import RunFamily, catalog_rows

_KNOWN = -1  # the key of the task that searches by cores
_FEWEST_STEPS_PER_MONOMER, _FEWEST_STEPS = 25, 128  # of a piece; a walker samples every 64


class RefinementJob(Job):
    """The steps and the time limit of the request are caps. Each cuts the last round short.

    The clock decides only how many steps that round has, so the run's total replays it.
    """

    def __init__(self, runs: RunStore, request: RunFamily, number: int) -> None:
        self._runs, self._request, self._number = runs, request, number
        self._method: DensityMethod = DENSITY[request.method].load()
        kind = ByFreshRuns if self._method.advance is None else ByWalkers
        self._state: Refinement[Any] = kind(problem_of(request), request.parameters["precision"])
        self._standing: Standing | None = None
        self._workspace = runs.workspace(f"density-{request.id}-{number}")
        self._checkpoints = Checkpoints(self._workspace)
        self.name = self._title = f"density {request.sequence[:12]}"
        self._waiting: list[Task] = []
        self._arrived: dict[int, Any] = {}
        self._best = LatticeMinimum(energy=math.inf, conformation="", coordinates=[])
        self._tasks, self._round, self._steps_left = 0, Round(range(0), 0), 0.0
        self._cpu_seconds, self._seconds, self._began = 0.0, 0.0, 0.0
        self._is_stored = self._is_last = self._was_cut = False

    def estimate(self) -> Estimate:
        if self._runs.has(self._request.id, self._number):
            return Estimate()
        return Estimate(16, self._request.seconds, self._request.memory_bytes)

    def open(self) -> bool:
        if not self._workspace.acquire():
            return False
        self._is_stored = self._runs.has(self._request.id, self._number)
        if not self._is_stored:
            self._resume()
            self._begin_round(self._state.steps / max(self._seconds, 1e-3))
        return True

    def _resume(self) -> None:
        if saved := self._checkpoints.resume(self.name):
            facts, arrays = saved
            state = self._state = replace(self._state, **facts["state"])
            state.known = ProvenLevels(*facts["known"])
            state.kept = unpacked(arrays, "kept", state.KEPT)
            state.estimated = unpacked(arrays, "level", Histogram)
            self._best, self._cpu_seconds, self._seconds, self._is_last = facts["job"]

    def checkpoint(self) -> None:
        state = self._state
        plain = {key: vars(state)[key] for key in ("rounds", "steps", "work", "warnings")}
        own = [self._best, self._cpu_seconds, self._seconds, self._is_last]
        arrays = packed(state.kept, "kept") | packed(state.estimated, "level")
        if state.rounds:
            self._checkpoints.save({"known": state.known, "state": plain, "job": own}, arrays)

    def _begin_round(self, steps_per_second: float) -> None:
        state, request, limit = self._state, self._request, self._request.parameters["time_limit"]
        self._standing = state.standing()
        shortfall = state.shortfall(self._standing, self._best["energy"])
        most = (request.parameters["steps"] or math.inf) - state.steps
        if limit is not None and state.rounds:
            most = min(most, steps_per_second * max(limit - self._seconds, 0))
        pieces, steps = self._round = state.next_round(shortfall, most)
        self._arrived, self._began, self._steps_left = {}, time.monotonic(), 0.0
        is_short = steps < max(_FEWEST_STEPS_PER_MONOMER * state.problem.n, _FEWEST_STEPS)
        if shortfall <= 1 or self._is_last or is_short:
            return
        self._steps_left = min(max((shortfall - 1) * state.steps, len(pieces) * steps), most)
        if self._standing is not None:
            self.name = f"{self._title}, error {self._standing.estimate.worst_level()[0]:.2g}"
        seconds = steps * self._method.seconds_per_step
        for k in pieces:
            piece = Piece(self._number, state.rounds, k, steps, state.walker(k))
            task = Task(k, measure_piece, (request, piece), seconds)
            self._waiting.append(replace(task, memory_bytes=request.memory_bytes))
        if not state.rounds:
            self._waiting.append(Task(_KNOWN, ground_of, (request, self._number), seconds))
        self._tasks, self._was_cut = len(self._waiting), len(pieces) * (steps + 1) > most

    def seconds_left(self) -> float:
        return self._steps_left * self._method.seconds_per_step

    def seconds_done(self, task: Task, left_before: float) -> float:
        return 0.0 if task.key == _KNOWN else task.seconds

    def next_task(self) -> Task | None:
        return self._waiting.pop() if self._waiting else None

    def accept(self, task: Task, result: Any, cpu_seconds: float) -> None:
        self._arrived[task.key] = result
        self._cpu_seconds += cpu_seconds
        if task.key != _KNOWN:
            self._steps_left = max(self._steps_left - self._round.steps, 0)
        if len(self._arrived) < self._tasks:
            return
        state, seconds = self._state, time.monotonic() - self._began
        state.known, state.estimated = self._arrived.pop(_KNOWN, (state.known, state.estimated))
        pieces = [self._arrived[k] for k in self._round.pieces]
        found = [
            minimum_of(state.problem, moves) for moves in map(state.best_moves, pieces) if moves
        ]
        self._best = min([self._best, *found], key=lambda minimum: minimum["energy"])
        # The first round may have had to compile, so the clock starts after it, as in other runs.
        pace = 1 / self._method.seconds_per_step
        if state.rounds:
            self._seconds, pace = self._seconds + seconds, len(pieces) * self._round.steps / seconds
        self._is_last = self._was_cut
        state.add(self._round, pieces)
        self._begin_round(pace)

    def finish(self) -> None:
        if not self._is_stored:
            state = self._state
            if self._standing is None:
                raise CheckError("the run is too short to estimate anything: give more --steps")
            error, energy = self._standing.estimate.worst_level()
            found = self._standing.found._replace(best_moves=self._best["conformation"])
            details = {"learning_steps": 0, "rounds": state.rounds, DOUBTED: bool(found.warnings)}
            if error > state.precision:
                found.warnings.append(
                    f"the budget ran out at a relative error of {error:.2g}, "
                    f"above {state.precision:g}, at E = {energy + 0:.6g}"
                )
            known = state.known if self._request.parameters.get("exact_levels") else ProvenLevels()
            result = result_of(state.problem, found, known, state.steps, details)
            self._runs.add([catalog_rows(self._request, self._number, result, self._cpu_seconds)])
        self._workspace.clear()

    def close(self) -> None:
        self._workspace.release()
