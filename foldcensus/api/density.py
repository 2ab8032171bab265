"""A sampled density of states."""

import logging
from typing import Any

from catalog.store import Store
from foldcensus.arguments import DEFAULT_CATALOG, Numbers, PathLike, check_plot
from foldcensus.sampling import DensityPlan, read_protein
from workers.launch import Execution
from workers.runs_job import obtain

log = logging.getLogger("foldcensus")


def density(
    sequence: str,
    method: str = "multicanonical",
    *,
    model: str = "hp",
    lattice: str = "cubic",
    temperature: Numbers | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    learning_steps: float | None = None,
    look_ahead: bool = True,
    runs: int = 1,
    seed: int = 0,
    plot: PathLike | None = None,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Estimate the absolute density of states, pooled over `runs` independent runs.

    A canonical method runs at each `temperature`, and several are joined by multiple-histogram
    reweighting. `steps` and `time_limit` apply to each run. Runs that the catalog has are reused.
    `degeneracy` is None if the lowest energy was seen but not measured.
    """
    protein = read_protein(sequence, model, lattice)
    plan = DensityPlan(
        protein, method, temperature, steps, time_limit, learning_steps, look_ahead, seed
    )
    check_plot(plot)
    execution = Execution(engine, address, workers, progress)
    pooled = plan.pool(obtain(Store(catalog), plan.requests, runs, execution))
    for warning in pooled.warnings:
        log.warning("not converged: %s", warning)
    levels = pooled.estimate.rows()
    if plot is not None:
        from foldcensus.plots import figure, thermodynamics

        figure.save(thermodynamics.densities({plan.method: levels}), plot)
    return pooled.summary() | {"runs": runs, "seed": seed, "density": levels}
