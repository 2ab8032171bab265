"""One sequence in one conformation."""

from typing import Any

from enumerator.conformation import canonical, contacts_of, read_moves, score_of
from enumerator.lattice import get_lattice
from enumerator.sequence import read_sequence
from foldcensus.arguments import Numbers, read_model


def score(
    sequence: str,
    moves: str,
    *,
    model: str = "hp",
    energies: Numbers | None = None,
    lattice: str = "cubic",
) -> dict[str, Any]:
    """Check a conformation, given as absolute moves, and score a sequence in it.

    `conformation` is its canonical form, and `contact_pairs` counts monomers from 1.
    """
    grid, chosen = get_lattice(lattice), read_model(model, energies)
    sequence = read_sequence(sequence, chosen.letters)
    moves = read_moves(moves, grid, len(sequence))
    contacts = contacts_of(moves)
    return {
        "sequence": sequence,
        "lattice": grid.name,
        "model": chosen.name,
        "energy": chosen.energy(score_of(sequence, moves, chosen)),
        "conformation": canonical(moves),
        "contacts": len(contacts),
        "contact_pairs": [[i + 1, j + 1] for i, j in contacts],
    }
