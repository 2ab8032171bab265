"""Global minimisation off the lattice."""

from collections.abc import Mapping, Sequence
from typing import Any

from foldcensus import structures
from foldcensus.arguments import DEFAULT_CATALOG, PathLike, check_output
from foldcensus.off_lattice import lowest_run, minimize_request
from foldcensus.plan import Plan, carry_out, of_request
from workers.runs import StoredRun


def plan_minimize(
    sequence: str,
    method: str = "auto",
    model: str = "ab1",
    dimension: int = 3,
    target: float | None = None,
    settings: Mapping[str, float] | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    runs: int = 1,
    seed: int = 0,
    output: PathLike | None = None,
) -> Plan[dict[str, Any]]:
    """Check the arguments of `minimize`."""
    request = minimize_request(
        sequence, method, model, dimension, target, settings, steps, time_limit, seed, runs
    )
    if output is not None:
        check_output(output, structures.FORMATS)

    def read(found: Sequence[StoredRun]) -> dict[str, Any]:
        best = lowest_run(found)
        energy, coordinates = best.details["energy"], best.details["coordinates"]
        if output is not None:
            structure = structures.Structure(request.model, request.sequence, energy, coordinates)
            structures.write(structure, output)
        return {
            "sequence": request.sequence,
            "model": request.model,
            "dimension": dimension,
            "n": len(request.sequence),
            "method": request.method,
            "energy": energy,
            "target": target,
            "reached_target": None if target is None else not best.warnings,
            "runs": runs,
            "runs_at_energy": sum(run.details["energy"] < energy + 1e-5 for run in found),
            "steps": sum(run.steps for run in found),
            "seed": seed,
            "run_id": best.run_id,
            "coordinates": coordinates,
        }

    return of_request(request).then(read)


def minimize(
    sequence: str,
    method: str = "auto",
    *,
    model: str = "ab1",
    dimension: int = 3,
    target: float | None = None,
    settings: Mapping[str, float] | None = None,
    steps: float | None = None,
    time_limit: float | None = None,
    runs: int = 1,
    seed: int = 0,
    output: PathLike | None = None,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Search for the lowest structure. Each run stops at `target`, `steps` or `time_limit`.

    `settings` replace the method's defaults. `output` is a .pdb or .xyz file for the structure.
    The energy is recomputed from `coordinates`. It is an upper bound on the minimum, not a proof.
    """
    return carry_out(plan_minimize, locals())
