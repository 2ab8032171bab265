"""Proteins with all atoms, in a force field of PFF01's form (chapter 5 of Schug's thesis)."""

CAVEAT = (
    "this force field has PFF01's form but is not the original parameter set, so its energies are "
    "not comparable with the thesis's"
)
