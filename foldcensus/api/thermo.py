"""Curves against temperature."""

import logging
from typing import Any

import numpy as np

from catalog.store import Store
from enumerator.errors import InputError
from foldcensus import thermo_rows
from foldcensus.api.exact import exact
from foldcensus.arguments import DEFAULT_CATALOG, Numbers, PathLike, read_choice, read_temperatures
from foldcensus.sampling import DENSITY_METHODS, DensityPlan, read_protein
from samplers.thermo.estimate import FEW_SAMPLES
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


def thermo(
    sequence: str,
    method: str = "auto",
    *,
    model: str = "hp",
    lattice: str = "cubic",
    temperature: Numbers | None = None,
    show: str = "curves",
    sample_at: Numbers | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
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
    for short chains. Each value has an `_error`, and each row says whether it has `converged`.
    """
    protein = read_protein(sequence, model, lattice)
    method = read_choice(method, ("auto", "exact", *DENSITY_METHODS), "method")
    make_rows = _SHOWN[read_choice(show, _SHOWN, "--show")]
    usual = (np.arange(5, 76) / 50 * (protein.unit / protein.model.scale)).round(10).tolist()
    temperatures = read_temperatures(usual if temperature is None else temperature)
    if method == "exact" and (sample_at, steps, time_limit, runs) != (None, None, None, 1):
        raise InputError("--method exact takes no --sample-at, --steps, --time-limit or --runs")
    sampler = "multicanonical" if method in ("auto", "exact") else method
    plan = DensityPlan(protein, sampler, sample_at, steps, time_limit, seed=seed)
    if plot is not None:
        from foldcensus.plots import figure, thermodynamics

        figure.check_path(plot)
    where: dict[str, Any] = {
        "engine": engine,
        "address": address,
        "workers": workers,
        "progress": progress,
    }

    pooled = None
    if method != "exact":
        pooled = plan.pool(obtain(Store(catalog), plan.requests, runs, Execution(**where)))
        spectrum = pooled.estimate.spectrum
        for warning in pooled.warnings:
            log.warning("not converged: %s", warning)
    if method == "exact" or (method == "auto" and protein.n <= _LONGEST_EXACT[lattice]):
        levels = exact(protein.sequence, model=model, lattice=lattice, catalog=catalog, **where)[
            "density"
        ]
        known = thermo_rows.exact_spectrum(levels)
        spectrum = with_sampled_shapes(known, spectrum) if pooled else known

    rows = make_rows(spectrum, temperatures)
    trusted = {
        value: pooled is None
        or (not pooled.weight_warnings and pooled.estimate.samples_at(value) >= FEW_SAMPLES)
        for value in {row["temperature"] for row in rows}
    }
    if plot is not None:
        draw = thermodynamics.distributions if make_rows is thermo_rows.distribution_rows else None
        curves = {protein.sequence: thermo_rows.curve_rows(spectrum, temperatures)}
        figure.save(draw(rows) if draw else thermodynamics.curves(curves), plot)
    return [row | {"converged": trusted[row["temperature"]]} for row in rows]
