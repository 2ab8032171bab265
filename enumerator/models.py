"""Contact-energy models. Energies are integer scores, so that ties are exact."""

from dataclasses import dataclass
from typing import Any

from enumerator.errors import InputError


@dataclass(frozen=True)
class Model:
    """A two-letter model: a contact's energy is minus its score over `scale`.

    `scores[k]` belongs to a contact in which k of the two monomers carry `letters[0]`.
    """

    name: str
    letters: str
    scores: tuple[int, int, int]
    scale: int

    def energy(self, score: Any) -> Any:
        """The energy of a score or an array of scores, in the model's units."""
        return -score if self.scale == 1 else -score / self.scale

    def kinds(self, sequence: str) -> list[int]:
        """1 for each H (or A) of a checked sequence, 0 for each P (or B)."""
        return [int(letter == self.letters[0]) for letter in sequence]


HP = Model("hp", "HP", (0, 0, 1), 1)
MHP = Model("mhp", "HP", (0, 10, 23), 23)
MODELS = {model.name: model for model in (HP, MHP)}


def get_model(name: str) -> Model:
    """Look a model up by name."""
    if name not in MODELS:
        raise InputError(f"unknown model {name!r}: choose {' or '.join(MODELS)}")
    return MODELS[name]
