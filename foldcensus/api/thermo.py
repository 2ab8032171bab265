"""Curves against temperature."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from catalog.store import Store
from enumerator.errors import InputError
from enumerator.models import MODELS
from foldcensus import thermo_rows
from foldcensus.api.exact import exact
from foldcensus.arguments import (
    DEFAULT_CATALOG,
    Numbers,
    PathLike,
    check_plot,
    read_choice,
    read_temperatures,
)
from foldcensus.off_lattice import multicanonical_request
from foldcensus.sampling import DENSITY_METHODS, DensityPlan, read_protein
from foldcensus.thermo_sources import Plan, Source, ab_plan, growth_plan
from samplers.ab.model import MODELS as AB_MODELS
from samplers.thermo.spectrum import with_sampled_shapes
from workers.launch import Execution
from workers.runs_job import obtain

_SHOWN = {
    "curves": thermo_rows.curve_rows,
    "peaks": thermo_rows.peak_rows,
    "distributions": thermo_rows.distribution_rows,
}
_LONGEST_EXACT = {"cubic": 16, "square": 22}

log = logging.getLogger("foldcensus")


def plan_thermo(
    sequence: str,
    method: str = "auto",
    model: str = "hp",
    lattice: str = "cubic",
    dimension: int = 3,
    temperature: Numbers | None = None,
    sample_at: Numbers | None = None,
    **budget: Any,
) -> tuple[list[float], Plan | None]:
    """The temperatures to report, and the runs that are needed; none for the exact method."""
    usual = np.arange(5, 76) / 50
    if read_choice(model, (*MODELS, *AB_MODELS), "model") in AB_MODELS:
        read_choice(method, ("auto", "multicanonical"), "method for an AB chain")
        if lattice != "cubic":
            raise InputError(f"{model} has no lattice: use --dimension")
        temperatures = read_temperatures(usual if temperature is None else temperature)
        between = temperatures if sample_at is None else read_temperatures(sample_at)
        request = multicanonical_request(sequence, model, dimension, between, **budget)
        return temperatures, ab_plan(request, temperatures)
    if dimension != 3:
        raise InputError(f"{model} takes no --dimension: use --lattice")
    protein = read_protein(sequence, model, lattice)
    method = read_choice(method, ("auto", "exact", *DENSITY_METHODS), "method")
    usual = (usual * (protein.unit / protein.model.scale)).round(10)
    temperatures = read_temperatures(usual if temperature is None else temperature)
    if method == "exact":
        return temperatures, None
    sampler = "multicanonical" if method == "auto" else method
    return temperatures, growth_plan(DensityPlan(protein, sampler, sample_at, **budget))


def thermo(
    sequence: str,
    method: str = "auto",
    *,
    model: str = "hp",
    lattice: str = "cubic",
    dimension: int = 3,
    temperature: Numbers | None = None,
    show: str = "curves",
    sample_at: Numbers | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    learning_steps: float | None = None,
    runs: int = 1,
    seed: int = 0,
    plot: PathLike | None = None,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """Thermodynamics at each `temperature`, as rows of `show`: curves, peaks or distributions.

    `method` is `exact` (energetic quantities only), a method of `density` (canonical ones run at
    `sample_at`), or `auto`: multicanonical, with the exact density in place of the sampled one
    for short chains. An AB chain is sampled over the range of `sample_at`, or else of
    `temperature`. Each value has an `_error`, and each row says whether it has `converged`.
    """
    budget = {"steps": steps, "time_limit": time_limit, "learning_steps": learning_steps}
    temperatures, plan = plan_thermo(
        sequence, method, model, lattice, dimension, temperature, sample_at, seed=seed, **budget
    )
    make_rows = _SHOWN[read_choice(show, _SHOWN, "--show")]
    if plan is None and (sample_at, *budget.values(), runs) != (None, None, None, None, 1):
        raise InputError("--method exact takes no --sample-at, --steps, --time-limit or --runs")
    check_plot(plot)
    execution = Execution(engine, address, workers, progress)

    def known() -> Source:
        found = exact(sequence, model=model, lattice=lattice, catalog=catalog, **vars(execution))
        return Source(thermo_rows.exact_spectrum(found["density"]))

    if plan is None:
        source = known()
    else:
        source = plan.read(obtain(Store(catalog), plan.requests, runs, execution))
        first = plan.requests[0]
        if method == "auto" and len(first.sequence) <= _LONGEST_EXACT.get(first.lattice or "", 0):
            source = replace(
                source, spectrum=with_sampled_shapes(known().spectrum, source.spectrum)
            )
    for warning in source.warnings:
        log.warning("not converged: %s", warning)

    rows = make_rows(source, temperatures)
    trusted = {value: source.is_trusted(value) for value in {row["temperature"] for row in rows}}
    if plot is not None:
        from foldcensus.plots import figure, thermodynamics

        if make_rows is thermo_rows.distribution_rows:
            figure.save(thermodynamics.distributions(rows), plot)
        else:
            curves = thermo_rows.curve_rows(source, temperatures)
            figure.save(thermodynamics.curves({sequence: curves}), plot)
    return [row | {"converged": trusted[row["temperature"]]} for row in rows]
