"""One sequence, exactly."""

from typing import Any

import numpy as np

from catalog.store import Store
from enumerator.lattice import get_lattice
from enumerator.rebuild import rebuild
from enumerator.sequence import read_sequence
from foldcensus.arguments import DEFAULT_CATALOG, Numbers, PathLike, read_model
from workers.exact_job import exact_density
from workers.launch import Execution


def exact(
    sequence: str,
    *,
    model: str = "hp",
    energies: Numbers | None = None,
    lattice: str = "cubic",
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """A sequence's ground state and density of states, over all conformations.

    `degeneracy` counts conformations, and `conformation` is one of them. The contact sets come
    from the catalog if it has them, and are enumerated otherwise; `source` says which.
    """
    grid, contacts = get_lattice(lattice), read_model(model, energies)
    sequence = read_sequence(sequence, contacts.letters)
    execution = Execution(engine, address, workers, progress)
    density, source = exact_density(Store(catalog), grid, contacts, sequence, execution)
    top, *words = density.best
    return {
        "sequence": sequence,
        "lattice": grid.name,
        "model": contacts.name,
        **contacts.parameters,
        "n": len(sequence),
        "e_min": contacts.energy(top),
        "degeneracy": density.levels[top][0],
        "conformation": rebuild(grid, len(sequence), np.array([words]))[0],
        "source": source,
        "density": [
            {"energy": contacts.energy(level), "conformations": conformations, "walks": walks}
            for level, (conformations, walks) in sorted(density.levels.items(), reverse=True)
        ],
    }
