"""The main job."""

from collections.abc import Iterable
from typing import Any

from catalog.parquet import read_rows
from catalog.store import Store, partition
from enumerator.lattice import get_lattice
from foldcensus.arguments import DEFAULT_CATALOG, Lengths, PathLike, read_lengths, read_models
from workers.census_job import CensusJob
from workers.launch import Execution, run_jobs


def census(
    n: Lengths,
    model: str | Iterable[str] = "hp,mhp",
    *,
    lattice: str = "cubic",
    contact_sets: bool = False,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """Find the exact ground state of every sequence of each length, and store the results.

    Only what the catalog lacks is computed, and an interrupted census resumes. Returns the rows
    of `census_summary` that were asked for, without their provenance.
    """
    grid, lengths, models = get_lattice(lattice), read_lengths(n), read_models(model)
    store = Store(catalog)
    jobs = [CensusJob(store, grid, length, models, contact_sets) for length in lengths]
    run_jobs(jobs, Execution(engine, address, workers, progress), store)
    summaries = []
    for each in models:
        for length in lengths:
            keys = {"lattice": grid.name, "model": each.name, "n": length}
            (path,) = store.files(partition("census_summary", **keys))
            (row,) = read_rows(path)
            for column in ("version", "cpu_seconds", "provenance"):
                del row[column]
            summaries.append(keys | row)
    return summaries
