"""From a user's words to requests for lattice runs, and from stored runs to one estimate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from enumerator.errors import CheckError, InputError
from enumerator.lattice import get_lattice
from enumerator.models import get_model
from enumerator.sequence import read_sequence
from foldcensus.arguments import (
    Numbers,
    read_choice,
    read_search_budget,
    read_steps,
    read_temperatures,
)
from samplers.growth.density import CANONICAL, MULTICANONICAL
from samplers.protein import Protein
from samplers.search import METHODS as FOLD_METHODS
from samplers.thermo.estimate import Estimate
from samplers.thermo.spectrum import Histogram, on_common_levels, pool
from workers.lattice_tasks import density_run, fold_run, minimum_of
from workers.runs import Request, StoredRun, estimated_seconds

DENSITY_METHODS = ("multicanonical", *MULTICANONICAL, *CANONICAL)
SAMPLING_TEMPERATURES = (0.3, 0.5, 0.8, 1.5, 3.0)  # Bachmann and Janke's, for contacts of -1
_SECONDS_PER_STEP = 1.4e-7
_FEWEST_STEPS_PER_MONOMER = 100


def read_protein(sequence: str, model: str, lattice: str) -> Protein:
    """Check the three names that make a protein."""
    energies = get_model(model)
    return Protein(get_lattice(lattice), energies, read_sequence(sequence, energies.letters))


def describe(protein: Protein) -> dict[str, Any]:
    """The keys that open every result."""
    names = {"lattice": protein.lattice.name, "model": protein.model.name}
    return {"sequence": protein.sequence, **names, "n": protein.n}


def default_steps(protein: Protein) -> int:
    """A few seconds at 14 monomers, half a minute at 48, and under three from 100 on."""
    return min(100_000 * protein.n**2, 10**9)


def _request(
    command: str, method: str, protein: Protein, seed: int, parameters: dict[str, Any]
) -> Request:
    estimate = estimated_seconds(parameters, _SECONDS_PER_STEP)
    function = density_run if command == "density" else fold_run
    names = protein.lattice.name, protein.model.name, protein.sequence
    return Request(command, method, *names, seed, parameters, function, estimate, 5e5 * protein.n)


def fold_request(
    protein: Protein,
    method: str = "auto",
    target: float | None = None,
    temperature: float | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> Request:
    """Check the arguments of `fold`."""
    if steps is not None and steps < (fewest := _FEWEST_STEPS_PER_MONOMER * protein.n):
        raise InputError(f"--steps must be at least {fewest:,} for this chain")
    parameters = {
        **read_search_budget(target, steps, time_limit, default_steps(protein)),
        "temperature": None if temperature is None else read_temperatures(temperature)[0],
    }
    return _request("fold", read_choice(method, FOLD_METHODS, "method"), protein, seed, parameters)


def best_of(protein: Protein, runs: Sequence[StoredRun]) -> dict[str, Any]:
    """The lowest conformation of any run, scored afresh."""
    found = [minimum_of(protein, moves) for run in runs if (moves := run.details["conformation"])]
    if not found:
        raise CheckError("no chain reached full length: give more --steps, or another --method")
    return min(found, key=lambda minimum: minimum["energy"])


@dataclass
class Pooled:
    """What all the runs of a plan found together."""

    protein: Protein
    method: str
    estimate: Estimate
    best: dict[str, Any]
    steps: int
    weight_warnings: list[str]

    @property
    def warnings(self) -> list[str]:
        """Every reason to doubt the estimate."""
        return self.weight_warnings + self.estimate.doubts(self.best["energy"])

    def summary(self) -> dict[str, Any]:
        """The single values of `density`."""
        lowest = self.estimate.rows()[0]
        measured = lowest["energy"] == self.best["energy"]
        return describe(self.protein) | {
            "method": self.method,
            "e_min": self.best["energy"],
            "degeneracy": lowest["conformations"] if measured else None,
            "degeneracy_error": lowest["conformations_error"] if measured else None,
            "conformation": self.best["conformation"],
            "converged": not self.warnings,
            "warnings": self.warnings,
            "steps": self.steps,
        }


class DensityPlan:
    """The requests behind one density: one for each temperature, or one multicanonical."""

    def __init__(
        self,
        protein: Protein,
        method: str = "multicanonical",
        temperature: Numbers | None = None,
        steps: float | None = None,
        time_limit: float | None = None,
        learning_steps: float | None = None,
        look_ahead: bool = True,
        seed: int = 0,
    ) -> None:
        method = read_choice(method, DENSITY_METHODS, "method")
        self.protein = protein
        self.method = "multicanonical-is" if method == "multicanonical" else method
        self.temperatures = (
            [] if temperature is None else sorted(set(read_temperatures(temperature)))
        )
        if self.method not in CANONICAL and self.temperatures:
            raise InputError(f"{method} takes no temperature; {', '.join(CANONICAL)} do")
        if self.method in CANONICAL and not self.temperatures:
            contact = protein.unit / protein.model.scale
            self.temperatures = [contact * value for value in SAMPLING_TEMPERATURES]
        usual, fewest = default_steps(protein), _FEWEST_STEPS_PER_MONOMER * protein.n
        shared = read_steps(steps, time_limit, learning_steps, usual, fewest)
        shared["look_ahead"] = bool(look_ahead)
        self.requests = [
            _request("density", self.method, protein, seed, shared | {"temperature": value})
            for value in (self.temperatures if self.temperatures else (None,))
        ]

    def pool(self, results: Sequence[Sequence[StoredRun]]) -> Pooled:
        """Join the runs of each request."""
        everything = [run for runs in results for run in runs]
        best = best_of(self.protein, everything)
        histograms = [pool_runs(runs) for runs in results]
        warnings = []
        if doubtful := [run for run in everything if run.details["weight_warnings"]]:
            share = f" in {len(doubtful)} of {len(everything)} runs" * (len(everything) > 1)
            warnings.append(doubtful[0].details["weight_warnings"][0] + share)
        spectrum = histograms[0].spectrum()
        if len(histograms) > 1:
            from samplers.thermo.reweighting import reweight

            spectrum, linked = reweight(histograms, self.temperatures)
            warnings += (
                [] if linked else ["the histograms do not overlap: add temperatures between"]
            )
        samples = np.sum([h.effective_samples() for h in on_common_levels(histograms)], axis=0)
        steps = sum(run.steps for run in everything)
        return Pooled(self.protein, self.method, Estimate(spectrum, samples), best, steps, warnings)


def pool_runs(runs: Sequence[StoredRun]) -> Histogram:
    """The histograms of one request's runs, as one."""
    usable = [run for run in runs if run.arrays["norms"].all()]
    if not any(len(run.arrays["energies"]) for run in usable):
        raise CheckError("too few tours finished to estimate anything: give more --steps or time")
    work = [run.steps - run.details["learning_steps"] for run in usable]
    return pool([Histogram(**run.arrays) for run in usable], work)
