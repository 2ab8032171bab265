"""Thermodynamic results as rows, each value with its error."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from foldcensus.thermo_sources import Source
from samplers.thermo import curves
from samplers.thermo.estimate import whole
from samplers.thermo.spectrum import Spectrum, jackknife_error

Rows = list[dict[str, Any]]


def exact_spectrum(levels: Sequence[dict[str, Any]]) -> Spectrum:
    """The rows of an exact density as a spectrum."""
    energies = np.array([level["energy"] for level in levels], float)
    return Spectrum(energies, np.log([[float(level["walks"]) for level in levels]]))


def value_and_error(name: str, replicas: np.ndarray) -> dict[str, float]:
    """Two columns. An error that is only rounding is zero."""
    value, error = float(replicas[0]), float(jackknife_error(replicas))
    return {name: value, f"{name}_error": 0.0 if error < 1e-12 * abs(value) else error}


def curve_rows(source: Source, temperatures: Sequence[float]) -> Rows:
    """One row a temperature."""
    values = curves.curves(source.spectrum, np.array(temperatures))
    if not source.is_absolute:
        del values["free_energy"], values["entropy"]
    rows: Rows = [{"temperature": temperature} for temperature in temperatures]
    for name, replicas in values.items():
        for k, row in enumerate(rows):
            row |= value_and_error(name, replicas[:, k])
    return rows


def peak_rows(source: Source, temperatures: Sequence[float]) -> Rows:
    """One row a local maximum within the range of the temperatures."""
    if min(temperatures) == max(temperatures):
        return []
    return [
        peak._asdict()
        for peak in curves.peaks(source.spectrum, min(temperatures), max(temperatures))
    ]


def distribution_rows(source: Source, temperatures: Sequence[float]) -> Rows:
    """One row a temperature and energy."""
    spectrum, rows = source.spectrum, []
    for temperature in temperatures:
        probabilities = curves.distribution(spectrum, temperature)[0]
        rows += [
            {"temperature": temperature, "energy": whole(energy)}
            | value_and_error("probability", probabilities[:, k])
            for k, energy in enumerate(spectrum.energies.tolist())
        ]
    return rows
