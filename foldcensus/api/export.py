"""A stored structure as a file."""

from typing import Any

from foldcensus import structures
from foldcensus.arguments import DEFAULT_CATALOG, PathLike


def export(run_id: str, output: PathLike, *, catalog: PathLike = DEFAULT_CATALOG) -> dict[str, Any]:
    """Write the best structure of a run in `minima` to a .pdb or .xyz file."""
    structure = structures.stored(run_id, catalog)
    structures.write(structure, output)
    return {"sequence": structure.sequence, "energy": structure.energy, "output": str(output)}
