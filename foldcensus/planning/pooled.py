"""From the stored runs of a density to one estimate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from foldcensus.enumerator.model.conformation import coordinates_of
from foldcensus.enumerator.model.problem import Problem
from foldcensus.errors import CheckError
from foldcensus.planning.lattice import ScoredMoves, best_of, chain_keys
from foldcensus.planning.plan import Results
from foldcensus.results import DensitySummary, SampledLevel
from foldcensus.samplers.common.bins import bin_width
from foldcensus.samplers.registry import DENSITY
from foldcensus.samplers.thermo.estimate import Estimate, ProvenLevels
from foldcensus.samplers.thermo.spectrum import Histogram, on_common_levels, pool
from foldcensus.workers.tasks.density import DOUBTED, doubts_of
from foldcensus.workers.tasks.runs import StoredRun
from foldcensus.workers.tasks.small_budgets import lattice_doubts


class _Binning(TypedDict, total=False):
    bin_width: float


@dataclass
class Pooled:
    """A density of states that is estimated from all the runs of a plan, and their best fold."""

    problem: Problem
    method: str
    estimate: Estimate
    best: ScoredMoves
    steps: int
    weight_warnings: list[str]
    is_absolute: bool = True  # If not, only ratios of its counts mean anything.
    cpu_seconds: float = 0.0

    @property
    def warnings(self) -> list[str]:
        """Every reason to doubt the estimate."""
        if self.is_exact:
            return []
        if self.weight_warnings:
            return self.weight_warnings + self.estimate.doubts(self.best.energy)
        return doubts_of(self.problem, self.estimate, self.best.energy)

    @property
    def is_exact(self) -> bool:
        """Whether every level is exact."""
        return bool(self.estimate.known.levels) and self.estimate.known.next_energy is None

    @property
    def levels(self) -> list[SampledLevel]:
        """The density of states, from the lowest energy up."""
        return self.estimate.rows()

    def summary(self) -> DensitySummary:
        """The keys of `density` that do not depend on the request."""
        lowest = self.levels[0]
        width = self.estimate.width
        measured = self.is_absolute and lowest["energy"] == self.best.energy and not width
        binning: _Binning = {"bin_width": width} if width else {}
        return {
            **chain_keys(self.problem),
            "method": self.method,
            "e_min": self.best.energy,
            "degeneracy": lowest["conformations"] if measured else None,
            "degeneracy_error": lowest["conformations_error"] if measured else None,
            "conformation": self.best.conformation,
            "coordinates": coordinates_of(self.best.conformation, self.problem.lattice),
            **binning,
            "converged": not self.warnings,
            "warnings": self.warnings,
            "steps": self.steps,
        }


def run_warnings(runs: Sequence[StoredRun], key: str) -> list[str]:
    """The first of the warnings that runs keep under a key of their details."""
    doubtful = [run for run in runs if run.details[key]]
    share = f" in {len(doubtful)} of {len(runs)} runs" if len(runs) > 1 else ""
    return [run.details[key][0] + share for run in doubtful[:1]]


def _has_walkers(method: str) -> bool:
    return getattr(DENSITY[method].load(), "advance", None) is not None


def _unsettled(runs: Sequence[StoredRun]) -> dict[float, str]:
    """The levels that half of the runs or more have not settled. A few fail a check by chance."""
    pairs = [pair for run in runs for pair in run.details.get("unsettled", ())]
    counts = Counter(energy for energy, _ in pairs)
    return {energy: why for energy, why in pairs if 2 * counts[energy] >= len(runs)}


def pooled_of(problem: Problem, method: str, temperatures: list[float], results: Results) -> Pooled:
    """The runs at each temperature as one density, with the exact levels that they have."""
    everything = [run for runs in results for run in runs]
    best = best_of(problem, everything)
    histograms = [pool_runs(runs) for runs in results]
    warnings = []
    spectrum = histograms[0].spectrum()
    if len(histograms) > 1:
        from foldcensus.samplers.thermo.reweighting import reweight

        spectrum, linked = reweight(histograms, temperatures)
        if not linked:
            warnings.append("the histograms do not overlap: add temperatures between")
    samples = np.sum([h.effective_samples() for h in on_common_levels(histograms)], axis=0)
    steps = sum(run.steps for run in everything)
    warnings += lattice_doubts(problem, steps)
    found = (ProvenLevels(**run.details.get("known", {})) for run in everything)
    known = max(found, key=lambda each: (len(each.levels), bool(each.moves)))
    if _has_walkers(method) and any("unsettled" not in run.details for run in everything):
        warnings.append(
            "a stored run is from an earlier version, whose errors came from a single walk and "
            "can be too small: give another --seed"
        )
    estimate = Estimate(
        spectrum, samples, width=bin_width(problem), unsettled=_unsettled(everything)
    )
    is_doubted = bool(warnings) or any(
        run.details.get(DOUBTED, run.details["weight_warnings"]) for run in everything
    )
    warnings = run_warnings(everything, "weight_warnings") + warnings
    estimate = estimate._replace(is_doubted=is_doubted).with_proven(known)
    seconds = sum(run.cpu_seconds for run in everything)
    return Pooled(problem, method, estimate, best, steps, warnings, cpu_seconds=seconds)


def pool_runs(runs: Sequence[StoredRun]) -> Histogram:
    """The histograms of one request's runs, as one."""
    usable = [run for run in runs if run.arrays["norms"].all()]
    if not any(len(run.arrays["energies"]) for run in usable):
        raise CheckError("the runs are too short to estimate anything: give more --steps or time")
    work = [run.steps - run.details["learning_steps"] for run in usable]
    return pool([Histogram(**run.arrays) for run in usable], work)
