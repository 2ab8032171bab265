"""One sequence in one conformation."""

from typing import Any

from enumerator.conformation import canonical, contacts_of, read_moves, score_of
from enumerator.lattice import get_lattice
from enumerator.models import get_model
from enumerator.sequence import read_sequence


def score(
    sequence: str, moves: str, *, model: str = "hp", lattice: str = "cubic"
) -> dict[str, Any]:
    """Check a conformation, given as absolute moves, and score a sequence in it.

    `conformation` is its canonical form, and `contact_pairs` counts monomers from 1.
    """
    grid, energies = get_lattice(lattice), get_model(model)
    sequence = read_sequence(sequence, energies.letters)
    moves = read_moves(moves, grid, len(sequence))
    contacts = contacts_of(moves)
    return {
        "sequence": sequence,
        "lattice": grid.name,
        "model": energies.name,
        "energy": energies.energy(score_of(sequence, moves, energies)),
        "conformation": canonical(moves),
        "contacts": len(contacts),
        "contact_pairs": [[i + 1, j + 1] for i, j in contacts],
    }
