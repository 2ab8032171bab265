"""Ground-state search on a lattice, by any method."""

import numpy as np

from enumerator.conformation import score_of
from samplers.budget import Budget
from samplers.growth.density import CANONICAL, MULTICANONICAL
from samplers.growth.folding import Fold, guided_growth, plain_growth
from samplers.protein import Protein

METHODS = ("auto", "guided", *CANONICAL, *MULTICANONICAL)


def search(
    protein: Protein,
    method: str,
    temperature: float | None,
    target: int | None,
    rng: np.ndarray,
    budget: Budget,
) -> Fold:
    """The best fold found before the budget ends, the target is met, or no better one can exist."""
    ceiling = protein.score_range()[1]
    goal = ceiling if target is None else min(target, ceiling)
    straight = "F" * (protein.n - 1)
    best = Fold(score_of(protein.sequence, straight, protein.model), straight)
    if best.score >= goal:
        return best
    if method in ("auto", "guided"):
        folds = guided_growth(protein, temperature, goal, rng, budget)
    else:
        folds = plain_growth(protein, method, temperature, goal, rng, budget)
    for fold in folds:
        best = fold if fold.score > best.score else best
        if best.score >= goal:
            break
    return best
