"""One sequence, exactly."""

from typing import Any

import numpy as np

from catalog.store import Store
from enumerator.lattice import get_lattice
from enumerator.rebuild import rebuild
from enumerator.sequence import read_sequence
from foldcensus.arguments import DEFAULT_CATALOG, Numbers, PathLike, read_model
from workers.exact_job import exact_density, searched_ground_state
from workers.launch import Execution


def exact(
    sequence: str,
    *,
    model: str = "hp",
    energies: Numbers | None = None,
    lattice: str = "cubic",
    ground_state: bool = False,
    catalog: PathLike = DEFAULT_CATALOG,
    engine: str = "auto",
    address: str | None = None,
    workers: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """A sequence's ground state and density of states, over all conformations.

    `degeneracy` counts conformations, and `conformation` is one of them. The contact sets come
    from the catalog if it has them, and are enumerated otherwise; `source` says which.
    `ground_state` leaves out the density, and searches by branch and bound where that is quicker.
    """
    grid, contacts = get_lattice(lattice), read_model(model, energies)
    sequence = read_sequence(sequence, contacts.letters)
    execution = Execution(engine, address, workers, progress)
    store, n = Store(catalog), len(sequence)
    names = {"sequence": sequence, "lattice": grid.name, "model": contacts.name}
    result: dict[str, Any] = {**names, **contacts.parameters, "n": n}
    if ground_state and (found := searched_ground_state(grid, contacts, sequence)):
        return result | {
            "e_min": contacts.energy(found.score),
            "degeneracy": found.degeneracy,
            "conformation": found.moves,
            "source": "branch and bound",
        }
    density, source = exact_density(store, grid, contacts, sequence, execution)
    top, *words = density.best
    result |= {
        "e_min": contacts.energy(top),
        "degeneracy": density.levels[top][0],
        "conformation": rebuild(grid, n, np.array([words]))[0],
        "source": source,
    }
    levels = [
        {"energy": contacts.energy(level), "conformations": conformations, "walks": walks}
        for level, (conformations, walks) in sorted(density.levels.items(), reverse=True)
    ]
    return result if ground_state else result | {"density": levels}
