"""Ground-state search on a lattice."""

from typing import Any

from catalog.store import Store
from foldcensus.arguments import DEFAULT_CATALOG, PathLike
from foldcensus.sampling import best_of, describe, fold_request, read_protein
from workers.launch import Execution
from workers.runs_job import obtain


def fold(
    sequence: str,
    method: str = "auto",
    *,
    model: str = "hp",
    lattice: str = "cubic",
    target: float | None = None,
    temperature: float | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    runs: int = 1,
    seed: int = 0,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Search for the lowest conformation. Each run stops at `target`, `steps` or `time_limit`.

    With a target and no other limit, a run has ten minutes. `reached_target` is False if every
    run missed it. The energy is an upper bound on the ground state's, not a proof.
    """
    protein = read_protein(sequence, model, lattice)
    request = fold_request(protein, method, target, temperature, steps, time_limit, seed)
    (found,) = obtain(
        Store(catalog), [request], runs, Execution(engine, address, workers, progress)
    )
    best = best_of(protein, found)
    return describe(protein) | {
        "method": request.method,
        "energy": best["energy"],
        "conformation": best["conformation"],
        "target": target,
        "reached_target": None if target is None else any(not run.warnings for run in found),
        "runs": runs,
        "runs_at_energy": sum(best_of(protein, [run])["energy"] == best["energy"] for run in found),
        "steps": sum(run.steps for run in found),
        "seed": seed,
    }
